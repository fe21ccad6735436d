"""A check that a learner keeps the contract, on small problems chosen to be awkward."""

import os
from collections.abc import Iterator
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.config.sweep import compose
from sspreg.config.usercode import explain, locate
from sspreg.engine.simulate import Trial, simulate
from sspreg.envs.synthetic import chain, lower_bound, random_mdp
from sspreg.errors import LearnerError
from sspreg.experience import Experience
from sspreg.learner import Agent, Plan, Planner, Situation
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.problem.solver import solve
from sspreg.runner.setup import Setup

_EPISODES = 60


def check_learner(
    learner: type | str, config_dir: str | os.PathLike[str] | None = None, **settings: Any
) -> None:
    """Raise LearnerError unless a learner plays validly, finishes, and repeats itself by seed.

    `learner` is a class or a name for `algo=`, and `settings` are keys of its config. A class is
    told B*, T* and K.
    """
    name = learner if isinstance(learner, str) else "uniform"
    folders = [] if config_dir is None else [Path(config_dir)]
    # A learner for finite horizons alone is checked through the reduction.
    overrides = [f"algo={name}", f"episodes={_EPISODES}", "++algo.setting=ssp"]
    (job,) = compose(overrides, folders=folders).jobs
    if isinstance(learner, str):
        kind, algo = locate("algo", job.algo, job.folders), job.algo
    else:
        kind, algo = learner, dict.fromkeys(("b_star", "t_star", "episodes"), "exact")
        algo |= {"name": kind.__name__, "_target_": kind.__qualname__}
    for problem in _problems():
        setup = Setup(replace(job, algo=algo | settings), problem, solve(problem), None, kind)
        setup.check()
        for engine in ("step", "leap"):
            try:
                first, again = (_play(setup, engine) for _ in range(2))
                if not first.complete:
                    raise LearnerError(f"it finished only {first.final.episode} episodes")
                if first.curve != again.curve:
                    raise LearnerError("one seed gave two results: draw from self.rng alone")
            except Exception as error:
                cause = explain(error, setup.decision)
                raise LearnerError(f"{algo['name']} fails on {problem.name}: {cause}") from error


def _problems() -> Iterator[SSP]:
    yield assemble("one state with one action", (0, 0, [0, GOAL], 0.5, 1), [1])
    states, actions = [0, 1, 1, 1, 1, 2, 2], [0, 0, 1, 1, 2, 0, 1]
    outcomes = states, actions, [1, 0, 2, 1, GOAL, GOAL, 0], [1, 1, 0.5, 0.5, 1, 1, 1]
    yield assemble("uneven action sets", (*outcomes, [3, 5, 2, 2, 9, 1, 4]), [1, 0, 1])
    yield chain(states=3)  # a cheap loop, which a few sweeps of value iteration cannot see through
    yield random_mdp(states=4, costs="bernoulli")
    yield lower_bound(states=2, actions=3, b_star=0, epsilon=0.5)


def _play(setup: Setup, engine: str) -> Trial:
    learner = setup.learner(np.random.default_rng(0))
    watched = _Watched(learner) if not isinstance(learner, Agent) else learner
    points = range(10, _EPISODES + 1, 10)
    trial = simulate(
        setup.problem, setup.solution, watched, points, 0, engine=engine, max_steps=3 * 10**5
    )
    for name, value in learner.details(trial.final.episode).items():
        if not isinstance(value, int | float | np.number | None):
            raise LearnerError(f"details() must give numbers, but '{name}' is {value!r}")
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
