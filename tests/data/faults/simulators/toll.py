"""Wrappers that override step() around a table P."""

import gymnasium as gym
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv


class Toll(gym.Wrapper):
    def step(self, a):
        o, r, ended, cut, info = self.env.step(a)
        return o, r - 1, ended, cut, info


gym.register("Toll-v0", lambda: Toll(CliffWalkingEnv()))  # optimal cost 26
gym.register(
    "Twice-v0",
    lambda: gym.wrappers.RepeatAction(FrozenLakeEnv(desc=["SFFFG"], is_slippery=False), 2),
)  # cost=steps: 2
