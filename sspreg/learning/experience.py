"""What a learner has observed, and nothing else."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sspreg.support.numerics.arrays import Bools, Floats, Ints, offsets, owners
from sspreg.support.numerics.jit import helper, kernel

Step = tuple[int, int, float]  # a pair, its next state and its cost
_MOST_DISTINCT = 20_000  # steps that wait to be summed, as each may have a cost of its own


@dataclass(eq=False)  # a frozen one takes five times as long to make
class Experience:
    """Counts and cost sums for each pair. Only next states that were seen are listed.

    Pair i led `count[j]` times to `next_state[j]`, for j from `first[i]` up to `first[i + 1]`.
    """

    states: int
    visits: Ints
    cost_sum: Floats
    cost_square_sum: Floats
    first: Ints
    next_state: Ints
    count: Ints

    @classmethod
    def blank(cls, states: int, pairs: int, entries: int = 0) -> "Experience":
        """Return no experience, with room for `entries` next states."""
        visits, first = np.zeros(pairs, np.int64), np.zeros(pairs + 1, np.int64)
        listed = np.empty(entries, np.int64), np.empty(entries, np.int64)
        return cls(states, visits, np.zeros(pairs), np.zeros(pairs), first, *listed)

    @classmethod
    def of_steps(cls, states: int, pairs: int, steps: Counter[Step]) -> "Experience":
        """Return the experience of having made each of these steps so many times."""
        found, moves = cls.blank(states, pairs), Counter[tuple[int, int]]()
        for (pair, next_state, cost), times in sorted(steps.items()):
            found.visits[pair] += times
            found.cost_sum[pair] += times * cost
            found.cost_square_sum[pair] += times * (cost * cost)
            moves[pair, next_state] += times
        return replace(
            found,
            first=np.searchsorted([pair for pair, _ in moves], np.arange(pairs + 1)),
            next_state=np.array([next_state for _, next_state in moves], np.int64),
            count=np.array(list(moves.values()), np.int64),
        )

    @cached_property
    def steps(self) -> int:
        return int(np.add.reduce(self.visits))

    @property
    def mean_visits(self) -> float:
        """The steps so far, over the number of pairs in the problem."""
        return self.steps / len(self.visits)

    @cached_property
    def visits_or_one(self) -> Floats:
        """The papers' n⁺ = max(n, 1)."""
        return np.maximum(self.visits, 1.0)

    @cached_property
    def mean_cost(self) -> Floats:
        """The empirical mean cost; 0 for a pair never tried."""
        mean = np.empty(len(self.visits))
        _fill_means(self.visits, self.cost_sum, mean)
        return mean

    @property
    def cost_variance(self) -> Floats:
        """The empirical variance of the cost, with the divisor n."""
        variance = np.empty(len(self.visits))
        _fill_variances(self.visits, self.cost_sum, self.cost_square_sum, variance)
        return variance

    @cached_property
    def pair(self) -> Ints:
        """The pair of each listed next state."""
        return owners(self.first)

    @cached_property
    def probability(self) -> Floats:
        """The empirical probability of each listed next state."""
        probability = np.empty(len(self.count))
        _fill_probabilities(self.visits, self.first, self.count, probability)
        return probability

    def dense_counts(self) -> Ints:
        """Return the counts with a row for each pair, and a column for each state and the goal."""
        counts = np.zeros((len(self.visits), self.states + 1), np.int64)
        np.add.at(counts, (self.pair, self.next_state), self.count)
        return counts

    def only(self, pairs: Bools) -> "Experience":
        """Return the experience of the marked pairs, and none of the others."""
        sums = self.visits * pairs, self.cost_sum * pairs, self.cost_square_sum * pairs
        first, listed = offsets(np.diff(self.first) * pairs), pairs[self.pair]
        return Experience(self.states, *sums, first, self.next_state[listed], self.count[listed])

    def ending_at(self, sinks: Bools) -> "Experience":
        """Return this experience as if the marked states were the goal."""
        ends = np.append(sinks, True)[self.next_state]
        return replace(self, next_state=np.where(ends, self.states, self.next_state))

    def __add__(self, other: "Experience") -> "Experience":
        room = len(self.count) + len(other.count)
        first = np.empty_like(self.first)
        next_state, count = np.empty(room, np.int64), np.empty(room, np.int64)
        ours, theirs = ((e.first, e.next_state, e.count) for e in (self, other))
        size = _merge(ours, theirs, (first, next_state, count))
        return Experience(
            self.states,
            self.visits + other.visits,
            self.cost_sum + other.cost_sum,
            self.cost_square_sum + other.cost_square_sum,
            first,
            next_state[:size],
            count[:size],
        )


