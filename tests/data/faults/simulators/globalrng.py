"""One step that costs 0 or 1 by a fair coin of NumPy's global generator. Mean return -0.5."""

import gymnasium as gym
import numpy as np
from gymnasium.spaces import Discrete


class Coin(gym.Env):
    action_space, observation_space = Discrete(2), Discrete(1)

    def __init__(self, fix=False):
        if fix:
            np.random.seed(0)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}

    def step(self, a):
        return 0, -float(np.random.random() < 0.5), True, False, {}


gym.register("Coin-v0", Coin)
