"""Properties that hold on every path, and catch a forgotten factor or term wherever it is."""

import math
import re
from pathlib import Path

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.spaces import Discrete
from support import HEADER, play_online, setup, summary, write

import sspreg
from sspreg.experiment.audit.admissibility import Admissibility, Constants
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.report.data.results import read_results, windows

FACTOR = 8  # a power of two, so that nothing is rounded differently
ROWS = [
    ("a", "near", "goal", 0.3, 2),
    ("a", "near", "b", 0.7, 0.5),
    ("a", "far", "b", 1, 0.25),
    ("b", "on", "goal", 0.5, 1),
    ("b", "on", "b", 0.5, 0),
    ("b", "back", "a", 1, 0.125),
]
# The names of the stored numbers that are costs. All others must not change at all.
COSTS = re.compile(r"(.*_)?(cost|regret|return|gap|value|bound|estimate|margin)|j_.*")


def assert_only_units_differ(small, large):
    tables = sorted(path.name for path in Path(small).glob("*.csv"))
    assert tables == sorted(path.name for path in Path(large).glob("*.csv"))
    both = [[pd.read_csv(Path(run, name)) for run in (small, large)] for name in tables]
    both.append(
        [pd.DataFrame(summary(run)["seeds"]).drop(columns="seconds") for run in (small, large)]
    )
    for before, after in both:
        if "check" in before:  # the other checks compare chances, counts or squares
            before, after = (t.query("check == 'optimism'") for t in (before, after))
        for name in filter(COSTS.fullmatch, before.select_dtypes("number")):
            before = before.assign(**{name: FACTOR * before[name].astype(float)})
            after = after.assign(**{name: after[name].astype(float)})
        pd.testing.assert_frame_equal(after, before, rtol=1e-9)


@pytest.mark.parametrize(
    "keys",
    [
        "algo=ulcvi_reduction episodes=1e6",
        "algo=ulcvi_reduction starts=worst",
        "algo=ulcvi_unknown_b engine=step",
        "algo=ulcvi_unknown_b engine=leap",
        "algo=ulcvi horizon=3 terminal_cost={}",
        "algo=kl_ssp starts=worst",
        "algo=eb_ssp",
        "algo=psrl_ssp algo.known_costs=true",
        "algo=vi_ssp",
    ],
)
def test_multiplying_the_costs_of_a_table_changes_only_units(cli, keys):
    for factor in 1, FACTOR:
        rows = (f"{s},{a},{to},{chance},{factor * cost}\n" for s, a, to, chance, cost in ROWS)
        write("t.csv", HEADER + "".join(rows))
        sizes = "episodes=200", "seeds=2", "checkpoints=6", "trace=true"
        words = "env=table", "env.path=t.csv", *sizes, *keys.format(factor).split()
        cli("audit", *words, f"out={factor}")
    assert_only_units_differ("1", str(FACTOR))


class Ledge(gymnasium.Env):
    """Creep along for a small price, or jump, which may end the episode with a prize."""

    observation_space, action_space = Discrete(3), Discrete(2)
    rewards = []  # noqa: RUF012 (of each episode of every copy)

    def __init__(self, factor=1):
        self.factor = factor

    def reset(self, seed=None, options=None):
        super().reset(seed=seed)
        self.place = 0
        self.rewards.append([])
        return 0, {}

    def step(self, action):
        ends = bool(action and self.np_random.random() < 0.15 * (1 + self.place))
        self.place = min(self.place + 1 - action, 2)
        self.rewards[-1].append(self.factor * (3.0 if ends else -1.0 if action else -0.25))
        return self.place, self.rewards[-1][-1], ends, False, {}


gymnasium.register("Ledge-v0", Ledge, max_episode_steps=5)


def run_on_ledge(cli, factor, *words):
    ledge = "env=simulator", "env.id=Ledge-v0", f"env.kwargs.factor={factor}"
    cli("run", *ledge, f"env.reward_range=[{-factor},{3 * factor}]", *words, f"out={factor}")


@pytest.mark.parametrize("more", [[], ["env.discount=0.75"]])
def test_multiplying_the_rewards_of_a_simulator_changes_only_units(cli, more):
    for factor in 1, FACTOR:
        told = f"algo.b_star={12 * factor}", "algo.t_star=5"
        run_on_ledge(cli, factor, *told, *more, "episodes=100", "seeds=2")
    assert_only_units_differ("1", str(FACTOR))


