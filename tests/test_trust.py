"""Seeds that stick, free loops, the unit of cost, and the revisions of the learners."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import EXAMPLES, ROOT, assert_same_curves, finals, play, setup, summary

from sspreg.config.catalogue import CONF, Catalogue

RELEASED_ULCVI = (
    "algo.ratio_scale=0 algo.log_scale=0.047 algo.cost_term=1.2 algo.bound_term=0.017 "
    "algo.gap_term=0.0625 algo.repair_from=null"
)
WAIT_OR_GO = "state,action,next_state,probability,cost\ns,wait,s,1,0\ns,go,goal,1,1\n"
QUICK = "episodes=20", "seeds=1", "jobs=1"


def test_the_tunings_robustness_test_catches_the_first_releases_constants():
    robust = yaml.safe_load((CONF / "tuning.yaml").read_text("utf-8"))["robust"]
    line = robust["if_leaps"][1]
    found = finals(f"{line} {RELEASED_ULCVI}", setup(line).job.settings.seeds)
    assert found.max() > robust["most"] * np.median(found)


@pytest.mark.parametrize(
    ("words", "sticks"), [(RELEASED_ULCVI, True), ("", False), ("algo=kl_ssp", False)]
)
def test_no_seed_gives_up_a_rare_goal_for_good(words, sticks):
    found = finals(f"env=lower_bound env.b_star=30 env.epsilon=0.1 episodes=1e9 {words}", 24)
    assert (found.max() > 30 * np.median(found)) == sticks


def test_the_documented_overrides_bring_back_the_first_releases_curves(cli):
    assert RELEASED_ULCVI in " ".join(
        (ROOT / "docs/tuning.md").read_text("utf-8").replace("\\\n", "").split()
    )
    words = "env=table", f"env.path={EXAMPLES}/problems/ferry.csv", "episodes=20", "checkpoints=4"
    cli("run", *words, *RELEASED_ULCVI.split(), "seeds=4", "jobs=1", "out=o")
    (stored,) = (ROOT / "tests/data/release_1/sweep").glob("algo=ulcvi*")
    assert_same_curves("o", stored)


def test_the_shipped_constants_are_those_that_the_search_chose():
    rows = [
        line.split(" | ")
        for line in (ROOT / "docs/tuning.md").read_text("utf-8").replace("\\", "").splitlines()
    ]
    chosen = {row[0][2:]: row[1] for row in rows if len(row) == 7 and "=" in row[1]}
    assert len(chosen) == 10
    for name, constants in chosen.items():
        job, pairs = setup(f"algo={name}").job, (pair.split("=") for pair in constants.split(", "))
        assert {key: float(value) for key, value in pairs} == {
            key: job.algo[key] for key in job.search
        }


@pytest.mark.parametrize(
    "algo",
    [
        *(
            f"{name} algo.constants={c}"
            for name in ("bernstein_ssp", "eb_ssp")
            for c in ("paper", "practical")
        ),
        *("kl_ssp", "kl_ssp_proven", "ulcvi_reduction", "ulcvi_unknown_b"),
    ],
)
def test_free_loops_end(algo, tmp_path):
    Path("w.csv").write_text(WAIT_OR_GO)
    for env in (f"env=table env.path={tmp_path}/w.csv", "env=free_loop"):
        assert play(f"{env} algo={algo} checkpoints=2", 1)[0].summary["status"] == "complete"


def test_a_learner_that_excludes_free_loops_says_so_and_the_step_limit_is_explained(cli):
    Path("w.csv").write_text(WAIT_OR_GO)
    words = "run", "algo=psrl_ssp", "algo.known_costs=true", *QUICK, "max_steps=5000", "env=table"
    printed = cli(*words, "env.path=w.csv")
    assert "has a free loop through 's'" in printed.err
    assert "1 of 1 seeds ended at the step_limit, in episode " in printed.out
    assert "100% to 'wait' in 's'. That is a loop" in printed.out
    Path("free.csv").write_text(WAIT_OR_GO.replace("wait,s", "wait,goal"))
    assert "free loop" not in cli(*words, "env.path=free.csv").err


def test_small_costs_get_a_warning_and_can_be_rescaled(cli):
    assert "rescale_costs=true" in cli("run", "env.cost=0.001", *QUICK).err
    for words in ("rescale_costs=true", "algo=kl_ssp"):
        assert "Warning" not in cli("run", "env.cost=0.001", words, *QUICK).err
    rescaled = finals(f"env.cost={2**-10} rescale_costs=true", 2)
    assert rescaled * 2**10 == pytest.approx(finals("env.cost=1", 2))


def behaviour(name):
    """A hash of the steps that a learner takes. Whole numbers are the same on every machine."""
    algo = setup(f"algo={name} ++algo.setting=ssp").job.algo
    lines = [
        f"env=random_mdp env.states=3 env.costs=bernoulli engine={e}" for e in ("step", "leap")
    ]
    lines += ["env=chain env.states=3"] + ["env=corridor env.depth=2 algo.constants=paper"] * (
        "log_scale" in algo and "kl" not in name and name != "ulcvi_eager"
    )
    lines += ["env=chain env.states=4 algo.repair_from=0"] * ("repair_from" in algo)
    episodes = 200 if name in ("uc_ssp", "psrl_ssp") else 30_000
    runs = [play(f"{line} algo={name} episodes={episodes} checkpoints=1", 1)[0] for line in lines]
    counts = [row.split(",")[1:4] for run in runs for row in sorted(run.rows["pairs.csv"].split())]
    return hashlib.sha256(repr(counts).encode()).hexdigest()[:12]


@pytest.mark.parametrize(
    "name", sorted(set(Catalogue().options("algo")) - {"ulcvi", "ucbvi", "euler"})
)
def test_results_change_only_with_a_revision(name):
    ready = setup(f"algo={name}")
    key = "{learner_revision}.{engine_revision}".format(**ready.fingerprints)
    known = yaml.safe_load((ROOT / "tests/data/behaviours.yaml").read_text("utf-8")).get(name, {})
    assert known.get(key) == behaviour(name), (
        "If this is meant, raise the learner's `revision` (or the engines' REVISION), and add "
        "the new hash to tests/data/behaviours.yaml."
    )


def test_two_revisions_are_kept_apart(cli, monkeypatch):
    cli("run", *QUICK, "algo=uniform", "out=o/old")
    monkeypatch.setattr("sspreg.engine.simulate.REVISION", 7)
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
