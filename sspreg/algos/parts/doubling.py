"""The doubling rule: when to plan again."""

import math

import numpy as np

from sspreg.support.numerics.arrays import Ints
from sspreg.support.numerics.jit import kernel


def grown(visits: Ints, growth: float) -> Ints:
    """Return the counts at which to plan again: `growth` times these, and at least one more."""
    limits = np.empty(len(visits), np.int64)
    _grow(visits, float(growth), limits)
    return limits


@kernel
def _grow(visits: Ints, growth: float, limits: Ints) -> None:
    for pair, count in enumerate(visits):
        extra = count  # doubling is done in integers, which stay exact past 2⁵³
        if growth != 2:
            extra = math.ceil(min((growth - 1) * count * (1 - 1e-12), 4e18))
        limits[pair] = count + max(extra, 1)
