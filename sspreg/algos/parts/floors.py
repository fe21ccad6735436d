"""A price for free loops."""

import numpy as np

from sspreg.learning.experience import Experience
from sspreg.numerics.arrays import Floats


def loop_floors(scale: float, floor: float, experience: Experience, episodes: int) -> Floats:
    """Return scale · k^(−1/3) for pairs that cost at most `floor` and are played in a loop, or 0.

    The papers' own floors end a free loop too, but only after millions of steps or far more.
    """
    looping = (experience.mean_cost <= floor) & (experience.visits > 100 * (episodes + 1))
    return np.where(looping, scale / (episodes + 1) ** (1 / 3), 0.0)
