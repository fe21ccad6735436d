"""An agent: it is asked for an action at every step."""

import numpy as np

from sspreg import Agent, Briefing


class ExpectedSarsa(Agent):
    def __init__(self, briefing: Briefing, rng: np.random.Generator, epsilon: float = 0.05) -> None:
        super().__init__(briefing, rng)
        self.epsilon = epsilon
        self.q = [[0.0] * actions for actions in briefing.actions] + [[0.0]]  # the goal is last

    def act(self, state: int) -> int:
        row = self.q[state]
        explore = self.rng.random() < self.epsilon
        return int(self.rng.integers(len(row))) if explore else row.index(min(row))

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        row = self.q[next_state]
        future = (1 - self.epsilon) * min(row) + self.epsilon * sum(row) / len(row)
        self.q[state][action] += 0.1 * (cost + future - self.q[state][action])
