"""Making jobs ready, and what is worth saying, or refusing, before any seed is played."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, cast, overload

import numpy as np

from sspreg.engine.simulate import simulate
from sspreg.envs.simulator import Simulator
from sspreg.envs.synthetic import lower_bound
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.own_numbers import taken_names
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.runner.simulated import SimulatorSetup
from sspreg.experiment.store.identity import revisions
from sspreg.learning.kinds import makes_plans
from sspreg.learning.learners import Agent, FiniteHorizonLearner, method_of
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SMALL_COST, SSP
from sspreg.problem.slow import free_loop
from sspreg.problem.solver import Solution, solve
from sspreg.support.errors import InputError, LearnerError, listing


def leaps(setup: ModelSetup) -> bool:
    """Whether its plans on a small bandit grow like ln K, so that it can reach 1e9 episodes."""
    if issubclass(setup.kind, Agent):
        return makes_plans(setup.kind)
    problem = lower_bound(states=1, actions=2, epsilon=0.2)
    probe = replace(setup, problem=problem, solution=solve(problem), finite=None)

    def plans(episodes: int) -> int:
        learner = probe.learner(np.random.default_rng(0))
        return simulate(problem, probe.solution, learner, [episodes], 0).plans

    try:
        return plans(1000) < 500 and plans(160_000) <= 1.5 * plans(40_000) + 20
    except Exception:
        return False  # its short runs fail too, and say why


@overload
def prepare(jobs: Sequence[Job], problems: Sequence[SSP]) -> Sequence[ModelSetup]: ...
@overload
def prepare(jobs: Sequence[Job], problems: Sequence[SSP | Simulator]) -> Sequence[Setup]: ...
def prepare(jobs: Sequence[Job], problems: Sequence[SSP | Simulator]) -> Sequence[Setup]:
    """Solve each distinct problem that has a true model once, and check each job's learner."""
    solution_of, finite_of = cache(_solved), cache(FiniteHorizonSolution)
    setups: list[Setup] = []
    for job, problem in zip(jobs, problems, strict=True):
        kind, horizon = job.kind or locate("algo", job.algo, job.folders), job.settings.horizon
        if isinstance(problem, Simulator):
            setups.append(SimulatorSetup(job, problem, kind))
        else:
            solution = solution_of(problem)
            finite = finite_of(problem, horizon, job.settings.terminal_cost) if horizon else None
            setups.append(ModelSetup(job, problem, solution, finite, kind))
        setups[-1].check()
    return setups


def _solved(problem: SSP) -> Solution:
    if problem.dead_ends:
        raise InputError(
            f"{problem.name}: dead end: a learner could get to {listing(problem.dead_ends)}, "
            "from where the goal cannot surely be reached. Set env.give_up_cost=C, which lets "
            "an episode end anywhere at the cost C."
        )
    solution = solve(problem)
    problem.free_memory()
    return solution


def with_models(setups: Sequence[Setup]) -> list[ModelSetup]:
    return [cast(ModelSetup, setup) for setup in setups if setup.has_model]


def caveats(setups: Sequence[Setup]) -> list[str]:
    of_learners = [line for setup in with_models(setups) for line in _of_learner(setup)]
    return of_learners + [line for setup in setups for line in _of_repeat(setup)]


def _of_learner(setup: ModelSetup) -> Iterator[str]:
    """Build a built-in learner once: it may refuse its config, or know that it cannot learn."""
    algo, episodes, problem = setup.job.algo, setup.job.settings.episodes, setup.problem
    if is_built_in(algo["_target_"]):
        setup.learner(np.random.default_rng(0))
    if setup.caveat:
        yield (
            f"With paper constants, {algo['name']} on {problem.name} may need more than "
            f"{episodes:,} episodes to learn: {setup.caveat}."
        )
    try:
        yield from (f"Warning: {note}" for note in try_out(setup))
    except LearnerError as error:
        raise InputError(f"{error}.") from None
    if not setup.kind.leaves_free_loops_with(algo) and (state := free_loop(problem)) is not None:
        yield (
            f"Warning: {problem.name} has a free loop through '{problem.state_names[state]}', and "
            f"{algo['name']} assumes that there is none. Seeds may stay in it until the step limit."
        )
    largest = float(problem.cost.max())
    if 0 < largest / problem.cost_scale <= SMALL_COST and not setup.kind.unit_free:
        yield (
            f"Warning: the largest cost of {problem.name} is {largest:g}, and {algo['name']} "
            "allows for costs up to 1, so it may explore far too long. rescale_costs=true scales "
            "them up."
        )


def try_out(setup: ModelSetup) -> list[str]:
    """Ask a spare learner for its own numbers. Return warnings, or raise LearnerError."""
    asked: dict[str, Callable[[Any], Any]] = {"details": lambda learner: learner.details(1)}
    if setup.job.settings.trace:
        asked["trace"] = lambda learner: learner.trace()
        if spare := _answer(setup, lambda learner: learner):
            method_of(spare, "trace")
    notes = []
    for method, ask in asked.items():
        if not is_built_in(getattr(getattr(setup.kind, method), "__module__", "")):
            notes += taken_names(setup.kind, method, _answer(setup, ask))
    return notes


def own_names(setup: ModelSetup) -> list[str]:
    """Return the names that a learner will give to numbers of its own."""
    details = _answer(setup, lambda learner: learner.details(1))
    traced = _answer(setup, lambda learner: learner.trace())
    return [*details, *traced, *(["seed.horizon", "burn_in"] * (setup.horizon > 1))]


def _answer(setup: ModelSetup, ask: Callable[[Any], Any]) -> Any:
    """A learner that cannot answer yet plays an episode. Any other fault is left for the run."""
    with suppress(Exception):
        player: Any = setup.learner(np.random.default_rng(0))
        learner = player.learner if issubclass(setup.kind, FiniteHorizonLearner) else player
        with suppress(Exception):
            return ask(learner)
        simulate(setup.problem, setup.solution, player, [1], 0, max_steps=1000, finite=setup.finite)
        return ask(learner)
    return {}


def _of_repeat(setup: Setup) -> Iterator[str]:
    if setup.job.repeats is None:
        return
    folder, expected = setup.job.repeats
    now = setup.fingerprints
    then = replace(now, **expected)
    if then.has_other_problem(now):
        raise InputError(f"{folder}: the problem {setup.problem.name} has changed since this run.")
    if then.algorithm != now.algorithm:
        raise InputError(
            f"{folder}: the code of {setup.job.algo['_target_']} has changed since this run."
        )
    if revised := revisions(then, now):
        yield (
            f"Warning: this version plays {setup.job.algo['name']} differently ({revised}), so the "
            "curves may not be those that are stored."
        )
