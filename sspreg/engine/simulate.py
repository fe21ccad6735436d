"""One learner on one problem for K episodes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from sspreg.engine.adversary import Adversary, first_start
from sspreg.engine.agents import AgentPlay
from sspreg.engine.leap.delegates import DelegatingPlayer
from sspreg.engine.leap.engines import MAX_STEPS, Auto, Leap
from sspreg.engine.observers import Checkpoint, Observer, Point
from sspreg.engine.play import Play
from sspreg.engine.players import AgentPlayer, PlanPlayer, Player, SteppingPlayer
from sspreg.engine.regret import FiniteHorizonMeter, RegretMeter
from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.learning.kinds import Delegator, KernelAgent, SteppingPlanner, makes_plans
from sspreg.learning.learners import Agent, CompiledAgent, Planner, is_built_in_class
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.problem.policies import Policy
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Floats, Ints

ENGINES: dict[str, type[Play]] = {"step": Play, "leap": Leap, "auto": Auto}
# The longest warm-up for which a delegator's planners take turns, each through a call of Python
_TAKING_TURNS = {"step": math.inf, "leap": 0, "auto": 1000}
STEPS_IN_PYTHON = 400  # the least default step limit of an episode, where Python makes the steps


class _Conditions(NamedTuple):
    """All that a learner is played under, apart from its starts."""

    problem: SSP
    solution: Solution
    finite: FiniteHorizonSolution | None
    seed: np.random.SeedSequence
    engine: str
    may_amend: bool


@dataclass(frozen=True)
class Trial:
    curve: list[Point]  # at each checkpoint that was reached
    final: Point  # where play stopped
    complete: bool
    intervals: int
    plans: int
    visits: Ints  # for each pair
    outcomes: Ints  # how often each came about
    policy: Policy | None  # the first layer of the last plan, if it has one
    policy_cost: float | None  # of that policy from the start, if it is known and proper
    losses: Floats  # each pair's part of the pseudo-regret


def simulate(
    problem: SSP,
    solution: Solution,
    learner: Planner | Agent,
    checkpoints: Sequence[int],
    seed: np.random.SeedSequence | int,
    *,
    engine: str = "auto",
    starts: str = "given",
    max_steps: int | None = None,
    finite: FiniteHorizonSolution | None = None,
    progress: Callable[[int], None] = lambda episodes: None,
    observers: Sequence[Observer] = (),
) -> Trial:
    """Play until the last checkpoint, or until the steps run out."""
    sequence = np.random.SeedSequence(seed) if isinstance(seed, int) else seed
    may_amend = not any(observer.needs_whole_plans for observer in observers)
    given = _Conditions(problem, solution, finite, sequence, engine, may_amend)
    player = _against_adversary(learner, given) if starts == "worst" else _player(learner, given)
    allowance = _steps_per_episode(problem, solution, learner, finite.horizon if finite else None)
    stride = 1 if any(observer.needs_every_step for observer in observers) else MAX_STEPS
    curve = []

    def policy_cost() -> float | None:
        return player.policy_cost(player.policy())

    for observer in observers:
        observer.paused(player)
    for checkpoint in checkpoints:
        budget = step_limit(max_steps, allowance, checkpoint)
        while (play := player.play).episodes < checkpoint and play.steps < budget:
            episode, plans = play.episodes + 1, play.plans
            player.advance(checkpoint, min(budget, play.steps + stride))
            for observer in observers:
                if player.play.plans > plans:
                    observer.planned(episode, policy_cost)
                observer.paused(player)
            progress(player.play.episodes)
        player.catch_up()
        outcomes = play.counts[: len(problem.cost)]
        final = Point(play.episodes, play.steps, *player.meter.read())
        if play.episodes < checkpoint:
            break
        curve.append(final)
        for observer in observers:
            observer.reached(Checkpoint(final, play.intervals, play.plans, policy_cost, outcomes))
    visits = np.add.reduceat(outcomes, problem.first_outcome[:-1])
    policy = player.policy()
    cost = player.policy_cost(policy)
    return Trial(
        curve=curve,
        final=final,
        complete=len(curve) == len(checkpoints),
        intervals=play.intervals,
        plans=play.plans,
        visits=visits,
        outcomes=outcomes,
        policy=policy,
        policy_cost=None if cost == math.inf else cost,
        losses=player.meter.losses(visits),
    )


def _player(learner: Planner | Agent, given: _Conditions, start: int | None = None) -> Player:
    problem, solution, finite, seed, engine, may_amend = given
    new_engine = partial(ENGINES[engine], problem, seed, finite.horizon if finite else None, start)
    if isinstance(learner, Agent):
        stepping = AgentPlayer(AgentPlay(problem, seed, learner, start), solution)
        if isinstance(learner, SteppingPlanner):
            return SteppingPlayer(learner, stepping, new_engine)
        return stepping
    if isinstance(learner, Delegator) and start is None and learner.warmup > _TAKING_TURNS[engine]:
        return DelegatingPlayer(learner, problem, solution, seed)
    play = new_engine()
    meter = FiniteHorizonMeter(play, finite) if finite else RegretMeter(play, solution)
    return PlanPlayer(learner, play, meter, may_amend)


def _against_adversary(learner: Planner | Agent, given: _Conditions) -> Player:
    intervals, task, solution = given.finite, learner.briefing, given.solution
    if intervals is None and isinstance(task, FiniteHorizonBriefing):  # in the reduction
        intervals = _interval_problem(given.problem, task.horizon, float(task.terminal_costs.max()))
    player = _player(learner, given, first_start(solution, intervals))
    return Adversary(player, solution, intervals, (given.finite or solution).values, learner.rng)


@lru_cache(maxsize=1)
def _interval_problem(problem: SSP, horizon: int, terminal_cost: float) -> FiniteHorizonSolution:
    """The learner sees costs, whatever rewards they stand for, and in a unit of its own."""
    costs_alone = replace(problem, value_offset=None)
    return FiniteHorizonSolution(costs_alone, horizon, terminal_cost * problem.cost_scale)


def revision(kind: type, starts: str, engine: str, max_steps: int | None) -> int:
    """Return the engines' revision for one config. It rises when that would give another result.

    In revision 2 the adversary goes by the plan that will be played, and a stretch ends with a
    plan that is due. The latter concerns only a user's plans, in runs long enough for stretches.
    """
    may_stretch = engine != "step" and (max_steps or 0) > Leap.patience
    is_concerned = starts == "worst" or (may_stretch and not is_built_in_class(kind))
    return 2 if makes_plans(kind) and is_concerned else 1


def step_limit(max_steps: int | None, steps_per_episode: int, episodes: int) -> int:
    """Return the steps that a seed may have made by the end of so many episodes."""
    return min(max_steps or steps_per_episode * max(episodes, 10_000), MAX_STEPS)


def _steps_per_episode(
    problem: SSP, solution: Solution, learner: Planner | Agent, horizon: int | None
) -> int:
    """Return the default step limit for each episode.

    The limit grows with the episodes played, so a learner that never reaches the goal is stopped
    early. It is lower for an agent in plain Python, whose steps are slow.
    """
    in_python = isinstance(learner, Agent) and not isinstance(learner, CompiledAgent | KernelAgent)
    least = STEPS_IN_PYTHON if in_python else 10_000
    return int(max(least, least * solution.t_star / 25, problem.pairs, horizon or 0))
