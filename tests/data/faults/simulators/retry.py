"""The state counts the failures so far, and the time limit is four attempts.

Always backing off costs 4 without the limit, and 3.75 within it. Failing over is never right.
"""

import gymnasium as gym
from gymnasium.spaces import Discrete

COST, CHANCE = (1, 2, 30), (0.2, 0.5, 0.99)  # retry at once, back off, fail over


class Retry(gym.Env):
    observation_space, action_space = Discrete(50), Discrete(3)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.failures = 0
        return 0, {}

    def step(self, action):
        self.failures += 1
        return (
            self.failures,
            -COST[action],
            bool(self.np_random.random() < CHANCE[action]),
            False,
            {},
        )


gym.register("Retry-v0", Retry, max_episode_steps=4)
