"""One step. Best return: -0.1 for Sum-v0, and 0.1 / (1 - discount) for Single-v0."""

import gymnasium as gym
import numpy as np
from gymnasium.spaces import Discrete


class Sum(gym.Env):
    action_space, observation_space = Discrete(2), Discrete(1)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}

    def step(self, a):
        return 0, -0.1 - 0.2 * a, True, False, {}


class Single(Sum):
    def step(self, a):
        return 0, np.float32(0.1 * a), False, False, {}


gym.register("Sum-v0", Sum)
gym.register("Single-v0", Single)
