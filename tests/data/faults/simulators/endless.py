"""A shop that never closes, with a time limit of 30 days. The best 30-day return is -59.6."""

import gymnasium as gym
from gymnasium.spaces import Discrete


class Endless(gym.Env):
    observation_space, action_space = Discrete(6), Discrete(4)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.stock = 0
        return 0, {}

    def step(self, order):
        shelf, customers = min(self.stock + order, 5), int(self.np_random.integers(4))
        self.stock = int(max(shelf - customers, 0))
        return (
            self.stock,
            -(2 * (order > 0) + 0.5 * self.stock + 3 * max(customers - shelf, 0)),
            False,
            False,
            {},
        )


gym.register("Endless-v0", Endless, max_episode_steps=30)
