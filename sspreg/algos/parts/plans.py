"""Two choices that every plan makes: among equally good actions, and when to plan again."""

import math

import numpy as np

from sspreg.algos.parts.settings import Ties
from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, Ints, Words
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.sampling import below


def tie_ranks(ties: Ties, experience: Experience, rng: np.random.Generator) -> Floats:
    """Rank the pairs for one plan. Of equally good actions, the first of lowest rank is played."""
    if ties == "random":
        return rng.random(len(experience.visits))
    if ties == "least_visited":
        return experience.visits.astype(float)
    return np.arange(len(experience.visits), dtype=np.float64) * (1 if ties == "first" else -1)


def grown(visits: Ints, growth: float) -> Ints:
    """Return the counts at which to plan again: `growth` times these, and at least one more."""
    limits = np.empty(len(visits), np.int64)
    _grow(visits, float(growth), limits)
    return limits


@helper
def beats(value: float, rank: float, best: float, best_rank: float) -> bool:
    return value < best or (value == best and rank < best_rank)


@helper
def any_least(values: Floats, first: int, end: int, stream: Words) -> int:
    """Return the index of a least value from `first` up to `end`, each with the same chance."""
    chosen, tied = first, 1
    for index in range(first + 1, end):
        if values[index] < values[chosen]:
            chosen, tied = index, 1
        elif values[index] == values[chosen]:
            tied += 1
            if below(stream, tied) == 0:
                chosen = index
    return chosen


@kernel
def _grow(visits: Ints, growth: float, limits: Ints) -> None:
    for pair, count in enumerate(visits):
        extra = count  # doubling is done in integers, which stay exact past 2⁵³
        if growth != 2:
            extra = math.ceil(min((growth - 1) * count * (1 - 1e-12), 4e18))
        limits[pair] = count + max(extra, 1)
