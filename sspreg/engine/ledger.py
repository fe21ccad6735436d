"""Turning an engine's counts of outcomes into the experience that a planner is shown."""

import numpy as np

from sspreg.engine.world import plain_world
from sspreg.learning.amending import Excerpt
from sspreg.learning.experience import Experience
from sspreg.numerics.arrays import Bools, Floats, Indices, Ints, entries_of
from sspreg.numerics.jit import helper, kernel
from sspreg.problem.model import SSP

_Sums = tuple[Ints, Floats, Floats]  # for each pair: its visits, its costs and their squares
_Moves = tuple[Ints, Ints, Ints]  # `first`, `next_state` and `count`, as in an experience
_Fields = tuple[_Sums, _Moves]
_Arrays = tuple[Ints, Floats, Floats, Ints, Ints, Ints]  # both, as `Experience` takes them


class Ledger:
    """The totals of each pair, which are brought up to date in place whenever a plan ends.

    What it hands out are copies, so a planner may keep them.
    """

    def __init__(self, problem: SSP) -> None:
        self.problem, pairs, world = problem, problem.pairs, plain_world(problem)
        self.visits = np.zeros(pairs, np.int64)
        self._sums = self.visits, np.zeros(pairs), np.zeros(pairs)
        self._entered = np.zeros(len(world.next_state), np.int64)  # the counts that the sums hold
        self._model = problem.first_outcome, problem.next_state, problem.scaled_cost
        self._all_pairs = np.arange(pairs)
        # The outcomes of each state, and the starts as if they were the outcomes of the goal
        self._graph = (
            world.first_outcome[np.append(problem.first_pair, pairs + 1)],
            world.next_state,
        )
        self._scratch = np.zeros(problem.states + 1, bool), np.empty(problem.states + 1, np.int64)

    def snapshot(self, counts: Ints) -> tuple[Experience, Experience]:
        """Return all experience, and the part of it that is new since the last call."""
        total, new = self._enter(counts, self._all_pairs, len(self.problem.cost))
        return Experience(self.problem.states, *total), Experience(self.problem.states, *new)

    def excerpt(self, counts: Ints, began_in: int, steps: int) -> Excerpt:
        """Return the experience of the states that a plan has played, from `began_in` on."""
        found, entries = _played_states(
            *self._graph, counts, self._entered, began_in, *self._scratch
        )
        states = np.sort(self._scratch[1][:found])
        first_pair, pairs = entries_of(self.problem.first_pair, states)
        total, _ = self._enter(counts, pairs, entries)
        return Excerpt(self.problem.states, *total, states, first_pair, pairs, self.visits, steps)

    def _enter(self, counts: Ints, pairs: Ints, entries: int) -> tuple[_Arrays, _Arrays]:
        """Bring these pairs up to date. Return their experience and its new part, as arrays."""
        total, new = _empty(len(pairs), entries), _empty(len(pairs), entries)
        _enter(self._model, counts, self._entered, self._sums, pairs, total, new)
        return _trimmed(total), _trimmed(new)


def _empty(pairs: int, entries: int) -> _Fields:
    sums = np.empty(pairs, np.int64), np.empty(pairs), np.empty(pairs)
    moves = np.empty(pairs + 1, np.int64), np.empty(entries, np.int64), np.empty(entries, np.int64)
    return sums, moves


def _trimmed(fields: _Fields) -> _Arrays:
    sums, (first, next_state, count) = fields
    size = first.item(-1)
    return *sums, first, next_state[:size], count[:size]


@kernel
def _enter(
    model: tuple[Ints, Ints, Floats],
    counts: Ints,
    entered: Ints,
    sums: _Sums,
    pairs: Ints,
    total: _Fields,
    new: _Fields,
) -> None:
    (first_outcome, next_state, cost), (visits, cost_sum, cost_square_sum) = model, sums
    (total_sums, total_moves), (new_sums, new_moves) = total, new
    total_first, new_first = total_moves[0], new_moves[0]
    total_first[0] = new_first[0] = 0
    for row, pair in enumerate(pairs):
        times, paid, squares = 0, 0.0, 0.0
        total_first[row + 1], new_first[row + 1] = total_first[row], new_first[row]
        for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
            if counts[outcome]:
                _list_move(total_moves, row, next_state[outcome], counts[outcome])
            gained = counts[outcome] - entered[outcome]
            if gained:
                _list_move(new_moves, row, next_state[outcome], gained)
                entered[outcome] = counts[outcome]
                times += gained
                paid += gained * cost[outcome]
                squares += gained * cost[outcome] ** 2
        visits[pair] += times
        cost_sum[pair] += paid
        cost_square_sum[pair] += squares
        _set_sums(new_sums, row, times, paid, squares)
        _set_sums(total_sums, row, visits[pair], cost_sum[pair], cost_square_sum[pair])


@helper
def _set_sums(sums: _Sums, row: int, visits: int, cost_sum: float, cost_square_sum: float) -> None:
    sums[0][row], sums[1][row], sums[2][row] = visits, cost_sum, cost_square_sum


@helper
def _list_move(moves: _Moves, row: int, state: int, times: int) -> None:
    """Add to the last row. Outcomes that differ only in their cost are adjacent, and are merged."""
    first, next_state, count = moves
    end = first[row + 1]
    if end > first[row] and next_state[end - 1] == state:
        count[end - 1] += times
    else:
        next_state[end], count[end], first[row + 1] = state, times, end + 1


@kernel
def _played_states(
    first_outcome: Ints,
    next_state: Indices,
    counts: Ints,
    entered: Ints,
    began_in: int,
    queued: Bools,
    queue: Ints,
) -> tuple[int, int]:
    """Leave the states that have new counts in `queue`. Return how many, and how many outcomes.

    Play moves only along outcomes whose counts rise. So a search along those finds every such
    state, from the state in which the plan began and from the starts of its episodes.
    """
    goal = len(queued) - 1
    queue[0], queue[1] = goal, began_in
    queued[goal] = queued[began_in] = True
    searched, size = 0, 2
    while searched < size:
        state = queue[searched]
        searched += 1
        for outcome in range(first_outcome[state], first_outcome[state + 1]):
            if counts[outcome] != entered[outcome] and not queued[next_state[outcome]]:
                queued[next_state[outcome]], queue[size] = True, next_state[outcome]
                size += 1
    found = outcomes = 0
    for state in queue[:size]:
        queued[state], first, end = False, first_outcome[state], first_outcome[state + 1]
        if state == goal:
            for outcome in range(first, end):
                entered[outcome] = counts[outcome]
        elif _any_new(counts, entered, first, end):  # it may only have been arrived in
            queue[found] = state
            found, outcomes = found + 1, outcomes + end - first
    return found, outcomes


@helper
def _any_new(counts: Ints, entered: Ints, first: int, end: int) -> bool:
    while first < end and counts[first] == entered[first]:
        first += 1
    return first < end
