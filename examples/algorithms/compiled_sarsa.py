"""An agent at full speed: numba compiles `act` and `observe`."""

import numpy as np

from sspreg import Briefing, CompiledAgent


class CompiledSarsa(CompiledAgent):
    def __init__(self, briefing: Briefing, rng: np.random.Generator, epsilon: float = 0.05) -> None:
        super().__init__(briefing, rng)
        self.epsilon = epsilon
        self.actions = np.append(briefing.actions, 1)  # the goal is last
        self.q = np.zeros((briefing.states + 1, briefing.most_actions))

    def act(self, state: int) -> int:
        if self.rng.random() < self.epsilon:
            return int(self.rng.random() * self.actions[state])
        return best(self, state)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        future = (1 - self.epsilon) * self.q[next_state, best(self, next_state)]
        for other in range(self.actions[next_state]):
            future += self.epsilon * self.q[next_state, other] / self.actions[next_state]
        self.q[state, action] += 0.1 * (cost + future - self.q[state, action])

    def final_actions(self) -> np.ndarray:
        return np.array([best(self, state) for state in range(self.briefing.states)])

    def trace(self) -> dict[str, float | None]:
        return {"largest_q": self.q.max()}


def best(agent: CompiledSarsa, state: int) -> int:
    found = 0
    for action in range(1, agent.actions[state]):
        if agent.q[state, action] < agent.q[state, found]:
            found = action
    return found
