"""Leaping within long episodes has the step engine's law."""

import numpy as np
import pytest
from scipy import stats
from support import play

from sspreg.engine.leap.engines import Leap
from sspreg.engine.play import Play
from sspreg.learning.plan import NEVER, Plan
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL
from sspreg.support.numerics.sampling import multinomial, new_stream

# Action 0 goes round the states 0 to 2 for ever. Action 1 does so too, but now and then escapes.
ROWS = [
    *((s, 0, (s + 1) % 3, 0.7, 1) for s in range(3)),
    *((s, 0, s, 0.2, 0) for s in range(3)),
    *((s, 0, s, 0.1, 1) for s in range(3)),
    *((s, 1, (s + 2) % 3, 0.5, 1) for s in range(3)),
    *((s, 1, s, 0.47, 1) for s in range(3)),
    *((s, 1, [GOAL, 3, GOAL][s], 0.03, 1) for s in range(3)),
    (3, 0, 0, 0.5, 1),
    (3, 0, GOAL, 0.5, 1),
]
RING = assemble("ring", tuple(zip(*ROWS, strict=True)), [2, 1, 0, 1])
TRAPPED, ESCAPING, MIXED = np.array([[0, 0, 0, 0], [1, 1, 1, 0], [0, 1, 0, 0]])
LIMITS = np.array([60, 60, 60, 60, 70, 70, 9])
IN_THREE = np.arange(4) == 3
CASES = {
    "trapped": (Plan(TRAPPED, LIMITS), None),
    "trapped, in intervals": (Plan(TRAPPED, LIMITS, horizon=7, finish_interval=True), None),
    "seldom escaping": (Plan(MIXED, LIMITS), None),
    "until three episodes": (Plan(MIXED, horizon=5, episodes=3), None),
    "in layers": (Plan(np.array([TRAPPED, ESCAPING]), LIMITS, layer_ends=np.array([5, 8])), None),
    "handing back": (Plan(MIXED, LIMITS, hand_back=IN_THREE), None),
    "into a sink": (Plan(ESCAPING, LIMITS, horizon=6, hand_back=IN_THREE), 4 * IN_THREE),
    "uniform": (Plan(None, LIMITS // 2), None),
}


class Stretching(Leap):
    patience = long_episode = 0
    shortest_stretch = 3

    def _start_plan(self):
        super()._start_plan()
        self._has_long_episode = self._is_impatient = True


def records(engine, plan, sinks, runs, first_seed):
    """Return the counts and the clock at which the plan expires, and the last engine."""
    rows = []
    for seed in range(first_seed, first_seed + runs):
        game = engine(RING, seed)
        game.begin(plan, sinks)
        while not game.expired:
            game.advance(NEVER, NEVER)
        totals = game.clock[0], game.episodes, game.steps, game.intervals
        rows.append([*game.counts, *totals])
    return np.array(rows).T, game


def least_p_value(stepped, leapt):
    varying = [(a, b) for a, b in zip(stepped, leapt, strict=True) if np.ptp([*a, *b])]
    return len(varying) * min(stats.ks_2samp(a, b, method="asymp").pvalue for a, b in varying)


@pytest.mark.parametrize("name", CASES)
def test_stretches_agree_with_steps_in_distribution(name):
    stepped, _ = records(Play, *CASES[name], 2000, 10_000)
    leapt, _ = records(Stretching, *CASES[name], 250, 0)
    assert least_p_value(stepped, leapt) > 0.01


def test_so_do_blocks_of_episodes_that_end_in_a_sink():
    case = Plan(ESCAPING, hand_back=IN_THREE, horizon=6), 30 * IN_THREE
    (stepped, _), (leapt, game) = records(Play, *case, 1000, 10_000), records(Leap, *case, 300, 0)
    assert least_p_value(stepped, leapt) > 0.01
    assert game.leapt > 10
    assert game.stopped_in.tolist() == [0, 0, 0, 30]


def test_they_do_in_a_region_that_leaves_states_out(monkeypatch):
    monkeypatch.setattr("sspreg.engine.leap.grammar.MOST_STATES", 3)
    stepped, _ = records(Play, *CASES["seldom escaping"], 2000, 10_000)
    assert least_p_value(stepped, records(Stretching, *CASES["seldom escaping"], 250, 0)[0]) > 0.01


def test_a_trap_of_1e15_steps_ends_at_its_limit_with_the_stationary_frequencies():
    limits = np.full(7, 10**15)
    (*counts, _, episodes, steps, intervals), game = records(
        Stretching, Plan(TRAPPED, limits, horizon=1000), None, 1, 0
    )
    visits = np.add.reduceat(np.ravel(counts)[: len(RING.cost)], RING.first_outcome[:-1])
    assert (visits.max(), visits.sum()) == (10**15, steps[0])
    assert steps[0] - game.stretched < 10**6
    assert abs(intervals[0] - steps[0] / 1000) <= episodes[0] + 1
    # Of a state's 1e15 visits, 0.7 move on, give or take 1.4e7.
    assert abs(counts[2][0] - 0.7 * visits[0]) < 5 * np.sqrt(0.21 * 1e15)


@pytest.mark.parametrize("trials", [1, 3, 40, 10**14])
def test_the_multinomial_sampler(trials):
    weights, stream = np.array([0.3, 0, 0.02, 2.5, 0.7, 0.1, 0.7]), new_stream(0)
    draws = np.empty((4000, len(weights)), np.int64)
    for taken in draws:
        multinomial(stream, trials, weights, taken)
    chances = weights / weights.sum()
    covariance = trials * (np.diag(chances) - np.outer(chances, chances))
    assert (draws.sum(axis=1) == trials).all()
    assert (
        abs(draws.mean(axis=0) - trials * chances) <= 4 * np.sqrt(covariance.diagonal() / 4000)
    ).all()
    assert np.cov(draws.T) == pytest.approx(covariance, abs=0.02 * trials)


def test_the_printed_constants_finish_on_a_chain_that_traps_them():
    (result,) = play("env=chain env.states=2 algo.constants=paper episodes=1e15 checkpoints=9", 1)
    assert (result.entry.status, result.entry.episodes) == ("complete", 10**15)
