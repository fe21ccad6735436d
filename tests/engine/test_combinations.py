"""Every engine gives what plain play gives, for generated problems, learners and keys together.

SSPREG_COMBINATIONS=2000 runs that many.
"""

import gc
import math
import os
from dataclasses import replace
from functools import cache
from numbers import Real

import numpy as np
import pytest
from plain_play import PlainPlay
from support import setup

from sspreg import FiniteHorizonLearner, Plan, Planner
from sspreg.engine.leap.engines import Leap
from sspreg.engine.play import Play
from sspreg.engine.simulate import _TAKING_TURNS
from sspreg.engine.step import STATE
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.seeds import Seed
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL
from sspreg.support.numerics import jit

COMBINATIONS = int(os.environ.get("SSPREG_COMBINATIONS", 160))
MOVED_START = 420  # the adversary moves a start, and the plan is then amended
ENGINES = "step", "leap", "auto"
# A plan shows a long episode only after a step, so never in a state that it hands back.
_ALWAYS = property(
    lambda engine: not engine.rules.hand_back[engine.clock[STATE]], lambda engine, value: None
)
BUILT_IN = [
    "algo=ulcvi_reduction algo.t_star=0.6",
    "algo=ulcvi_reduction algo.t_star=0.6 algo.repair_from=0 algo.repair_gap=2",
    "algo=ucbvi_reduction algo.t_star=0.6",
    *(f"algo=ulcvi_unknown_b algo.ties=first algo.warmup_episodes={n}" for n in (1, 2, 3, 5, 9)),
    "algo=bernstein_ssp",
    "algo=eb_ssp",
    "algo=uc_ssp",
    "algo=psrl_ssp",
    "algo=kl_ssp",
    "algo=q_learning",
    "algo=vi_ssp",
]


def any_problem(rng, is_sure):
    """The first action leads on towards the goal. Others may go anywhere, and so make loops."""
    states, scale = rng.integers(1, 6), rng.choice([1, 3, 8])
    rows = [(0, 3, GOAL, 1, scale)]  # so that the learner's costs are exact in binary
    for state in range(states):
        for action in range(rng.integers(1, 4)):
            targets = rng.choice([*range(states), GOAL], 1 if is_sure else 2)
            if action == 0:
                targets[0] = state + 1 if state + 1 < states else GOAL
            chances = [1] if is_sure else rng.permutation([[0.5, 0.5], [0.1, 0.9]])[0]
            for target, chance in zip(targets, chances, strict=True):
                rows.append((state, action, target, chance, scale * rng.choice([0, 0.25, 0.5, 1])))
    start = np.arange(states) == 0 if is_sure or rng.integers(2) else np.ones(states)
    return assemble("any", tuple(zip(*rows, strict=True)), start.astype(float))


def any_plan(learner, experience, rng, steps=None):
    """Draw every field. A plan for intervals of so many `steps` must have that many."""
    draw, actions, pairs = rng.integers, learner.briefing.actions, learner.briefing.pairs

    def maybe(value, one_in=2):
        return value if draw(one_in) == 0 else None

    layers = draw(1, min(steps or 3, 3) + 1)
    rows = draw(actions, size=(layers, len(actions))) * draw(2, size=len(actions))
    ends = np.append(np.arange(1, layers), steps) if steps else np.cumsum(draw(1, 4, layers))
    shapes = [
        {"policy": rows[0]},
        {"policy": rows[0], "horizon": maybe(draw(1, 5))},
        {"policy": rows, "layer_ends": ends},
    ]
    if not steps:
        shapes.append({"policy": rows, "horizon": maybe(layers)})
    if not learner.is_sure:
        shapes.append({"policy": None, "horizon": maybe(draw(1, 5))})
        shapes.append({"weights": np.hstack([rng.dirichlet(np.ones(n)) for n in actions])})
    return Plan(
        **shapes[draw(len(shapes))],
        visit_limits=experience.visits + draw(-1, rng.choice([4, 30, 200]), pairs) + draw(2) / 2,
        finish_interval=bool(draw(2)),
        episodes=maybe(draw(1, 9), 3),
        intervals=maybe(draw(1, 9), 5),
        hand_back=maybe(draw(3, size=len(actions)) == 0, 3) if learner.may_hand_back else None,
        resumed=draw(5) == 0,
    )


