"""The paper's learner: an optimistic planner with two constants."""

import numpy as np

from sspreg import Briefing, Experience, Plan, Planner, Situation


class Mine(Planner):
    """`bonus` scales its optimism. It plans again when a count has grown by the share `step`."""

    def __init__(
        self, briefing: Briefing, rng: np.random.Generator, bonus: float, step: float
    ) -> None:
        super().__init__(briefing, rng)
        self.bonus, self.step = bonus, step

    def plan(self, experience: Experience, now: Situation) -> Plan:
        first, tries = self.briefing.first_pair, experience.visits + 1
        moves = experience.dense_counts()[:, :-1] / tries[:, None]  # the rest goes to the goal
        bonus = self.bonus * np.sqrt(np.log(2 + now.steps / tries) / tries)
        cost = np.maximum(experience.mean_cost - bonus, 0.01)
        values, change = np.zeros(self.briefing.states), np.inf
        while change > 1e-3:  # well below the least cost, or a cheap loop would pass for a route
            q = cost + moves @ values
            values, before = np.minimum.reduceat(q, first[:-1]), values
            change = (values - before).max()
        policy = np.array([row.argmin() for row in np.split(q, first[1:-1])])
        return Plan(policy, visit_limits=(1 + self.step) * experience.visits)
