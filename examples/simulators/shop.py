"""A shop's week: order up to 3 loaves each morning, and sell to a random number of customers."""

from typing import Any

import gymnasium
from gymnasium.spaces import Discrete, Tuple


class Shop(gymnasium.Env[Any, Any]):
    observation_space = Tuple((Discrete(8), Discrete(6)))  # the day, and the loaves on the shelf
    action_space = Discrete(4)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.day = self.stock = 0
        return (self.day, self.stock), {}

    def step(self, order: int) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        shelf, customers = min(self.stock + order, 5), int(self.np_random.integers(4))
        self.day, self.stock = self.day + 1, max(shelf - customers, 0)
        cost = 2 * (order > 0) + 0.5 * self.stock + 3 * max(customers - shelf, 0)
        return (self.day, self.stock), -cost, self.day == 7, False, {}


gymnasium.register("Shop-v0", Shop)  # type: ignore[arg-type]
