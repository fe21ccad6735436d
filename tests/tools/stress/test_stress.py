"""`sspreg stress`, from the command line and from Python."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import write

import sspreg

QUICK = {"episodes": 1000, "jobs": 1}


class FirstImpression(sspreg.Agent):
    """Tries each action once, and keeps to the one whose step was cheapest."""

    def __init__(self, briefing, rng):
        super().__init__(briefing, rng)
        self.costs = np.full(briefing.pairs, -1.0)

    def act(self, state):
        first, last = self.briefing.first_pair[state : state + 2]
        return int(self.costs[first:last].argmin())

    def observe(self, state, action, cost, next_state):
        pair = self.briefing.first_pair[state] + action
        if self.costs[pair] < 0:
            self.costs[pair] = cost


class Fragile(sspreg.Planner):
    def plan(self, experience, now):
        raise ValueError("no plan")


@pytest.mark.slow
def test_it_finds_what_fools_q_learning_and_the_files_bear_that_out(cli):
    printed = cli(
        "stress", "algo=q_learning", "--problems", "100", "seeds=24", "episodes=1000", "out=o"
    ).out
    worst = pd.read_csv("o/stress.csv").iloc[0]
    assert worst["ratio low"] < worst["ratio"] < worst["ratio high"]
    assert worst["ratio"] > 10
    assert "times the regret of" in printed
    stored = sspreg.summary("o/curves").set_index("algorithm")["mean"]
    assert stored.to_dict() == pytest.approx(worst[stored.index].to_dict())
    assert Path("o/curves.png").exists()

    table = (
        "env=table",
        "env.path=o/worst.csv",
        "seeds=40",
        "episodes=1000",
    )
    again = sspreg.summary(sspreg.run(*table, algo=["q_learning", *stored.index[1:]]))
    means = again.set_index("algorithm")["mean"]
    assert means["q_learning"] > 5 * means.min()
    assert "earlier stress test" in cli("stress", "algo=kl_ssp", "out=o", status=2).err


def test_a_learner_against_itself_comes_out_near_one():
    found = sspreg.stress("kl_ssp_proven", against="kl_ssp_proven", problems=10, seeds=80, **QUICK)
    assert 0.75 < found.ratio < 1.33
    assert found.interval[0] < found.ratio < found.interval[1]


def test_the_result_depends_on_the_seed_and_not_on_the_cores():
    def files(name, **keys):
        sspreg.stress("q_learning", problems=6, seeds=4, episodes=100, out=name, **keys)
        return [Path(name, file).read_text() for file in ("worst.csv", "stress.csv")]

    assert files("one", jobs=1) == files("two", jobs=2) != files("other", jobs=1, seed=1)


def test_a_seed_that_never_finishes_is_a_finding():
    found = sspreg.stress(FirstImpression, problems=3, seeds=2, episodes=10, max_steps=2e4, jobs=1)
    assert found.ratio == math.inf
    assert "FirstImpression does not finish" in found.explanation
    assert "was stopped after" in found.explanation


def test_a_learner_that_fails_is_reported_with_its_line():
    with pytest.raises(sspreg.RunError, match=r"Fragile failed.*no plan"):
        sspreg.stress(Fragile, problems=3, out="o", **QUICK)
    assert sspreg.load_problem("env=table", "env.path=o/failed.csv").states >= 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "needs algo=NAME"),
        ("algo=kl_ssp,eb_ssp", "one learner"),
        ("algo=kl_ssp env=grid", "stress sets env itself"),
        ("algo=kl_ssp --problems 0", "--problems"),
        ("algo=kl_ssp --against nobody", "nobody"),
        ("algo=kl_ssp --against ,", "--against needs"),
    ],
)
def test_bad_input(cli, words, message):
    assert message in cli("stress", *words.split(), status=2).err
    assert not Path("outputs").exists()


def test_the_search_treats_a_learner_alike_under_another_name():
    write("mine/algo/incognito.yaml", "defaults: [q_learning]")
    keys = {"problems": 6, "seeds": 4, "episodes": 100, "jobs": 1, "config_dir": "mine"}
    known, renamed = (sspreg.stress(name, out=name, **keys) for name in ("q_learning", "incognito"))
    assert (renamed.problem.digest, renamed.ratio) == (known.problem.digest, known.ratio)


def test_there_is_no_ratio_if_no_learner_finishes():
    with pytest.raises(sspreg.RunError, match="No rival finished"):
        sspreg.stress("q_learning", problems=3, seeds=2, episodes=100, max_steps=5, jobs=1)
