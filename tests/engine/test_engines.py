"""The leap engine has the step engine's law, and both keep an exact record."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from scipy import stats
from support import finals, learner, least_p_value, play, setup

from sspreg.engine.leap import blocks
from sspreg.engine.leap.engines import Auto, Leap
from sspreg.engine.play import Play
from sspreg.engine.simulate import ENGINES, simulate
from sspreg.learning.plan import Plan
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL


class Redrawing(Leap):
    """A biased engine: when a block reaches a limit, it draws a smaller one instead."""

    def _leap(self, size, depth, steps):
        while size > 1:
            stages = blocks.flow(self.world, self.rules, self._block, self.stream, size, depth)
            if self._accept(size, stages, steps):
                return
            size //= 2
        super()._leap(1, depth, steps)


@pytest.mark.parametrize(
    "line",
    [
        "env=random_mdp env.states=2 env.costs=bernoulli episodes=200 algo.horizon_factor=0.2",
        "env=lower_bound env.states=2 env.actions=2 env.b_star=3 env.epsilon=0.3 "
        "episodes=200 algo=bernstein_ssp algo.growth=2",
        "env=random_mdp env.states=2 episodes=100 algo=ulcvi_unknown_b algo.growth=2",
        "env=chain env.states=2 algo=ulcvi horizon=5 terminal_cost=5 episodes=200 algo.growth=2",
        "env=chain env.states=2 algo=uniform episodes=100",
    ],
)
def test_the_engines_agree_in_distribution(line):
    assert least_p_value(line, "leap", 200) > 1e-3


@pytest.mark.parametrize("algo", ["ulcvi_reduction", "kl_ssp_proven"])
def test_auto_agrees_too_at_a_size_at_which_it_switches(monkeypatch, algo):
    engines = []

    def watched(*arguments):
        engines.append(Auto(*arguments))
        return engines[-1]

    monkeypatch.setitem(ENGINES, "auto", watched)
    line = f"env=lower_bound env.states=1 env.actions=2 env.b_star=2 env.epsilon=0.01 algo={algo}"
    assert least_p_value(f"{line} episodes=3e5", "auto", 120) > 1e-3
    assert 0.3 < np.mean([engine.leapt / 3e5 for engine in engines]) < 0.99


def stopping_law(engine, finish_interval, runs=3000):
    """Step 1 ends the episode with chance 1/2, or else step 2 does. Stop at 6 visits of step 2."""
    problem = assemble("two steps", ([0, 0, 1], 0, [GOAL, 1, GOAL], [0.5, 0.5, 1], 1), [1, 0])
    game, found = engine(problem, 3), Counter()
    for _ in range(runs):
        game.situation()
        began, limits = game.episodes, game.experience.visits + np.array([10**9, 6])
        game.begin(Plan(np.zeros(2, int), visit_limits=limits, finish_interval=finish_interval))
        while not game.expired:
            game.advance(10**9, 10**12)
            assert game.episodes < began + 1000  # or the engine has missed the limit
        found[min(game.episodes - began - 6, 15)] += 1
    assert engine is Play or game.leapt > runs
    law = stats.nbinom(6, 0.5)  # the short episodes before the sixth long one
    expected = np.append(law.pmf(range(15)), law.sf(14)) * runs
    return stats.chisquare([found[count] for count in range(16)], expected).pvalue


@pytest.mark.parametrize("finish_interval", [False, True])
@pytest.mark.parametrize("engine", [Play, Leap])
def test_the_exact_law_of_a_stopping_time(engine, finish_interval):
    assert stopping_law(engine, finish_interval) > 1e-3


def test_the_same_tests_reject_an_engine_that_redraws(monkeypatch):
    assert stopping_law(Redrawing, False) < 1e-6
    monkeypatch.setitem(ENGINES, "redrawing", Redrawing)
    problem = "env=lower_bound env.states=2 env.actions=1 env.b_star=5"
    line = f"{problem} algo=bernstein_ssp algo.growth=2 episodes=40"
    assert least_p_value(line, "leap", 200) > 1e-3
    assert least_p_value(line, "redrawing", 200) < 1e-3


@pytest.mark.parametrize("engine", ["step", "leap", "auto"])
def test_the_uniform_policy_loses_its_exact_rate(engine):
    problem = setup("env=grid").problem
    moves = problem.transitions.toarray().reshape(11, 4, 12).mean(axis=1)[:, :-1]
    rate = np.linalg.solve(np.eye(11) - moves, np.ones(11))[0] - 6.0364759904
    episodes, within = (10**5, 0.01) if engine == "step" else (10**15, 2e-7)
    (result,) = play(f"algo=uniform engine={engine} episodes={episodes} checkpoints=4", 1)
    assert result.entry.episodes == episodes
    assert result.entry.pseudo_regret / episodes == pytest.approx(rate, rel=within)
    assert result.entry.regret / episodes == pytest.approx(rate, rel=within)


def test_tied_optimal_actions_cost_nothing_even_1e15_times():
    (result,) = play("env.rows=4 env.cols=4 algo=optimal episodes=1e15", 1)
    assert result.entry.pseudo_regret == 0
    assert result.tables["regret.csv"]["episode"][-1] == 10**15


@pytest.mark.parametrize("engine", ["step", "leap"])
def test_finite_horizon_regret_is_exact(engine):
    line = "env=lower_bound env.b_star=2 env.epsilon=0.5 env.actions=2 horizon=2 terminal_cost=3"
    (result,) = play(f"{line} algo=uniform episodes=1e5 engine={engine}", 1)
    # Episodes go on with chance 5/8 at each step, and with 1/2 at best.
    loss = (1 + 5 / 8 + 3 * (5 / 8) ** 2) - (1 + 1 / 2 + 3 / 4)
    assert result.entry.pseudo_regret == pytest.approx(1e5 * loss)
    assert result.entry.regret == pytest.approx(1e5 * loss, rel=0.04)
    assert finals(f"{line} algo=optimal", 1) == 0


@pytest.mark.parametrize("engine", ["step", "leap", "auto"])
def test_a_plan_that_never_arrives_ends_at_the_step_limit(engine):
    class Idle(type(learner("algo=uniform"))):
        def plan(self, experience, now):
            return Plan(np.zeros(6, int))

    ready = setup("env=chain")
    parts = ready.problem, ready.solution, Idle(None, None), [10**15], 0
    trial = simulate(*parts, engine=engine, max_steps=10**6)
    assert (trial.complete, trial.final.episode, trial.final.steps) == (False, 0, 10**6)


def test_steps_stop_short_of_overflow():
    waiting = "env=lower_bound env.states=1 env.actions=1 env.b_star=4500"
    (result,) = play(f"{waiting} algo=uniform episodes=1e15 checkpoints=1", 1)
    assert (result.entry.status, result.entry.steps) == ("step_limit", 4 * 10**18)


def test_a_large_problems_totals_are_a_small_ones(monkeypatch):
    line = "env=random_mdp env.costs=bernoulli episodes=500"
    (small,) = play(line, 1)
    monkeypatch.setattr("sspreg.engine.regret._LARGE", 0)
    (large,) = play(line, 1)
    for name in ("regret", "pseudo_regret"):
        assert large.entry.number(name) == pytest.approx(small.entry.number(name), rel=1e-11)


def test_memory_does_not_grow_with_the_episodes():
    peaks = []
    for episodes in ("1e4", "1e4", "1e6"):  # the first loads the kernels
        setup(line := f"engine=step episodes={episodes}")
        tracemalloc.start()
        play(line, 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


def test_costs_in_other_units_scale_the_regret_and_nothing_else():
    assert finals("env.cost=8", 2) == pytest.approx(8 * finals("env.cost=1", 2))