def test_multiplying_the_costs_in_ones_own_loop_changes_no_action():
    def actions(factor):
        told = {"b_star": 7 * factor, "t_star": 7, "episodes": 100}
        learner = sspreg.online("ulcvi_reduction", states=11, actions=4, max_cost=factor, **told)
        return play_online(learner, np.random.default_rng(0), 300, cost=factor)

    assert actions(1) == actions(FACTOR)


def test_a_simulators_cost_is_its_offset_minus_its_return(cli):
    run_on_ledge(cli, 1, "algo=uniform", "episodes=50", "seeds=1", "checkpoints=all")
    played = [rewards for rewards in Ledge.rewards if rewards]
    assert {rewards[-1] == 3 for rewards in played} == {True, False}  # some met the time limit
    earned = np.cumsum([sum(rewards) for rewards in played])
    at_the_goal = earned[[rewards[-1] == 3 for rewards in played]]
    expected = 3 - np.diff(at_the_goal)[-149:-100]  # from the second episode; 100 test the guess
    assert np.diff(pd.read_csv("1/regret.csv").cost) == pytest.approx(expected)


def test_with_a_discount_that_holds_on_average(cli):
    run_on_ledge(cli, 1, "algo=uniform", "env.discount=0.8", "episodes=4000", "seeds=1")
    env, rng, returns = gymnasium.make("Ledge-v0"), np.random.default_rng(0), []
    for episode in range(4000):
        env.reset(seed=episode)
        while not any(env.step(rng.integers(2))[2:4]):
            pass
        returns.append(sum(0.8**step * reward for step, reward in enumerate(Ledge.rewards[-1])))
    mean_cost = pd.read_csv("1/regret.csv").cost.iloc[-1] / 4000
    assert mean_cost == pytest.approx(3 / 0.2 - np.mean(returns), abs=0.6)  # 3 standard errors


def test_the_audits_constants_are_those_worked_by_hand():
    """With H = 10, S = 3 with the goal, A = 2 and B* = 2, ω = 2 · 5800 · H⁴ S/B*² = 8.7e7."""
    problem = setup("env=lower_bound env.states=2 env.actions=2").problem
    task = FiniteHorizonBriefing(
        problem.first_pair, horizon=10, terminal_costs=np.zeros(2), bound=18
    )
    constants = Constants(b_star=2, t_star=5, episodes=100, delta=0.1, in_reduction=True)
    checker = Admissibility(Truth(problem, task, np.ones(2, bool)), constants)
    most_intervals = 4 * 100 + 4e4 * 6 * 8.7e7 * math.log(100 * 5 * 6 * 8.7e7 / 0.1)
    assert checker.intervals(10**18).bound == pytest.approx(most_intervals)
    assert checker.plans(10**6, intervals=50).bound == pytest.approx(3 * 6 * math.log(500))


class Restless(sspreg.Planner):
    def plan(self, experience, now):
        return sspreg.Plan(np.zeros(self.briefing.states, int), intervals=1, horizon=1)


@pytest.mark.parametrize("steps", range(1, 8))
def test_against_an_adversary_regret_is_cost_minus_the_finished_episodes_optimum(steps):
    """Every episode starts in a, whose optimal cost is 1, and takes three steps of that cost."""
    rows = "a,on,b,1,1", "a,out,goal,1,1", "b,on,c,1,1", "c,on,goal,1,1"
    write("t.csv", HEADER + "\n".join(rows))
    keys = {"starts": "worst", "max_steps": steps, "episodes": 9, "seeds": 1}
    (seed,) = summary(sspreg.run("env=table", "env.path=t.csv", algo=Restless, **keys))["seeds"]
    assert (seed["episodes"], seed["regret"]) == (steps // 3, steps - steps // 3)


def test_the_optimal_policys_line_is_the_optimal_cost_of_the_starts_that_were_played(cli):
    cli("run", "algo=optimal", "starts=worst", "episodes=50", "seeds=2", "out=o")
    (result,), _ = read_results([Path("o")])
    assert windows(result).optimum == pytest.approx(setup("env=grid").solution.values[0])
