"""Following a planner's plans one step at a time, in plain Python.

This file defines what a `Plan` means. The engines are faster ways to do the same.

Play is cut into *intervals*. One ends at the goal, after the plan's horizon, or with the plan. When
the planner is the reduction, these are the intervals of the paper's Algorithm 1, and `act` and
`observe` are the body of its loop.
"""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from sspreg.learning.experience import Experience, StepLog
from sspreg.learning.learners import Agent, Planner
from sspreg.learning.plan import NEVER, Plan, Situation
from sspreg.support.numerics.arrays import Floats, Ints


class Follower(Agent):
    """Gives a planner `act` and `observe`."""

    def __init__(self, planner: Planner) -> None:
        super().__init__(planner.briefing, planner.rng)
        self.planner = planner
        self.plan: Plan | None = None  # None once it has expired
        self.last_plan: Plan | None = None  # which is kept then
        self.episodes = self.steps = self.intervals = self.plans = 0
        self.visits = np.zeros(self.briefing.pairs, np.int64)
        self._before_plan = Experience.blank(self.briefing.states, self.briefing.pairs)
        self._under_plan = self._new_log()
        self._episode_begins = True
        self._age = 0  # the steps made in the present interval
        self._limit_reached = False

    def act(self, state: int) -> int:
        if self._episode_begins and self._hands_back(state):
            self.plan = None
        self._episode_begins = False
        if self.plan is None:
            self.plan = self.last_plan = self._next_plan(state)
        if self.plan.policy is None:
            first, end = self.briefing.first_pair[state : state + 2]
            return _drawn(self._weights[first:end], self.rng)
        return self._layers.item(bisect_right(self._layer_ends, self._age), state)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        plan = self.plan
        assert plan is not None, "act comes before observe"
        pair = self.briefing.first_pair.item(state) + action
        self._under_plan.add(pair, next_state, cost)
        self.visits[pair] += 1
        self.steps += 1
        self.intervals += self._age == 0
        self._age += 1
        if plan.visit_limits is not None and self.visits[pair] >= plan.visit_limits[pair]:
            self._limit_reached = True

        at_goal = next_state == self.briefing.states
        interval_ends = at_goal or self._age == self._layer_ends[-1]
        if at_goal:
            self.episodes += 1
            self._episode_begins = True
        if interval_ends:
            self._age = 0
        if (
            (self._limit_reached and (interval_ends or not plan.finish_interval))
            or (interval_ends and self.intervals - self._began.intervals == plan.intervals)
            or self.episodes - self._began.episodes == plan.episodes
            or (not at_goal and self._hands_back(next_state))
        ):
            self.plan = None

    def final_actions(self) -> Ints | Floats | None:
        """Return what the last plan does at the first step of an interval."""
        if self.last_plan is None:
            return None
        if self.last_plan.policy is not None:
            return self._layers[0]
        totals = np.add.reduceat(self._weights, self.briefing.first_pair[:-1])
        return self._weights / np.repeat(totals, self.briefing.actions)

    def restart(self) -> None:
        """The interval ends, as it would at the goal. The episode does not count as finished."""
        plan, self._episode_begins, self._age = self.plan, True, 0
        if plan and (
            self._limit_reached or self.intervals - self._began.intervals == plan.intervals
        ):
            self.plan = None

    def take_over(self, earlier: StepLog, episodes: int, is_under_way: bool = False) -> None:
        """Go on from steps that the planner has made as an agent. They are its first `latest`."""
        self._under_plan, self.visits = earlier, earlier.experience().visits
        self.episodes, self.steps = episodes, int(self.visits.sum())
        self.intervals = episodes + is_under_way  # for an agent, an episode is an interval

    def _new_log(self) -> StepLog:
        return StepLog(self.briefing.states, self.briefing.pairs)

    def take_stock(self, state: int) -> Situation:
        """Return where play stands. Its `latest` has the steps since this was last called."""
        latest, self._under_plan = self._under_plan.experience(), self._new_log()
        self._before_plan += latest
        return Situation(state, self.episodes, self.steps, self.intervals, latest)

    def _next_plan(self, state: int) -> Plan:
        """Show the planner all that has been seen. Its plan starts a new interval."""
        self._began = self.take_stock(state)
        plan = self.planner.plan(self._before_plan, self._began)
        self.plans += not plan.resumed
        self._layer_ends = _layer_ends(plan)
        if plan.policy is not None:
            self._layers = np.atleast_2d(plan.policy)
        else:
            uniform = np.ones(self.briefing.pairs)
            self._weights = uniform if plan.weights is None else np.ravel(plan.weights)
        self._age, self._limit_reached = 0, False
        return plan

    def _hands_back(self, state: int) -> bool:
        marks = None if self.plan is None else self.plan.hand_back
        return marks is not None and bool(marks[state])


def _drawn(weights: Floats, rng: np.random.Generator) -> int:
    """Return an index, with a chance in proportion to its weight."""
    running = list(accumulate(weights.tolist()))
    return bisect_right(running, rng.random() * running[-1])


def _layer_ends(plan: Plan) -> list[int]:
    """Return the step of an interval up to which each row of the policy is played."""
    if plan.layer_ends is not None:
        return list(plan.layer_ends)
    if plan.policy is None or np.ndim(plan.policy) == 1:
        return [plan.horizon or NEVER]
    return [*range(1, len(plan.policy)), plan.horizon or len(plan.policy)]