class Whims:
    """Its nth plan is drawn from a stream of its own, which may depend on the state too."""

    def __init__(self, briefing, rng, whim, is_sure, may_hand_back):
        super().__init__(briefing, rng)
        self.whim, self.is_sure, self.may_hand_back, self.made = whim, is_sure, may_hand_back, 0

    def stream(self, state=0):
        self.made += 1
        return np.random.default_rng([self.whim, self.made, state * (self.whim % 2)])


class AnyPlanner(Whims, Planner):
    def plan(self, experience, now):
        return any_plan(self, experience, self.stream(now.state))


class AnyForIntervals(Whims, FiniteHorizonLearner):
    def plan(self, experience, interval):
        return any_plan(self, experience, self.stream(), self.briefing.horizon)


def combination(number, monkeypatch):
    """Return a setup, and whether its outcome is sure."""
    rng = np.random.default_rng(number)
    is_sure, horizon = number % 4 > 0, int(rng.integers(1, 5)) if rng.integers(6) == 0 else None
    kind = rng.choice([AnyPlanner, AnyPlanner, AnyForIntervals, None, None])
    kind = AnyForIntervals if horizon and kind else kind
    job = setup("algo=ulcvi horizon=1" if horizon else rng.choice(BUILT_IN)).job
    if kind:
        keys = {"whim": number, "is_sure": is_sure, "may_hand_back": not horizon}
        keys |= {"t_star": 0.1} if kind is AnyForIntervals and not horizon else {}
        job = replace(job, kind=kind, algo={"name": "any", "_target_": "any.Any", **keys})
    settings = replace(
        job.settings,
        episodes=int(rng.choice([3, 9, 20, 60] if is_sure else [3, 9, 20])),
        checkpoints=[1, 4, "all"][rng.integers(3)],
        starts=rng.choice(["given", "worst"]),
        horizon=horizon,
        terminal_cost=float(rng.integers(3)) if horizon else 0.0,
        trace=bool(rng.integers(2)),
        audit=bool(rng.integers(3) == 0),
        max_steps=600 if is_sure else 150,
    )
    monkeypatch.setattr("sspreg.engine.leap.grammar.MOST_STATES", rng.choice([1, 2, 128]))
    if rng.integers(2):  # as if every plan had shown a long episode
        monkeypatch.setattr(Leap, "_has_long_episode", _ALWAYS, raising=False)
        monkeypatch.setattr(Leap, "_is_impatient", _ALWAYS, raising=False)
    (ready,) = prepare([replace(job, settings=settings)], [any_problem(rng, is_sure)])
    return ready, is_sure


@pytest.fixture(autouse=True)
def _leaping_at_once(monkeypatch):
    for name, value in {"patience": 0, "long_episode": 2, "shortest_stretch": 2}.items():
        monkeypatch.setattr(Leap, name, value)
    monkeypatch.setattr(Leap, "smallest_block", 2)
    monkeypatch.setattr("sspreg.engine.leap.engines._STEPS_PER_BLOCK", 1)
    monkeypatch.setattr("sspreg.engine.leap.engines._STEPS_PER_DRAW", 0)
    monkeypatch.setitem(_TAKING_TURNS, "auto", 2)
    monkeypatch.setattr("sspreg.algos.kl_ssp._FIRST_REVIEW", 16)
    monkeypatch.setattr("sspreg.algos.kl_ssp._PLAN_PRICE", -100)  # so that it holds plans


FIRST_TYPES = {}  # of each kernel that trusts its callers


