"""Whole numbers in a Box of the default dtype, float32. Best return: -2."""

import gymnasium as gym
import numpy as np


class Cells(gym.Env):
    action_space, observation_space = gym.spaces.Discrete(2), gym.spaces.Box(0, 2, (1,))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x = 0
        return np.float32([0]), {}

    def step(self, a):
        self.x += a
        return np.float32([self.x]), -1.0, self.x == 2, False, {}


gym.register("Cells-v0", Cells)
