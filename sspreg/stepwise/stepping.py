"""Briefing a learner where there is no true model, and giving every kind `act` and `observe`."""

import copy
from collections.abc import Iterator
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from sspreg.algos.factory import LearnerConfig
from sspreg.engine.rules import checked_policy, invalid_action, mixture_of, translate
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience, Step, StepLog
from sspreg.learning.follower import Follower
from sspreg.learning.kinds import Delegator, KernelAgent, SteppingPlanner
from sspreg.learning.learners import Agent, FiniteHorizonLearner, Planner, without_drawing
from sspreg.learning.plan import Plan, Situation
from sspreg.problem.guessing import Seen
from sspreg.problem.model import check_size
from sspreg.problem.policies import likeliest_actions
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import entry_point

INTEGER = int | np.integer  # built once, as every step checks its action against it
_MEANINGS = {
    "b_star": "a bound on the optimal expected cost from any state",
    "t_star": "a bound on the expected steps of the optimal policy from any state",
    "episodes": "the number of episodes that will be played",
}


class Stepper:
    """States are numbers here, with the goal last, and costs lie in [0, 1]."""

    has_acted = True  # False once it has taken over, until it is next asked for an action

    def __init__(self, learner: Planner | Agent) -> None:
        self.learner, self.briefing = learner, learner.briefing
        self.log = StepLog(self.briefing.states, self.briefing.pairs)
        self.arrivals = 0  # at the goal
        self._agent: Agent
        if isinstance(learner, KernelAgent):
            self._agent = _Direct(learner)
        else:
            self._agent = learner if isinstance(learner, Agent) else Follower(_Checked(learner))

    def act(self, state: int) -> int:
        action, self.has_acted = self._agent.act(state), True
        if not (isinstance(action, INTEGER) and 0 <= action < self.briefing.most_actions):
            raise invalid_action(action, state, self.briefing.first_pair)
        return int(action)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        self._agent.observe(state, action, cost, next_state)
        self.log.add(self.briefing.first_pair.item(state) + action, next_state, cost)
        self.arrivals += next_state == self.briefing.states
        if isinstance(self._agent, _Direct) and self._agent.holds_plans:
            assert isinstance(self.learner, Planner)
            self._agent = follower = Follower(_Checked(self.learner))
            follower.take_over(
                copy.deepcopy(self.log), self.arrivals, next_state != self.briefing.states
            )

    def restart(self) -> None:
        self._agent.restart()

    def catch_up(self) -> None:
        """Tell the learner what it would otherwise hear only when it is next asked for a plan."""
        if isinstance(self.learner, Delegator) and self.follower and self.follower.plan is None:
            self.learner.credit(self.follower.take_stock(self.briefing.states))

    def take_over(self, seen: Experience) -> bool:
        """Begin with the steps of an earlier learner. Return False if this one refuses them."""
        goal, is_taken = self.briefing.states, True
        arrivals = int(seen.count[seen.next_state == goal].sum())
        if self.follower:
            self.follower.take_over(StepLog.of(seen), arrivals)
        else:
            try:
                for pair, next_state, cost in _shuffled_steps(seen, self.learner.rng):
                    state, action = divmod(pair, self.briefing.most_actions)
                    self.act(state)
                    self.observe(state, action, cost, next_state)
            except InputError:
                is_taken = False
            self.restart()
        self.log, self.arrivals, self.has_acted = StepLog.of(seen), arrivals, False
        return is_taken

    @property
    def follower(self) -> Follower | None:
        """What follows the learner's plans, once it holds any."""
        return self._agent if isinstance(self._agent, Follower) else None

    def last_actions(self) -> Ints | None:
        """Return the likeliest action of the present policy in each state, if the learner says."""
        learner = self.learner
        with without_drawing(learner.rng):
            answer = (learner if isinstance(learner, Delegator) else self._agent).final_actions()
        first_pair = self.briefing.first_pair
        if answer is None:
            return None
        return likeliest_actions(checked_policy(answer, first_pair), first_pair)


