"""Simulators whose randomness does not follow the seed, and one in which waiting is cheap."""

import gymnasium as gym
import numpy as np
from gymnasium.spaces import Discrete


class OneStep(gym.Env):
    observation_space, action_space = Discrete(2), Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}


class Fixed(OneStep):
    """Its own generator always has the same seed. Both actions are optimal."""

    def __init__(self):
        self.rng = np.random.default_rng(42)

    def step(self, action):
        return 0, -float(self.rng.random() < 0.4), True, False, {}


class Drawn(OneStep):
    """Its own generator has no seed, and draws another problem for each copy."""

    def __init__(self):
        self.rng = np.random.default_rng()
        self.chances = self.rng.random(2)

    def step(self, action):
        return 0, -float(self.rng.random() < self.chances[action]), True, False, {}


class Reseeded(OneStep):
    """A reset without a seed goes back to the seed 0."""

    def reset(self, *, seed=None, options=None):
        return super().reset(seed=seed or 0)

    def step(self, action):
        return 0, -float(self.np_random.random() < (0.5, 0.4)[action]), True, False, {}


class Wait(OneStep):
    """Waiting costs 0.1 and the goal costs 5."""

    def step(self, action):
        return (0, -5.0, True, False, {}) if action else (0, -0.1, False, False, {})


for kind in (Fixed, Drawn, Reseeded):
    gym.register(f"{kind.__name__}-v0", entry_point=kind)
gym.register("Wait-v0", entry_point=Wait, max_episode_steps=10)
