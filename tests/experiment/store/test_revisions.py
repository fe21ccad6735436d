"""A learner's results change only with its revision."""

import hashlib

import pytest
import yaml
from support import FINITE_HORIZON, ROOT, play, setup, summary

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.store.tables import as_text

QUICK = "episodes=20", "seeds=1", "jobs=1"


def behaviour(name):
    """Its revisions, and a hash of its steps. Whole numbers are the same on every machine."""
    algo = setup(f"algo={name} ++algo.setting=ssp").job.algo
    lines = [
        f"env=random_mdp env.states=3 env.costs=bernoulli engine={e}" for e in ("step", "leap")
    ]
    lines.append("env=chain env.states=3")
    if "log_scale" in algo and "kl" not in name and name != "ulcvi_eager":
        lines.append("env=corridor env.depth=2 algo.constants=paper")
    if "repair_from" in algo:
        lines.append("env=chain env.states=4 algo.repair_from=0 algo.repair_gap=0")
    episodes = 200 if name in ("uc_ssp", "psrl_ssp", "ulcvi_plain") else 30_000
    runs = [play(f"{line} algo={name} episodes={episodes} checkpoints=1", 1)[0] for line in lines]
    tables = (as_text(run.tables["pairs.csv"]).split()[1:] for run in runs)
    counts = [row.split(",")[1:4] for rows in tables for row in sorted(rows)]
    newest = max(setup(f"{line} algo={name}").fingerprints.revisions for line in lines)
    return ".".join(map(str, newest)), hashlib.sha256(repr(counts).encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", sorted(set(Catalogue().options("algo")) - FINITE_HORIZON))
def test_results_change_only_with_a_revision(name):
    key, found = behaviour(name)
    known = yaml.safe_load((ROOT / "tests/data/behaviours.yaml").read_text("utf-8")).get(name, {})
    assert known.get(key) == found, (
        "If this is meant, raise the learner's `revision` (or the engines' `revision`), unless "
        "only its default constants have changed. Put the new hash in tests/data/behaviours.yaml."
    )


def test_two_revisions_are_kept_apart(cli, monkeypatch):
    cli("run", *QUICK, "algo=uniform", "out=o/old")
    monkeypatch.setattr("sspreg.engine.simulate.revision", lambda *config: 7)
    assert (
        "engines: revision 1 then, 7 now"
        in cli("run", *QUICK, "algo=uniform", "seed=1", "out=o/old", status=2).err
    )
    assert len(summary("o/old")["seeds"]) == 1
    cli("run", *QUICK, "algo=uniform", "seed=1", "out=o/new")
    printed = cli("report", "o").out
    assert "uniform [revision 1.1]" in printed
    assert "uniform [revision 1.7]" in printed
    assert "this version plays uniform differently" in cli("run", "--from", "o/old").err


@pytest.mark.parametrize(
    ("line", "revisions"),
    [
        ("algo=kl_ssp", (3, 1)),
        ("algo=kl_ssp_proven", (2, 1)),
        ("algo=kl_ssp max_steps=1e16", (3, 1)),
        ("algo=kl_ssp starts=worst", (3, 2)),
        ("algo=q_learning starts=worst", (1, 1)),
        ("algo=psrl_ssp env=free_loop", (1, 1)),
        ("algo=psrl_ssp algo.constants=paper", (1, 1)),
        ("algo=psrl_ssp algo.constants=paper env=free_loop", (2, 1)),
        ("algo=uc_ssp", (1, 1)),
        ("algo=uc_ssp algo.constants=paper algo.known_costs=true", (1, 1)),
        ("algo=uc_ssp algo.constants=paper", (2, 1)),
    ],
)
def test_a_revision_rises_only_for_the_configs_that_a_change_concerns(line, revisions):
    assert setup(line).fingerprints.revisions == revisions
