from typing import ClassVar

import gymnasium as gym


class Hall(gym.Env):
    """Starts in room 0 or 1, each with chance 1/2; every step costs 1."""

    observation_space, action_space = gym.spaces.Discrete(3), gym.spaces.Discrete(1)
    P: ClassVar = {
        0: {0: [(1.0, 1, -1.0, False)]},
        1: {0: [(1.0, 2, -1.0, True)]},
        2: {0: [(1.0, 2, 0.0, True)]},
    }

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.s = int(self.np_random.integers(2))
        return self.s, {}

    def step(self, action):
        _, self.s, reward, done = self.P[self.s][action][0]
        return self.s, reward, done, False, {}


gym.register("Hall-v0", entry_point=Hall)
