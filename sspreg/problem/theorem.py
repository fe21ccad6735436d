"""The terms of the paper's two regret bounds. Neither theorem gives its constant factor.

With ℓ = ln(K T* S A/δ), Theorem 2.2 is for a known B*, and Theorem C.3 for an unknown one:

√((B*² + B*) S A K) · ℓ   +   T*⁵ B*⁻² S² A · ℓ⁶
B* √(S A K) · ℓ           +   T*⁵ S² A · ℓ⁶        +   T*³ S³ A · ℓ⁴

The second is stated for B* ≥ 1, so a smaller B* counts as 1 in it.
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
    knows_b_star: bool = True

    @property
    def rate(self) -> float:
        """√((B*² + B*) S A), the minimax rate without √K."""
        return float(np.sqrt(self.b_star * (self.b_star + self.cost_scale) * self.pairs))

    def lower_bound(self, episodes: Any) -> Any:
        """√(B* S A K)/32 where the paper's lower bound applies, and otherwise NaN."""
        b_star = self.b_star / self.cost_scale
        is_covered = b_star <= 0.5 + 1e-9 and self.pairs >= 2 * self.states >= 4
        bound = self.cost_scale * np.sqrt(b_star * self.pairs * episodes) / 32
        return np.where(is_covered & (episodes >= b_star * self.pairs), bound, np.nan)

    @property
    def formulas(self) -> list[str]:
        if self.knows_b_star:
            return ["√((B*²+B*)SAK) ln(KT*SA/δ)", "T*⁵S²A ln⁶(KT*SA/δ)/B*²"]
        return ["B*√(SAK) ln(KT*SA/δ)", "T*⁵S²A ln⁶(KT*SA/δ)", "T*³S³A ln⁴(KT*SA/δ)"]

    def terms(self, episodes: Any) -> list[Any]:
        """The first grows like √K. With a known B* of 0, the second is infinite."""
        scale, states, pairs, time = self.cost_scale, self.states, self.pairs, self.t_star
        log, root = np.log(episodes * time * pairs / self.delta), np.sqrt(1.0 * episodes)
        second = scale * time**5 * states * pairs * log**6
        if not self.knows_b_star:
            first = max(self.b_star, scale) * np.sqrt(pairs) * root * log
            return [first, second, scale * time**3 * states**2 * pairs * log**4]
        with np.errstate(divide="ignore", over="ignore"):
            return [self.rate * root * log, second / np.square(self.b_star / scale)]


def delta_of(algo: Mapping[str, Any]) -> float:
    """Return the δ of a learner's config, if it has one."""
    delta = algo.get("delta")
    return delta if isinstance(delta, float) and 0 < delta < 1 else USUAL_DELTA
