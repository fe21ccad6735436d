"""Turning an engine's counts of outcomes into the experience that a planner is shown."""

import numpy as np

from sspreg.engine.world import plain_world
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Excerpt
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Bools, Floats, Indices, Ints, entries_of
from sspreg.support.numerics.jit import helper, kernel, trusting_kernel

_Sums = tuple[Ints, Floats, Floats]  # for each pair: its visits, its costs and their squares
_Moves = tuple[Ints, Ints, Ints]  # `first`, `next_state` and `count`, as in an experience
_Fields = tuple[_Sums, _Moves]
_Model = tuple[Ints, Ints, Floats]  # each pair's first outcome; each outcome's next state and cost


class Ledger:
    """The totals of each pair, which are brought up to date in place whenever a plan ends.

    What it hands out are copies, so a planner may keep them.
    """

    def __init__(self, problem: SSP, anywhere: bool) -> None:
        self.problem, pairs, world = problem, problem.pairs, plain_world(problem, anywhere)
        self.visits = np.zeros(pairs, np.int64)
        self._sums = self.visits, np.zeros(pairs), np.zeros(pairs)
        self._entered = np.zeros(len(world.next_state), np.int64)  # the counts that the sums hold
        self._model = problem.first_outcome, problem.next_state, problem.scaled_cost
        self._all_pairs = np.arange(pairs)
        # The outcomes of each state, and the starts as if they were the outcomes of the goal
        self._graph = (
            world.first_outcome[np.append(problem.first_pair, -1)],
            world.next_state,
        )
        self._scratch = np.zeros(problem.states + 1, bool), np.empty(problem.states + 1, np.int64)

    def snapshot(self, counts: Ints) -> tuple[Experience, Experience]:
        """Return all experience, and the part of it that is new since the last call."""
        states, pairs, room = self.problem.states, self._all_pairs, len(self.problem.cost)
        total, new = _empty(len(pairs), room), _empty(len(pairs), room)
        _snapshot(self._model, counts, self._entered, self._sums, pairs, total, new)
        return Experience(states, *_trimmed(total)), Experience(states, *_trimmed(new))

    def enter_starts(self, counts: Ints) -> None:
        """A start is new if its count has changed, so one that is taken back must be entered."""
        first = len(self.problem.cost)
        self._entered[first:] = counts[first : len(self._entered)]

    def excerpt(self, counts: Ints, began_in: int, steps: int) -> Excerpt:
        """Return the experience of the states that a plan has played, from `began_in` on."""
        found, room = _played_states(*self._graph, counts, self._entered, began_in, *self._scratch)
        states = np.sort(self._scratch[1][:found])
        first_pair, pairs = entries_of(self.problem.first_pair, states)
        total = _empty(len(pairs), room)
        _enter(self._model, counts, self._entered, self._sums, pairs, total)
        place = states, first_pair, pairs
        return Excerpt(self.problem.states, *_trimmed(total), *place, self.visits, steps)


def _empty(pairs: int, entries: int) -> _Fields:
    sums = np.empty(pairs, np.int64), np.empty(pairs), np.empty(pairs)
    moves = np.empty(pairs + 1, np.int64), np.empty(entries, np.int64), np.empty(entries, np.int64)
    return sums, moves


def _trimmed(fields: _Fields) -> tuple[Ints, Floats, Floats, Ints, Ints, Ints]:
    sums, (first, next_state, count) = fields
    size = first.item(-1)
    return *sums, first, next_state[:size], count[:size]


@trusting_kernel
def _snapshot(
    model: _Model,
    counts: Ints,
    entered: Ints,
    sums: _Sums,
    pairs: Ints,
    total: _Fields,
    new: _Fields,
) -> None:
    (first_outcome, next_state, _), ((visits, cost_sum, cost_square_sum), moves) = model, new
    moves[0][0] = 0
    for pair in pairs:
        visits[pair], cost_sum[pair], cost_square_sum[pair] = _gained(model, counts, entered, pair)
        moves[0][pair + 1] = moves[0][pair]
        for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
            if counts[outcome] > entered[outcome]:
                _list_move(moves, pair, next_state[outcome], counts[outcome] - entered[outcome])
    _enter(model, counts, entered, sums, pairs, total)


@kernel
def _enter(
    model: _Model, counts: Ints, entered: Ints, sums: _Sums, pairs: Ints, total: _Fields
) -> None:
    """Add the new counts of these pairs to `sums`, and copy their experience to `total`."""
    (first_outcome, next_state, _), ((visits, cost_sum, cost_square_sum), moves) = model, total
    moves[0][0] = 0
    for row, pair in enumerate(pairs):
        times, paid, squares = _gained(model, counts, entered, pair)
        visits[row] = sums[0][pair] = sums[0][pair] + times
        cost_sum[row] = sums[1][pair] = sums[1][pair] + paid
        cost_square_sum[row] = sums[2][pair] = sums[2][pair] + squares
        moves[0][row + 1] = moves[0][row]
        for outcome in range(first_outcome[pair], first_outcome[pair + 1] if visits[row] else 0):
            entered[outcome] = counts[outcome]
            if counts[outcome]:
                _list_move(moves, row, next_state[outcome], counts[outcome])


@helper
def _gained(model: _Model, counts: Ints, entered: Ints, pair: int) -> tuple[int, float, float]:
    """Return the visits, costs and squared costs of a pair that are not yet in the ledger."""
    first_outcome, _, cost = model
    times, paid, squares = 0, 0.0, 0.0
    for outcome in range(np.uint64(first_outcome[pair]), np.uint64(first_outcome[pair + 1])):
        new = counts[outcome] - entered[outcome]
        if new:
            times += new
            paid += new * cost[outcome]
            squares += new * cost[outcome] ** 2
    return times, paid, squares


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
