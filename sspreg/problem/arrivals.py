"""The states from which the goal, or a set of targets, can surely be reached.

A state is lost if no safe pairs lead from it to a target, and a pair is safe until it risks a lost
state. So each loss can bring another. Every state keeps its way to a target, and after a loss only
the states whose way went through it search again.
"""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Bools, Ints
from sspreg.support.numerics.graph import Backwards, Graph, backwards, can_end
from sspreg.support.numerics.jit import helper, kernel

_NONE = -1


class _Ways(NamedTuple):
    safe: Bools  # for each pair
    arriving: Bools  # for each state and the goal
    pair: Ints  # the first pair of each arriving state's way; a target has none
    towards: Ints  # the next state on that way
    searching: Ints  # scratch space: the states that have no way at present
    queue: Ints  # scratch space


class Arrivals:
    """Which states surely arrive, as the targets become fewer. The goal is always a target."""

    def __init__(self, graph: Graph, allowed: Bools, targets: Bools) -> None:
        self._graph, self._edges = graph, backwards(graph)
        size = len(graph.first_pair)
        self._ways = _Ways(
            safe=allowed.copy(),
            arriving=np.ones(size, bool),
            pair=np.full(size, _NONE),
            towards=np.full(size, _NONE),
            searching=np.empty(size, np.int64),
            queue=np.empty(size, np.int64),
        )
        self.arriving = self._ways.arriving[:-1]  # a view, which stays up to date
        self.safe = self._ways.safe  # the allowed pairs that cannot lead out of those states
        self.searches = 0  # how many times a state has looked for a way
        self.drop_targets(np.flatnonzero(~targets))

    def drop_targets(self, states: Ints) -> None:
        """These states, each a target until now, are targets no more."""
        self._ways.arriving[states] = False
        self._ways.searching[: len(states)] = states
        self.searches += _find_ways(self._graph, self._edges, self._ways, len(states))


def surely_arriving(graph: Graph, allowed: Bools) -> tuple[Bools, Bools]:
    """Return the states from which `allowed` pairs surely reach the goal, and the safe pairs."""
    if allowed.all() and (arriving := can_end(graph)).all():  # as usual; then nothing is a risk
        return arriving, allowed
    found = Arrivals(graph, allowed, np.zeros(len(graph.first_pair) - 1, bool))
    return found.arriving, found.safe


@kernel
def _find_ways(graph: Graph, edges: Backwards, ways: _Ways, count: int) -> int:
    """Find a way for each of `count` searching states, or lose it. Return the searches made."""
    searches = 0
    while count:
        count = _add_followers(edges, ways, count)
        searches += count
        found = 0
        for state in ways.searching[:count]:
            if _step_out(graph, ways, state):
                ways.queue[found] = state
                found += 1
        _arrive(edges, ways, found)
        count = _lose(edges, ways, count)
    return searches


@helper
def _add_followers(edges: Backwards, ways: _Ways, count: int) -> int:
    """A state whose way goes through a searching one must search too. Return the new count."""
    index = 0
    while index < count:
        head = ways.searching[index]
        for pair in edges.pair[edges.first[head] : edges.first[head + 1]]:
            state = edges.state_of_pair[pair]
            if ways.arriving[state] and ways.towards[state] == head:
                ways.arriving[state], ways.searching[count] = False, state
                count += 1
        index += 1
    return count


@helper
def _step_out(graph: Graph, ways: _Ways, state: int) -> bool:
    """Look for a safe step to an arriving state."""
    for pair in range(graph.first_pair[state], graph.first_pair[state + 1]):
        if ways.safe[pair]:
            for outcome in range(graph.first_outcome[pair], graph.first_outcome[pair + 1]):
                if ways.arriving[graph.next_state[outcome]]:
                    ways.pair[state], ways.towards[state] = pair, graph.next_state[outcome]
                    return True
    return False


@helper
def _arrive(edges: Backwards, ways: _Ways, size: int) -> None:
    """Search back from the queue's states, breadth first: short ways are seldom cut."""
    for state in ways.queue[:size]:
        ways.arriving[state] = True
    index = 0
    while index < size:
        head = ways.queue[index]
        for pair in edges.pair[edges.first[head] : edges.first[head + 1]]:
            state = edges.state_of_pair[pair]
            if ways.safe[pair] and not ways.arriving[state]:
                ways.arriving[state], ways.queue[size] = True, state
                ways.pair[state], ways.towards[state] = pair, head
                size += 1
        index += 1


@helper
def _lose(edges: Backwards, ways: _Ways, count: int) -> int:
    """Give up the pairs that risk a state which found no way. Return how many must search anew."""
    lost = 0
    for index in range(count):
        if not ways.arriving[ways.searching[index]]:
            ways.queue[lost] = ways.searching[index]
            lost += 1
    count = 0
    for head in ways.queue[:lost]:
        for pair in edges.pair[edges.first[head] : edges.first[head + 1]]:
            state = edges.state_of_pair[pair]
            ways.safe[pair] = False
            if ways.arriving[state] and ways.pair[state] == pair:
                ways.arriving[state], ways.searching[count] = False, state
                count += 1
    return count
