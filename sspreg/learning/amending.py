"""Amending a plan in the states that were just played, at a cost that does not grow with S.

On a large problem a plan may last a hundred steps, and touch few of the states. A built-in planner
that would change only those states can say so. It is then shown only their experience.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from sspreg.learning.experience import Experience
from sspreg.learning.plan import Plan
from sspreg.support.numerics.arrays import Ints, entries_of


@dataclass(frozen=True, eq=False)
class Excerpt(Experience):
    """All experience of some states. Its pairs are numbered from 0, but next states are not."""

    of_states: Ints  # in rising order
    first_pair: Ints  # where each of those states begins among the excerpt's pairs
    pairs: Ints  # the number that each of its pairs has in the problem
    all_visits: Ints  # of every pair of the problem; they hold only until the next step
    all_steps: int

    @property
    def mean_visits(self) -> float:
        return self.all_steps / len(self.all_visits)


def excerpt(whole: Experience, first_pair: Ints, states: Ints) -> Excerpt:
    own_first_pair, pairs = entries_of(first_pair, states)
    first, listed = entries_of(whole.first, pairs)
    sums = whole.visits[pairs], whole.cost_sum[pairs], whole.cost_square_sum[pairs]
    moves = first, whole.next_state[listed], whole.count[listed]
    place = states, own_first_pair, pairs
    return Excerpt(whole.states, *sums, *moves, *place, whole.visits, whole.steps)


class Amender(ABC):
    """A learner whose `plan` sometimes only amends its last plan. Both ways give the same plan."""

    @abstractmethod
    def can_amend(self, steps: int) -> bool:
        """Whether a plan made after this many steps changes only the states played since."""

    @abstractmethod
    def amend(self, played: Excerpt, interval: int) -> Plan:
        """Return the actions of the excerpt's states, and the visit limits of its pairs."""