def type_of(value):
    """What compiled code takes a value for. Whether an array may be written to plays no part."""
    if isinstance(value, tuple):
        return tuple(map(type_of, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous
    return np.dtype(type(value))


@pytest.fixture(autouse=True)
def _checking_what_kernels_trust(monkeypatch):
    trusting = jit._Trusting.__call__

    def checked(kernel, *arguments):
        assert type_of(arguments) == FIRST_TYPES.setdefault(kernel, type_of(arguments))
        return trusting(kernel, *arguments)

    monkeypatch.setattr(jit._Trusting, "__call__", checked)


def rows_of(table):
    names = [name for name in table if name != "seed"]
    return [dict(zip(names, row, strict=True)) for row in zip(*map(table.get, names), strict=True)]


def by_engine(ready, engine, seed):
    settings = replace(ready.job.settings, engine=engine)
    result = Seed(replace(ready, job=replace(ready.job, settings=settings)), seed).play().result()
    entry, tables = result.entry, {file: rows_of(table) for file, table in result.tables.items()}
    end = entry.episodes, entry.steps, entry.regret, entry.pseudo_regret
    known = tables.get("known.csv", ())
    return {
        "curve": [list(row.values()) for row in tables["regret.csv"]],
        "trace": tables.get("trace.csv"),
        "end": [*end, entry.intervals, entry.plans],
        "details": entry.more,
        "policy cost": entry.final_policy_cost,
        "policy": {row["state"]: row["action"] for row in tables["policy.csv"]},
        "visits": {
            (r["state"], r["action"]): r["visits"] for r in tables["pairs.csv"] if r["visits"]
        },
        "known": {row["state"]: [row["episode"], row["estimate"]] for row in known},
        "audit": tables.get("audit.csv"),
    }


def plainly(ready, seed):
    play, problem = PlainPlay(ready, seed).play(), ready.problem
    end, scale, names = play.checkpoint(), problem.cost_scale, problem.state_names
    tables = {f: rows for observer in play.observers for f, rows in observer.tables(end).items()}
    chances, cost = play.model.chances(play.layers()[0]), play.policy_cost()
    visited, known = {state for state, _ in play.visits}, getattr(play.learner, "findings", {})
    details = play.learner.details(play.episodes).items()
    return {
        "curve": [list(point) for point in play.curve],
        "trace": tables.get("trace.csv"),
        "end": [*end.point[:2], *end.point[3:], end.intervals, end.plans],
        "details": {k: v and v * scale if k.startswith("b_star") else v for k, v in details},
        "policy cost": None if cost == math.inf else cost,
        "policy": {
            s: problem.action_names[c.argmax()]
            for s, c in zip(names, chances, strict=True)
            if s in visited
        },
        "visits": dict(play.visits),
        "known": {names[s]: [k, estimate * scale] for s, (k, estimate) in known.items()},
        "audit": tables.get("audit.csv"),
    }


def flat(value, key=()):
    """Return each number and each word under a key of its own."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, part in parts for k, v in flat(part, (*key, name)).items()}
    return {key: value}


def comparable(found, ready):
    """Played apart, Algorithm 4's planners reach the step limit in another order."""
    if "known_states" in found["details"] and found["end"][0] < ready.job.settings.episodes:
        return flat({name: found[name] for name in ("curve", "trace")})
    return flat(found)


def differences(found, expected):
    def is_same(one, other):
        are_numbers = all(isinstance(value, Real) for value in (one, other))
        return math.isclose(one, other, abs_tol=1e-8) if are_numbers else one == other

    both = {key: (found.get(key), expected.get(key)) for key in found | expected}
    return [(key, *values) for key, values in both.items() if not is_same(*values)]


def least_p_value(first, second):
    """Compare the seeds' values under each key. A word or a gap counts as a value of its own."""
    least = 1.0
    for key in {key for seed in first + second for key in seed}:
        values = [seed.get(key) for seed in first + second]
        codes = {word: -1e9 - n for n, word in enumerate(sorted({str(v) for v in values}))}
        numbers = [codes[str(v)] if v is None or isinstance(v, str) else v for v in values]
        both = np.sort(numbers[: len(first)]), np.sort(numbers[len(first) :])
        below = [own.searchsorted(np.add(numbers, 1e-7), "right") for own in both]
        gap = np.abs(np.subtract(*below)).max()
        least = min(least, 2 * math.exp(-(gap**2) / len(first)))  # Smirnov's tail
    return least


@pytest.mark.parametrize("number", sorted({*range(COMBINATIONS), MOVED_START}))
def test_a_combination(number, monkeypatch):
    ready, is_sure = combination(number, monkeypatch)

    def samples(engine, seeds):
        found = (by_engine(ready, engine, n) if engine else plainly(ready, n) for n in seeds)
        return [comparable(one, ready) for one in found]

    expected = samples(None, range(1 if is_sure else 12))
    expected_again = cache(lambda: samples(None, range(300, 420)))
    for engine in ENGINES:
        found = samples(engine, range(len(expected)))
        if is_sure:
            assert differences(found[0], expected[0])[:3] == [], engine
        elif least_p_value(found, expected) < 0.02:  # look again, with many fresh seeds
            again = samples(engine, range(100, 220))
            assert least_p_value(again, expected_again()) > 1e-6, engine


@pytest.mark.parametrize("number", range(1, 80, 2))
def test_no_engine_outlives_its_seed(number, monkeypatch):
    ready, _ = combination(number, monkeypatch)
    by_engine(ready, "leap", 0)  # as compiling leaves cycles behind
    gc.freeze()
    gc.disable()
    try:
        by_engine(ready, "leap", 0)
        assert not any(isinstance(found, Play) for found in gc.get_objects())
    finally:
        gc.enable()
        gc.unfreeze()
