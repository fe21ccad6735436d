"""Gathering experience one step at a time."""

from collections import Counter

from sspreg.learning.experience import Experience, Step

_MOST_DISTINCT = 20_000  # steps that wait to be summed, as each may have a cost of its own


class StepLog:
    def __init__(self, states: int, pairs: int) -> None:
        self._summed = Experience.blank(states, pairs)
        self._waiting = Counter[Step]()

    def add(self, pair: int, next_state: int, cost: float) -> None:
        self._waiting[pair, next_state, cost] += 1
        if len(self._waiting) >= _MOST_DISTINCT:
            self._summed, self._waiting = self.experience(), Counter()

    def experience(self) -> Experience:
        """Return all that has been added. Asking changes nothing."""
        summed = self._summed
        return summed + Experience.of_steps(summed.states, len(summed.visits), self._waiting)
