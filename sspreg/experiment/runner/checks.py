"""What is worth saying, or refusing, before any seed is played."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sspreg.engine.simulate import simulate
from sspreg.envs.synthetic import lower_bound
from sspreg.experiment.config.usercode import is_built_in
from sspreg.experiment.runner.audits import check_audit_size
from sspreg.experiment.runner.own_numbers import FigureError, try_out
from sspreg.experiment.runner.setup import Setup
from sspreg.experiment.store.identity import revisions
from sspreg.learning.learners import Agent
from sspreg.problem.slow import free_loop
from sspreg.problem.solver import solve
from sspreg.support.errors import InputError

_SMALL_COST = 0.1


def leaps(setup: Setup) -> bool:
    """Count its plans on a small bandit, and see that they grow like ln K rather than like K."""
    if issubclass(setup.kind, Agent):
        return setup.makes_plans
    problem = lower_bound(states=1, actions=2, epsilon=0.2)
    probe = replace(setup, problem=problem, solution=solve(problem), finite=None)

    def plans(episodes: int) -> int:
        learner = probe.learner(np.random.default_rng(0))
        return simulate(problem, probe.solution, learner, [episodes], 0).plans

    try:
        return plans(1000) < 500 and plans(160_000) <= 1.5 * plans(40_000) + 20
    except Exception:
        return False  # its short runs fail too, and say why


def caveats(setups: Sequence[Setup]) -> list[str]:
    for setup in setups:
        if setup.job.settings.audit:
            check_audit_size(setup)
    return [line for setup in setups for line in (*_of_learner(setup), *_of_repeat(setup))]


def _of_learner(setup: Setup) -> Iterator[str]:
    """Build a built-in learner once: it may refuse its config, or know that it cannot learn."""
    algo, episodes, problem = setup.job.algo, setup.job.settings.episodes, setup.problem
    if is_built_in(algo["_target_"]):
        learner = setup.learner(np.random.default_rng(0))
        steps = episodes * float(problem.start @ setup.solution.times)
        if algo.get("constants") == "paper" and (reason := learner.caveat(steps)):
            yield (
                f"With paper constants, {algo['name']} on {problem.name} needs more than "
                f"{episodes:,} episodes to learn: {reason}."
            )
    try:
        yield from (f"Warning: {note}" for note in try_out(setup))
    except FigureError as error:
        raise InputError(f"{error}.") from None
    if not setup.kind.leaves_free_loops and (state := free_loop(problem)) is not None:
        yield (
            f"Warning: {problem.name} has a free loop through '{problem.state_names[state]}', and "
            f"{algo['name']} assumes that there is none. Seeds may stay in it until the step limit."
        )
    largest = float(problem.cost.max())
    if 0 < largest / problem.cost_scale <= _SMALL_COST and not setup.kind.unit_free:
        yield (
            f"Warning: the largest cost of {problem.name} is {largest:g}, and {algo['name']} "
            "allows for costs up to 1, so it may explore far too long. rescale_costs=true scales "
            "them up."
        )


def _of_repeat(setup: Setup) -> Iterator[str]:
    if setup.job.repeats is None:
        return
    folder, expected = setup.job.repeats
    now = setup.fingerprints
    then = replace(now, **expected)
    if then.problem != now.problem:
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
