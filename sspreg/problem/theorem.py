"""The two terms of the paper's regret bound (Theorem 2.2). Its constant factor is not known.

√((B*² + B*) S A K) · ℓ   +   T*⁵ B*⁻² S² A · ℓ⁶,   where ℓ = ln(K T* S A/δ)
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

USUAL_DELTA = 0.1


class Theorem(NamedTuple):
    """SA is the number of pairs. The terms are in the problem's unit, for one K or an array."""

    b_star: float  # in the problem's unit
    t_star: float
    states: int
    pairs: int
    delta: float
    cost_scale: float  # the paper's costs are ours over this, and so at most 1

    @property
    def rate(self) -> float:
        """√((B*² + B*) S A), the leading term without √K and ℓ."""
        return float(np.sqrt(self.b_star * (self.b_star + self.cost_scale) * self.pairs))

    def leading(self, episodes: Any) -> Any:
        return self.rate * np.sqrt(1.0 * episodes) * self._logarithm(episodes)

    def lower_order(self, episodes: Any) -> Any:
        """It is infinite if B* is 0."""
        with np.errstate(divide="ignore", over="ignore"):
            size = (
                self.t_star**5 / np.square(self.b_star / self.cost_scale) * self.states * self.pairs
            )
            return self.cost_scale * size * self._logarithm(episodes) ** 6

    def _logarithm(self, episodes: Any) -> Any:
        return np.log(episodes * self.t_star * self.pairs / self.delta)


def delta_of(algo: Mapping[str, Any]) -> float:
    """Return the δ of a learner's config, if it has one."""
    delta = algo.get("delta")
    return delta if isinstance(delta, float) and 0 < delta < 1 else USUAL_DELTA
