"""The API before gym 0.26. Best return -1, or a refusal that names the old API."""

import gymnasium as gym


class Old(gym.Env):
    action_space, observation_space = gym.spaces.Discrete(2), gym.spaces.Discrete(2)

    def reset(self, seed=None, options=None):
        return 0

    def step(self, a):
        return a, -1.0, a == 1, {}


gym.register("Old-v0", Old)
