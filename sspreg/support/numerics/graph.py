"""What can be reached, and where play can stay, whatever the probabilities are."""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Bools, Indices, Ints, entries_of, owners
from sspreg.support.numerics.jit import brief_kernel


class Graph(NamedTuple):
    """States have pairs, and pairs have next states. The goal is the last state, and has none."""

    first_pair: Ints
    first_outcome: Ints
    next_state: Ints


class Sources(NamedTuple):
    """State s is led to by `row[i]`, for i from `first[s]` up to `first[s + 1]`."""

    first: Ints
    row: Indices


class Backwards(NamedTuple):
    """The outcomes that lead to each state, given by their pairs."""

    first: Ints
    pair: Indices
    state_of_pair: Ints


def backwards(graph: Graph) -> Backwards:
    sources = list_sources(graph.first_outcome, graph.next_state, len(graph.first_pair))
    return Backwards(sources.first, sources.row, owners(graph.first_pair))


def reachable(graph: Graph, allowed: Bools, sources: Bools) -> Bools:
    """Return the states, the goal left out, to which `allowed` pairs can lead from `sources`."""
    found, queue = np.concatenate((sources, [True])), np.empty(len(sources) + 1, np.int64)
    (first,) = sources.nonzero()
    queue[: len(first)] = first
    _spread(graph, allowed, found, queue, len(first))
    return found[:-1]


def only(graph: Graph, kept: Bools) -> Graph:
    """Return the graph of these pairs alone."""
    pairs = np.flatnonzero(kept)
    first_outcome, outcomes = entries_of(graph.first_outcome, pairs)
    return Graph(
        np.searchsorted(pairs, graph.first_pair), first_outcome, graph.next_state[outcomes]
    )


def can_end(graph: Graph) -> Bools:
    """Return the states from which the goal can be reached at all."""
    return _leading_to(graph, np.arange(len(graph.first_pair)) == len(graph.first_pair) - 1)


def can_reach(graph: Graph, targets: Bools) -> Bools:
    """Return the `targets`, and the states from which one can be reached."""
    return _leading_to(graph, np.append(targets, False))


def _leading_to(graph: Graph, targets: Bools) -> Bools:
    edges, size = backwards(graph), len(graph.first_pair)
    reverse = Graph(np.arange(size + 1), edges.first, edges.state_of_pair[edges.pair])
    for array in reverse:
        array.setflags(write=False)  # as a problem's are, so that one compiled search serves both
    return reachable(reverse, np.ones(size, bool), targets)[:-1]


def staying(graph: Graph, allowed: Bools) -> Bools:
    """Return the `allowed` pairs with which play can surely go on for ever, and never end."""
    edges, kept = backwards(graph), allowed.copy()
    left = np.bincount(edges.state_of_pair[kept], minlength=len(graph.first_pair))
    gone = np.flatnonzero(left == 0)  # the goal among them
    stack = np.empty(len(left), np.int64)
    stack[: len(gone)] = gone
    _peel(edges, kept, left, stack, len(gone))
    return kept


def looping(graph: Graph, allowed: Bools) -> Bools:
    """Return the `allowed` pairs that can surely be played again and again, for ever.

    They make up the *end components*. A pair that only leads to one is not among them.
    """
    kept = staying(graph, allowed)
    while kept.any() and (leaving := strong_parts(graph, kept).leaving).any():
        kept = staying(graph, kept & ~leaving)
    return kept


class Parts(NamedTuple):
    of_state: Ints  # the number of its strongly connected component
    leaving: Bools  # the pairs that can lead from one to another


def strong_parts(graph: Graph, kept: Bools) -> Parts:
    """Return the strongly connected components that the `kept` pairs make."""
    # Checking a config imports this file, and need not wait for SciPy.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    own, size = only(graph, kept), len(graph.first_pair)
    pair = owners(own.first_outcome)
    tails, heads = owners(own.first_pair)[pair], own.next_state
    moves = csr_array((np.ones(len(pair)), (tails, heads)), (size, size))
    moves.sum_duplicates()  # SciPy 1.13 leaves them in, and then never finds the components
    _, part = connected_components(moves, connection="strong")
    leaving = np.zeros_like(kept)
    leaving[np.flatnonzero(kept)[pair[part[tails] != part[heads]]]] = True
    return Parts(part, leaving)


@brief_kernel
def _spread(graph: Graph, allowed: Bools, found: Bools, queue: Ints, size: int) -> None:
    while size:
        size -= 1
        state = queue[size]
        for pair in range(graph.first_pair[state], graph.first_pair[state + 1]):
            for outcome in range(graph.first_outcome[pair], graph.first_outcome[pair + 1]):
                if allowed[pair] and not found[graph.next_state[outcome]]:
                    found[graph.next_state[outcome]], queue[size] = True, graph.next_state[outcome]
                    size += 1


@brief_kernel
def _peel(edges: Backwards, kept: Bools, left: Ints, stack: Ints, size: int) -> None:
    """Drop the pairs that lead to a state on the stack. A state with none `left` joins it."""
    while size:
        size -= 1
        head = stack[size]
        for pair in edges.pair[edges.first[head] : edges.first[head + 1]]:
            if kept[pair]:
                state = edges.state_of_pair[pair]
                kept[pair] = False
                left[state] -= 1
                if left[state] == 0:
                    stack[size] = state
                    size += 1


def list_sources(first_entry: Ints, next_state: Ints, states: int) -> Sources:
    """Sort the entries of all rows by their next state, which is below `states`, by counting."""
    first = np.zeros(states + 2, np.int64)
    np.cumsum(np.bincount(next_state, minlength=states), out=first[2:])
    row = np.empty(len(next_state), np.uint32)
    _fill(first_entry, next_state, first[1:], row)
    return Sources(first[:-1], row)


@brief_kernel
def _fill(first_entry: Ints, next_state: Ints, cursor: Ints, rows: Indices) -> None:
    """Each state's cursor moves from where its list starts to where the next state's does."""
    for row in range(len(first_entry) - 1):
        for entry in range(first_entry[row], first_entry[row + 1]):
            rows[cursor[next_state[entry]]] = row
            cursor[next_state[entry]] += 1
