"""A finite-horizon learner. The reduction makes an SSP learner of it."""

import numpy as np

from sspreg import Experience, FiniteHorizonLearner, Plan, PlanEstimates


class Hoeffding(FiniteHorizonLearner):
    def plan(self, experience: Experience, interval: int) -> Plan:
        task, first, tries = self.briefing, self.briefing.first_pair, experience.visits_or_one
        moves = experience.dense_counts()[:, :-1] / tries[:, None]  # the goal is worth 0
        cost = experience.mean_cost - 0.02 * task.bound / np.sqrt(tries)
        state = np.repeat(np.arange(task.states), task.actions)
        policy, values = np.empty((task.horizon, task.states), dtype=int), task.terminal_costs
        lower, action_values = np.empty(policy.shape), np.empty((task.horizon, task.pairs))
        for step in reversed(range(task.horizon)):
            q = cost + moves @ values
            best = np.lexsort((q, state))[first[:-1]]
            policy[step], values = best - first[:-1], np.maximum(q[best], 0)
            lower[step], action_values[step] = values, q
        self.believed = PlanEstimates(lower, action_values=action_values, costs=cost)
        return Plan(policy, visit_limits=2 * experience.visits)

    def estimates(self, experience: Experience) -> PlanEstimates:
        """Optional: with this, `sspreg audit` checks whether the learner is admissible."""
        return self.believed
