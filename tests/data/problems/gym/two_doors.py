"""Both actions end the episode in state 1. The toll door is sure, and the other often sticks."""

from typing import ClassVar

import gymnasium as gym


class TwoDoors(gym.Env):
    observation_space, action_space = gym.spaces.Discrete(2), gym.spaces.Discrete(2)
    P: ClassVar = {
        0: {0: [(1.0, 1, -3.0, True)], 1: [(0.2, 1, -1.0, True), (0.8, 0, -1.0, False)]},
        1: {0: [(1.0, 1, 0.0, True)], 1: [(1.0, 1, 0.0, True)]},
    }

    def reset(self, seed=None, options=None):
        return 0, {}


gym.register("TwoDoors-v0", TwoDoors)
