"""MultiDiscrete observations. The docs' recipe should give a dict with order[0, 0] == 1."""

import gymnasium as gym
import numpy as np


class Pairs(gym.Env):
    action_space, observation_space = gym.spaces.Discrete(2), gym.spaces.MultiDiscrete([2, 2])

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return np.array([0, 0]), {}

    def step(self, a):
        return np.array([a, 0]), -1.0, a == 1, False, {}


gym.register("Pairs-v0", Pairs)
