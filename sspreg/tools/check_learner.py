"""A check that a learner keeps the contract, on small problems chosen to be awkward."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.algos.parts.settings import TOLD_NUMBERS
from sspreg.engine.simulate import Trial, simulate
from sspreg.envs.synthetic import chain, lower_bound, random_mdp
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.config.usercode import explain, locate
from sspreg.experiment.runner import own_numbers
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.own_numbers import OwnNumbersError
from sspreg.experiment.runner.preparing import try_out
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Agent, CompiledAgent, FiniteHorizonLearner, Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.problem.solver import solve
from sspreg.support.errors import LearnerError

_EPISODES = 60


def check_learner(
    learner: type | str, config_dir: str | os.PathLike[str] | None = None, **settings: Any
) -> None:
    """Raise LearnerError unless a learner plays validly, finishes, and repeats itself by seed.

    `learner` is a class or a name for `algo=`, and `settings` are keys of its config. A class is
    told B*, T* and K.
    """
    name = learner if isinstance(learner, str) else "ulcvi_reduction"
    folders = [] if config_dir is None else [Path(config_dir)]
    # A learner for finite horizons alone is checked through the reduction.
    overrides = [f"algo={name}", f"episodes={_EPISODES}", "++algo.setting=ssp", "trace=true"]
    (job,) = compose(overrides, folders=folders).jobs
    if isinstance(learner, str):
        kind, algo = locate("algo", job.algo, job.folders), job.algo
    else:
        kind, algo = learner, dict.fromkeys(TOLD_NUMBERS, "exact")
        algo |= {"name": kind.__name__, "_target_": kind.__qualname__}
        if issubclass(kind, FiniteHorizonLearner):
            algo["horizon_factor"] = job.algo["horizon_factor"]
    notes: dict[str, None] = {}
    for problem in _problems():
        setup = ModelSetup(replace(job, algo=algo | settings), problem, solve(problem), None, kind)
        setup.check()
        try:
            _check(setup)
        except Exception as error:
            is_plain = isinstance(error, OwnNumbersError)
            cause = str(error) if is_plain else explain(error, setup.decision)
            raise LearnerError(f"{algo['name']} fails on {problem.name}: {cause}") from error
        notes |= dict.fromkeys(try_out(setup))
    for note in notes:
        warnings.warn(note, stacklevel=2)


def _check(setup: ModelSetup) -> None:
    if issubclass(setup.kind, CompiledAgent):  # in Python first, where an error has its line
        in_python = replace(setup, job=setup.job.with_settings(compile=False))
        first, again = (_play(in_python, "step") for _ in range(2))
        _check_pair(setup.problem, first, again)
        if _play(setup, "step").curve != first.curve:
            raise LearnerError("it plays differently when compiled: draw from self.rng alone")
        return
    for engine in ("step", "leap"):
        _check_pair(setup.problem, _play(setup, engine), _play(setup, engine))


def _check_pair(problem: SSP, first: Trial, again: Trial) -> None:
    if not first.complete:
        pair, steps = int(first.visits.argmax()), first.final.steps
        state = problem.state_of_pair[pair]
        raise LearnerError(
            f"it finished only {first.final.episode} episodes in {steps:,} steps, as it goes round "
            f"a loop: {first.visits[pair] / steps:.0%} of them were action "
            f"{pair - problem.first_pair[state]} in state {state}, at a cost of "
            f"{problem.mean_cost[pair] / problem.cost_scale:.2g} each"
        )
    if first.curve != again.curve:
        raise LearnerError("one seed gave two results: draw from self.rng alone")


def _problems() -> Iterator[SSP]:
    yield assemble("one state with one action", (0, 0, [0, GOAL], 0.5, 1), [1])
    states, actions = [0, 1, 1, 1, 1, 2, 2], [0, 0, 1, 1, 2, 0, 1]
    outcomes = states, actions, [1, 0, 2, 1, GOAL, GOAL, 0], [1, 1, 0.5, 0.5, 1, 1, 1]
    yield assemble("uneven action sets", (*outcomes, [3, 5, 2, 2, 9, 1, 4]), [1, 0, 1])
    yield chain(states=3)  # a cheap loop, which a few sweeps of value iteration cannot see through
    yield random_mdp(states=4, costs="bernoulli")
    yield lower_bound(states=2, actions=3, b_star=0, epsilon=0.5)


def _play(setup: ModelSetup, engine: str) -> Trial:
    learner = setup.learner(np.random.default_rng(0))
    watched = _Watched(learner) if not isinstance(learner, Agent) else learner
    points = range(10, _EPISODES + 1, 10)
    limits: Any = {"engine": engine, "max_steps": 3 * 10**5, "observers": setup.observers(learner)}
    trial = simulate(setup.problem, setup.solution, watched, points, 0, **limits)
    own_numbers.details(setup.kind, learner, trial.final.episode, setup.problem.cost_scale)
    return trial


class _Watched(Planner):
    def __init__(self, planner: Planner) -> None:
        self.planner = planner

    def plan(self, experience: Experience, now: Situation) -> Plan:
        before = astuple(experience)
        plan = self.planner.plan(experience, now)
        if not all(map(np.array_equal, before, astuple(experience))):
            raise LearnerError("plan() altered the experience: work on a copy")
        return plan
