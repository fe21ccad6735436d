"""Where a seed's regret came from, and which seeds went wrong."""

import numpy as np
import pandas as pd
import pytest
from support import HEADER, RUN, play, setup, summary, write

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


@pytest.mark.usefixtures("small_table")
def test_pairs_add_up_and_the_final_policy_has_its_exact_cost(cli):
    printed = cli(*RUN, "algo=uniform", "out=o").out
    cli(*RUN, "algo=uniform", "seeds=4", "out=o")  # which reads the names back
    pairs = pd.read_csv("o/pairs.csv")
    assert list(pairs) == ["seed", "state", "action", "visits", "gap", "pseudo_regret"]
    assert pairs.query("seed == 0").set_index(["state", "action"]).gap.to_dict() == {
        ("'=a", "far"): 3,
        ("'=a", "near"): 0,
        ("b,\nc", "on"): 0,
    }
    for seed in summary("o")["seeds"]:
        own = pairs[pairs.seed == seed["seed"]]
        assert (own.visits.sum(), own.pseudo_regret.sum()) == (seed["steps"], seed["pseudo_regret"])
        assert seed["final_policy_cost"] == pytest.approx(4)  # J = (1 + J/2)/2 + 5/2
    assert "shares of the regret: 'far' in '=a' (100%)" in printed


@pytest.mark.usefixtures("small_table")
def test_an_improper_policy_has_no_cost_and_linear_seeds_are_flagged(capsys):
    class Idle(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(None if now.steps < 1 else np.zeros(2, int), visit_limits=np.ones(4))

    out = sspreg.run(*QUICK, algo=Idle, max_steps=500)
    assert [seed["final_policy_cost"] for seed in summary(out)["seeds"]] == [None, None]

    class Unlucky(sspreg.Planner):
        def plan(self, experience, now):
            wrong = now.episodes == 0 or self.rng.bit_generator.seed_seq.entropy == 1
            return sspreg.Plan(np.array([int(wrong), 0]), episodes=1)

    out = sspreg.run(*RUN[1:], algo=Unlucky)
    for printed in (capsys.readouterr().err, (out / "diagnosis.md").read_text("utf-8")):
        assert "seed 1 is far above the median of 3, up to 600" in printed
        assert "seed 1 is still linear" in printed


@pytest.mark.parametrize(
    "line",
    [
        "env.rows=15 env.cols=15 algo=q_learning episodes=50",
        "algo=ulcvi horizon=8 terminal_cost=3 episodes=300",
        "env=lower_bound env.b_star=2 algo=uniform horizon=4 episodes=300",
    ],
)
def test_pairs_add_up_on_a_large_problem_and_with_a_horizon(line):
    (result,) = play(line, 1)
    pairs = result.tables["pairs.csv"]
    assert pairs["pseudo_regret"].sum() == pytest.approx(result.entry.pseudo_regret)
    assert pairs["visits"].sum() == result.entry.steps
    states = pairs["state"]
    assert (len(states) == 501) == (states[-1] == "(all others)") == ("rows=15" in line)


@pytest.mark.parametrize(("wrong_later", "flagged"), [(41, False), (79, False), (81, True)])
@pytest.mark.usefixtures("small_table")
def test_where_a_seed_begins_to_count_as_linear(wrong_later, flagged):
    class Slowing(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(np.array([int(now.episodes < 100 + wrong_later), 0]), episodes=1)

    out = sspreg.run(*RUN[1:], algo=Slowing)
    assert ("still linear" in (out / "diagnosis.md").read_text("utf-8")) == flagged


def test_the_busiest_pairs_are_listed_although_they_lose_nothing():
    line = "env.rows=15 env.cols=15 algo=q_learning episodes=3000"
    (result,) = play(line, 1)
    visits = result.tables["pairs.csv"]["visits"]
    busiest, rest = visits[490:500], visits[500]
    assert min(busiest) > rest / (setup(line).problem.pairs - 500)  # the others' mean


def test_one_burst_of_exploring_is_not_linear(cli):
    keys = "growth=2", "ratio_scale=0.025", "linear_term=1.7", "floor_cap=0.012", "loop_floor=1"
    old = [f"algo.{key}" for key in keys]
    printed = cli("run", "env=cheap_tries", "algo=bernstein_ssp", *old, "seeds=3", "jobs=1").out
    assert "still linear" not in printed


def test_a_loop_that_has_a_cost_is_not_told_to_get_one(cli):
    write("t.csv", HEADER + "s,wait,s,1,1e-9\ns,go,goal,1,1\n")
    printed = cli(*RUN, "algo=q_learning", "algo.epsilon=0", "max_steps=1e5").out
    assert "That is a loop, though not a free one" in printed