def as_seen(log: StepLog, briefing: Briefing) -> Seen:
    own = log.experience()
    steps = own.first, own.next_state, own.count
    return Seen(briefing.first_pair, *steps, own.visits, own.cost_sum, own.cost_square_sum)


def told_numbers(
    config: LearnerConfig, episodes: int | None, prefix: str, is_class: bool
) -> dict[str, float]:
    """Return what the config tells the learner, and ask by name for what it leaves `exact`.

    A class from Python is offered all three numbers, but may need none. `prefix` is that of a key.
    """
    if config.traits.role == "optimum":
        raise InputError("optimal plays the solution of a known problem, and here there is none.")
    declared = asdict(config.knowledge)
    if declared.pop("known_costs"):
        raise InputError("known_costs needs a true model, and here there is none.")
    if declared["episodes"] == "exact" and episodes:
        declared["episodes"] = episodes
    missing = [k for k in declared if declared[k] == "exact" and k not in config.traits.optional]
    if missing and (not is_class or issubclass(config.kind, FiniteHorizonLearner)):
        wanted = "; ".join(f"{prefix}{key}=NUMBER, {_MEANINGS[key]}" for key in missing)
        raise InputError(f"With no true model, this learner must be given {wanted}.")
    return {key: value for key, value in declared.items() if value not in (None, "exact")}


def blind_briefing(
    states: int, actions: int, told: dict[str, float], cost_scale: float
) -> Briefing:
    """Every state has the same actions, and the start is not known."""
    check_size(states, states * actions, "states times actions")
    scaled = told | ({"b_star": told["b_star"] / cost_scale} if "b_star" in told else {})
    first_pair = np.arange(states + 1) * actions
    first_pair.setflags(write=False)
    return Briefing(first_pair, told=scaled)


def _shuffled_steps(seen: Experience, rng: np.random.Generator) -> Iterator[Step]:
    """Yield steps that have these counts, and about these sums of costs and of their squares.

    A pair's steps are either free or all cost the same, which can give any mean and variance.
    """
    price = seen.cost_square_sum / np.where(seen.cost_sum > 0, seen.cost_sum, 1)
    for entry in rng.permutation(np.repeat(np.arange(len(seen.count)), seen.count)):
        pair = seen.pair.item(entry)
        is_paid = rng.random() * price[pair] < seen.mean_cost[pair]
        yield pair, seen.next_state.item(entry), min(price.item(pair), 1.0) if is_paid else 0.0


class _Checked(Planner):
    """Refuses a plan that the engines would refuse."""

    def __init__(self, planner: Planner) -> None:
        super().__init__(planner.briefing, planner.rng)
        self.planner = planner

    def plan(self, experience: Experience, now: Situation) -> Plan:
        plan = self.planner.plan(experience, now)
        translate(plan, self.briefing.first_pair, experience.visits, None)
        mixture_of(plan, self.briefing.first_pair)
        return plan


class _Direct(Agent):
    """Calls a built-in agent's kernels without having numba work out their types at every step."""

    def __init__(self, agent: KernelAgent) -> None:
        super().__init__(agent.briefing, agent.rng)
        self.agent, self.holds_plans = agent, False

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_kernels"}

    @cached_property
    def _kernels(self) -> tuple[Any, Any]:
        agent = self.agent
        return (
            entry_point(agent.choose, agent.memory, 0),
            entry_point(agent.update, agent.memory, 0, 0, 0.0, 0),
        )

    def act(self, state: int) -> int:
        return self._kernels[0](self.agent.memory, state)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        agent = self.agent
        if self._kernels[1](agent.memory, state, action, cost, next_state):
            agent.attend()
            self.holds_plans = isinstance(agent, SteppingPlanner) and agent.holds_plans

    def final_actions(self) -> Ints | Floats | None:
        return self.agent.final_actions()
