"""A library's environment behind the user's wrapper. Best return: -13 * PRICE."""

import gymnasium as gym
from gymnasium.envs.toy_text import CliffWalkingEnv

PRICE = 1.0


class Priced(gym.RewardWrapper):
    def reward(self, r):
        return -PRICE if r == -1 else -5.0


gym.register("Priced-v0", lambda: Priced(CliffWalkingEnv()))
