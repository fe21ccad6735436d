"""Small cases in which two features of the engines meet."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT, finals, play, summary

import sspreg

PLANS = ROOT / "tests/data/faults/plans"


@pytest.fixture
def seeds(cli):
    def run(file, keys):
        words = "run", "-cd", PLANS, "env=table", f"env.path={PLANS / file}", *keys.split()
        run.printed = cli(*words, "out=o").out
        return summary("o")["seeds"]

    return run


def test_a_stretch_ends_with_the_plan(seeds):
    keys = "algo=due env.start=entry starts=worst episodes=1000 checkpoints=1 max_steps=1e16"
    found = seeds("crawl.csv", f"{keys} seeds=3")
    assert [seed["plans"] for seed in found] == [2, 2, 2]
    assert all(1e6 < seed["regret"] < 2e10 for seed in found)  # one episode of about 1e9 steps


def test_a_learner_that_plans_in_every_episode_does_not_escape_the_adversary(seeds):
    (seed,) = seeds(
        "two-starts.csv", "algo=flip env.start=[a,b] starts=worst episodes=1000 seeds=1"
    )
    assert (seed["regret"], seed["plans"]) == (1000, 1000)


def test_what_is_for_the_usual_start_says_so(seeds):
    (seed,) = seeds("detour.csv", "algo=blind starts=worst episodes=1000 trace=true seeds=1")
    assert seed["regret"] == 1000
    assert "episodes far from optimal from the usual start" in seeds.printed
    assert "not from the starts that the adversary chose" in Path("o/report.html").read_text(
        "utf-8"
    )
    out = sspreg.run("env=lower_bound", starts="worst", episodes=9, seeds=1)
    legend = sspreg.plot(out, ax=Figure().add_subplot(), divide="log").get_legend()
    assert "for the usual start" in " ".join(legend.texts[0].get_text().split())


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="it reads Linux's accounts")
def test_seeds_that_end_within_a_stretch_free_their_memory(seeds):
    def address_space():
        return 1024 * int(Path("/proc/self/status").read_text().split("VmSize:")[1].split()[0])

    before = address_space()
    keys = "algo=late episodes=1000010 checkpoints=1 max_steps=1e16 seeds=12 jobs=1"
    assert {seed["status"] for seed in seeds("long-episodes.csv", keys)} == {"complete"}
    assert address_space() - before < 1e9  # a seed takes 229 MB


def test_algorithm_4_has_one_policy_on_both_engines():
    line = "algo=ulcvi_unknown_b episodes=30 engine="
    costs = (finals(line + engine, 40, "final_policy_cost") for engine in ("step", "leap"))
    stepped, leapt = (np.median([cost or np.inf for cost in own]) for own in costs)
    assert 1 / 2 < stepped / leapt < 2


@pytest.mark.parametrize("engine", ["step", "leap"])
def test_a_state_that_becomes_known_in_the_last_episode_is_known(cli, engine):
    words = "algo=ulcvi_unknown_b", "episodes=9", f"engine={engine}"
    (result,) = play(" ".join(words), 1)
    assert (result.entry.more["known_states"], len(result.tables["known.csv"]["state"])) == (1, 1)
    said = " ".join(cli("audit", *words, "seeds=2", "out=o").out.split())
    assert "ULCVI never played" in said
    assert "It needs" not in said
    assert json.loads(Path("o/audit.json").read_bytes())["checks"]["b_star_estimate"]["seeds"] == 2
