"""The experience of some pairs, for a learner that has no time to go through all of them."""

from dataclasses import dataclass

from sspreg.learning.experience import Experience
from sspreg.numerics.arrays import Ints, entries_of


@dataclass(frozen=True, eq=False)
class Excerpt(Experience):
    """Its pairs are numbered from 0. Next states keep their numbers."""

    whole: Experience


def excerpt(experience: Experience, pairs: Ints) -> Excerpt:
    first, listed = entries_of(experience.first, pairs)
    sums = experience.visits[pairs], experience.cost_sum[pairs], experience.cost_square_sum[pairs]
    moves = experience.next_state[listed], experience.count[listed]
    return Excerpt(experience.states, *sums, first, *moves, experience)


def whole(experience: Experience) -> Experience:
    return experience.whole if isinstance(experience, Excerpt) else experience
