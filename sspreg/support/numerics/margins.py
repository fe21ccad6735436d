"""The half-width of a mean's Student-t interval."""

import math
from typing import Any

import numpy as np
from scipy.special import stdtrit  # the function behind scipy.stats.t.ppf, far quicker to import

from sspreg.support.numerics.arrays import Floats

ERROR = 0.05


def margin(samples: Floats, error: float = ERROR) -> Any:
    """The half-width for the mean along the first axis, which misses with the chance `error`."""
    count = len(samples)
    if count < 2:
        return np.full(samples.shape[1:], math.nan)
    return stdtrit(count - 1, 1 - error / 2) * samples.std(axis=0, ddof=1) / math.sqrt(count)
