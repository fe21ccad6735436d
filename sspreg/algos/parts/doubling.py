"""The doubling rule: when to plan again."""

import numpy as np

from sspreg.numerics.arrays import Ints


def grown(visits: Ints, growth: float) -> Ints:
    """Return the counts at which to plan again: `growth` times these, and at least one more."""
    if growth == 2:  # in integers, which stay exact past 2⁵³
        return np.maximum(2 * visits, 1)
    extra = np.ceil(np.minimum((growth - 1) * visits * (1 - 1e-12), 4e18)).astype(np.int64)
    return visits + np.maximum(extra, 1)
