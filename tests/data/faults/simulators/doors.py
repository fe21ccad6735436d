"""Which of four doors is free is drawn when the environment is made, as a maze's walls may be."""

import gymnasium as gym
from gymnasium.spaces import Discrete


class Doors(gym.Env):
    action_space, observation_space = Discrete(4), Discrete(1)

    def __init__(self):
        self.free = int(self.np_random.integers(4))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}

    def step(self, a):
        return 0, -float(a != self.free), True, False, {}


gym.register("Doors-v0", Doors)
