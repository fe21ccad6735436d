"""Any problem as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Discrete

from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Floats


class SSPEnv(gymnasium.Env[Any, Any]):
    """Observations are state numbers, with the goal last, and the reward is minus the cost.

    In a state with fewer actions than the action space, action numbers wrap around, and
    `info["action_mask"]` marks those that are distinct.
    """

    def __init__(self, problem: SSP) -> None:
        self.problem = problem
        self._actions = np.append(np.diff(problem.first_pair), 0)
        self.observation_space = Discrete(problem.states + 1)
        self.action_space = Discrete(int(self._actions.max()))
        self._numbers = np.arange(self._actions.max())
        self._state = problem.states

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        super().reset(seed=seed)
        self._state = self._draw(self.problem.start)
        return self._state, self._info()

    def step(self, action: Any) -> tuple[int, float, bool, bool, dict[str, Any]]:
        problem, reward = self.problem, 0.0
        if not self.action_space.contains(action):
            raise ValueError(f"{action!r} is not an action of {self.action_space}")
        if self._state != problem.states:
            pair = problem.first_pair[self._state] + int(action) % self._actions[self._state]
            first, end = problem.first_outcome[pair : pair + 2]
            outcome = first + self._draw(problem.probability[first:end])
            self._state, reward = int(problem.next_state[outcome]), -float(problem.cost[outcome])
        return self._state, reward, self._state == problem.states, False, self._info()

    def _draw(self, probabilities: Floats) -> int:
        return int(self.np_random.choice(len(probabilities), p=probabilities))

    def _info(self) -> dict[str, Any]:
        return {"action_mask": (self._numbers < self._actions[self._state]).astype(np.int8)}
