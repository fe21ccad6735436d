"""Following a planner's plans one step at a time, in plain Python.

This file defines what a `Plan` means. The engines are faster ways to do the same.

Play is cut into *intervals*. One ends at the goal, after the plan's horizon, or with the plan. When
the planner is the reduction, these are the intervals of the paper's Algorithm 1, and `act` and
`observe` are the body of its loop.
"""

from bisect import bisect_right
from collections import Counter

import numpy as np

from sspreg.learning.experience import Experience, Step
from sspreg.learning.learners import Agent, Planner
from sspreg.learning.plan import NEVER, Plan, Situation


class Follower(Agent):
    """Gives a planner `act` and `observe`."""

    def __init__(self, planner: Planner) -> None:
        super().__init__(planner.briefing, planner.rng)
        self.planner = planner
        self.plan: Plan | None = None  # None once it has expired
        self.episodes = self.steps = self.intervals = 0
        self.visits = np.zeros(self.briefing.pairs, np.int64)
        self._before_plan = Experience.blank(self.briefing.states, self.briefing.pairs)
        self._under_plan = Counter[Step]()
        self._episode_begins = True
        self._age = 0  # the steps made in the present interval
        self._limit_reached = False

    def act(self, state: int) -> int:
        if self._episode_begins and self._hands_back(state):
            self.plan = None
        self._episode_begins = False
        if self.plan is None:
            self.plan = self._next_plan(state)
        if self.plan.policy is None:
            return int(self.rng.integers(self.briefing.actions[state]))
        layer = bisect_right(self._layer_ends, self._age)
        return int(np.atleast_2d(self.plan.policy)[layer, state])

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        plan = self.plan
        assert plan is not None, "act comes before observe"
        pair = int(self.briefing.first_pair[state]) + action
        self._under_plan[Step(pair, next_state, cost)] += 1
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

    def _next_plan(self, state: int) -> Plan:
        """Show the planner all that has been seen. Its plan starts a new interval."""
        latest = Experience.of_steps(self.briefing.states, self.briefing.pairs, self._under_plan)
        self._before_plan += latest
        self._under_plan.clear()
        self._began = Situation(state, self.episodes, self.steps, self.intervals, latest)
        plan = self.planner.plan(self._before_plan, self._began)
        self._layer_ends = _layer_ends(plan)
        self._age, self._limit_reached = 0, False
        return plan

    def _hands_back(self, state: int) -> bool:
        marks = None if self.plan is None else self.plan.hand_back
        return marks is not None and bool(marks[state])


def _layer_ends(plan: Plan) -> list[int]:
    """Return the step of an interval up to which each row of the policy is played."""
    if plan.layer_ends is not None:
        return list(plan.layer_ends)
    if plan.policy is None or np.ndim(plan.policy) == 1:
        return [plan.horizon or NEVER]
    return [*range(1, len(plan.policy)), plan.horizon or len(plan.policy)]
