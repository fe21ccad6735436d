"""One learner on one problem for K episodes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sspreg.engine.agents import AgentPlay
from sspreg.engine.leap import MAX_STEPS, Auto, Leap
from sspreg.engine.play import Play
from sspreg.engine.regret import FiniteHorizonMeter, RegretMeter
from sspreg.engine.rules import checked_rows
from sspreg.learning.kernel_agents import KernelAgent, SteppingPlanner
from sspreg.learning.learners import Agent, CompiledAgent, Planner
from sspreg.numerics.arrays import Floats, Ints
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.problem.solver import Solution

REVISION = 1  # raised whenever the engines give another result for one plan and seed
ENGINES: dict[str, type[Play]] = {"step": Play, "leap": Leap, "auto": Auto}


class Point(NamedTuple):
    """The totals at the end of an episode."""

    episode: int
    steps: int
    cost: float
    regret: float
    pseudo_regret: float


class Checkpoint(NamedTuple):
    """How play stands at a checkpoint, for whoever watches it."""

    point: Point
    intervals: int
    plans: int
    policy_cost: Callable[[], float | None]  # infinite if it is improper, and None if not known


@dataclass(frozen=True)
class Trial:
    curve: list[Point]  # at each checkpoint that was reached
    final: Point  # where play stopped
    complete: bool
    intervals: int
    plans: int
    visits: Ints  # for each pair
    policy: Ints | None  # the first layer of the last plan, if it has one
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
    max_steps: int | None = None,
    finite: FiniteHorizonSolution | None = None,
    progress: Callable[[int], None] = lambda episodes: None,
    watch: Callable[[Checkpoint], None] | None = None,
) -> Trial:
    """Play until the last checkpoint, or until the steps run out."""
    play: Play
    if isinstance(learner, Agent):
        play = AgentPlay(problem, seed, learner)
    else:
        play = ENGINES[engine](problem, seed, finite.horizon if finite else None)
    meter = FiniteHorizonMeter(play, finite) if finite else RegretMeter(play, solution)
    allowance = _steps_per_episode(problem, solution, learner, finite)
    curve, costs = [], dict[bytes | None, float | None]()
    for checkpoint in checkpoints:
        budget = min(max_steps or allowance * max(checkpoint, 10_000), MAX_STEPS)
        while play.episodes < checkpoint and play.steps < budget:
            if isinstance(play, AgentPlay) and _holds_plans(learner):
                stepped, play = play, ENGINES[engine](problem, seed)
                play.take_over(stepped)
                meter = RegretMeter(play, solution)
            if play.expired:
                assert isinstance(learner, Planner)
                meter.plan_ends()
                now = play.situation()
                play.begin(learner.plan(play.experience, now))
                meter.plan_begins()
            play.advance(checkpoint, budget)
            progress(play.episodes)
        final = Point(play.episodes, play.steps, *meter.read())
        if play.episodes < checkpoint:
            break
        curve.append(final)
        if watch:
            cost_now = partial(_policy_cost, play, meter, costs)
            watch(Checkpoint(final, play.intervals, play.plans, cost_now))
    visits = np.add.reduceat(play.counts[: len(problem.cost)], problem.first_outcome[:-1])
    policy = _final_policy(play)
    unknown = isinstance(play, AgentPlay) and policy is None
    cost, losses = None if unknown else meter.policy_cost(policy), meter.losses(visits)
    complete = len(curve) == len(checkpoints)
    return Trial(curve, final, complete, play.intervals, play.plans, visits, policy, cost, losses)


def _policy_cost(
    play: Play, meter: RegretMeter | FiniteHorizonMeter, last: dict[bytes | None, float | None]
) -> float | None:
    """`last` remembers the latest policy, which many checkpoints may share."""
    policy = _final_policy(play)
    if policy is None and isinstance(play, AgentPlay):
        return None
    key = None if policy is None else policy.tobytes()
    if key not in last or isinstance(meter, FiniteHorizonMeter):
        last.clear()
        last[key] = meter.policy_cost(policy)
    return math.inf if last[key] is None else last[key]


def _holds_plans(learner: Planner | Agent) -> bool:
    return isinstance(learner, SteppingPlanner) and learner.holds_plans


def _final_policy(play: Play) -> Ints | None:
    """Return the action of each state, unless the plan is uniform or the agent does not say."""
    first_pair = play.problem.first_pair
    if isinstance(play, AgentPlay):
        actions = play.agent.final_actions()
        return None if actions is None else checked_rows(actions, first_pair)[0] - first_pair[:-1]
    return None if play.plan.policy is None else play.rules.rows[0] - first_pair[:-1]


def _steps_per_episode(
    problem: SSP, solution: Solution, learner: Planner | Agent, finite: FiniteHorizonSolution | None
) -> int:
    """The default budget. It is granted checkpoint by checkpoint, so a hopeless run ends early."""
    interpreted = isinstance(learner, Agent) and not isinstance(
        learner, CompiledAgent | KernelAgent
    )
    least = 400 if interpreted else 10_000
    return int(
        max(least, least * solution.t_star / 25, problem.pairs, finite.horizon if finite else 0)
    )
