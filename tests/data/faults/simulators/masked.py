"""Three gates. The express (action 1) exists only at the last one, as info["action_mask"] says."""

import gymnasium as gym
import numpy as np
from gymnasium.spaces import Discrete


class Gates(gym.Env):
    """Best return with legal actions: -2 -2 -1 = -5. The caller is trusted to obey the mask."""

    action_space, observation_space = Discrete(2), Discrete(4)

    def __init__(self, strict=False):
        self.strict = strict

    def info(self):
        return {"action_mask": np.array([1, self.at == 2], np.int8)}

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.at = 0
        return 0, self.info()

    def step(self, a):
        if self.strict and not self.info()["action_mask"][a]:
            raise ValueError("masked action")
        self.at = 3 if a else self.at + 1
        return self.at, (-2.0, -1.0)[a], self.at == 3, False, self.info()


gym.register("Gates-v0", Gates)