@kernel
def _fill_means(visits: Ints, total: Floats, mean: Floats) -> None:
    for pair in range(len(visits)):
        mean[pair] = total[pair] / max(visits[pair], 1)


@kernel
def _fill_variances(visits: Ints, total: Floats, square_total: Floats, variance: Floats) -> None:
    for pair in range(len(visits)):
        mean, square = total[pair] / max(visits[pair], 1), square_total[pair] / max(visits[pair], 1)
        is_rounding = square - mean**2 <= 1e-13 * square  # a fixed cost has no variance at all
        variance[pair] = 0.0 if is_rounding else square - mean**2


@kernel
def _fill_probabilities(visits: Ints, first: Ints, count: Ints, probability: Floats) -> None:
    for pair in range(len(visits)):
        for entry in range(first[pair], first[pair + 1]):
            probability[entry] = count[entry] / max(visits[pair], 1)


_Rows = tuple[Ints, Ints, Ints]  # first, next_state, count


@kernel
def _merge(left: _Rows, right: _Rows, merged: _Rows) -> int:
    """Merge two tables whose rows are sorted by next state, and return the number of entries."""
    left_first, left_state, left_count = left
    right_first, right_state, right_count = right
    first, next_state, count = merged
    i = j = size = first[0] = 0
    for pair in range(len(first) - 1):
        left_end, right_end = left_first[pair + 1], right_first[pair + 1]
        if j < right_end:
            i, size = left_first[pair], _copy(left, i, left_first[pair], merged, size)
        while j < right_end:
            if i < left_end and left_state[i] < right_state[j]:
                next_state[size], count[size] = left_state[i], left_count[i]
                i += 1
            else:
                next_state[size], count[size] = right_state[j], right_count[j]
                if i < left_end and left_state[i] == right_state[j]:
                    count[size] += left_count[i]
                    i += 1
                j += 1
            size += 1
        first[pair + 1] = size + left_end - i
    return _copy(left, i, left_first[-1], merged, size)


@helper
def _copy(rows: _Rows, begin: int, end: int, merged: _Rows, size: int) -> int:
    """Append these entries to `merged`, and return its new size. A long run is copied fast."""
    for offset in range(np.uint64(end - begin)):
        here, there = np.uint64(begin) + offset, np.uint64(size) + offset
        merged[1][there], merged[2][there] = rows[1][here], rows[2][here]
    return size + end - begin


class StepLog:
    """Gathers experience one step at a time."""

    def __init__(self, states: int, pairs: int) -> None:
        self._summed = Experience.blank(states, pairs)
        self._waiting = Counter[Step]()

    @classmethod
    def of(cls, seen: Experience) -> "StepLog":
        log = cls(seen.states, len(seen.visits))
        log._summed = seen
        return log

    def add(self, pair: int, next_state: int, cost: float) -> None:
        self._waiting[pair, next_state, cost] += 1
        if len(self._waiting) >= _MOST_DISTINCT:
            self._summed, self._waiting = self.experience(), Counter()

    def experience(self) -> Experience:
        """Return all that has been added. Asking changes nothing."""
        summed = self._summed
        return summed + Experience.of_steps(summed.states, len(summed.visits), self._waiting)
