"""Policy optimisation: a planner whose policy is randomised, and moves a little with each plan."""

import numpy as np

from sspreg import Briefing, Experience, Plan, Planner, Situation


class PolicyOptimiser(Planner):
    def __init__(self, briefing: Briefing, rng: np.random.Generator, rate: float = 1.0) -> None:
        super().__init__(briefing, rng)
        self.rate = rate
        self.scores = np.zeros(briefing.pairs)  # the sum of each pair's advantages so far

    def plan(self, experience: Experience, now: Situation) -> Plan:
        first, actions = self.briefing.first_pair[:-1], self.briefing.actions
        tries = experience.visits + 1
        # An optimistic model: one imagined try of each pair reached the goal for free.
        moves, cost = (
            experience.dense_counts()[:, :-1] / tries[:, None],
            experience.cost_sum / tries,
        )
        weights = self.softmax()
        chain = np.add.reduceat(weights[:, None] * moves, first)
        values = np.linalg.solve(np.eye(len(first)) - chain, np.add.reduceat(weights * cost, first))
        # A step of mirror descent, which is the method of exponential weights in each state
        advantages = cost + moves @ values - np.repeat(values, actions)
        self.scores += np.clip(advantages, -1, 1)
        return Plan(weights=self.softmax(), visit_limits=1.2 * experience.visits)

    def softmax(self) -> np.ndarray:
        first, actions = self.briefing.first_pair[:-1], self.briefing.actions
        least = np.repeat(np.minimum.reduceat(self.scores, first), actions)
        odds = np.exp(-self.rate * (self.scores - least))
        return odds / np.repeat(np.add.reduceat(odds, first), actions)
