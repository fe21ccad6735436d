"""What can be reached, and what can surely be reached, whatever the probabilities are."""

from typing import NamedTuple

import numpy as np

from sspreg.numerics.arrays import Bools, Indices, Ints, owners
from sspreg.numerics.jit import kernel
from sspreg.numerics.sources import list_sources


class Graph(NamedTuple):
    """States have pairs, and pairs have next states. The goal is the last state, and has none."""

    first_pair: Ints
    first_outcome: Ints
    next_state: Ints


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
    found = np.append(sources, True)
    queue = np.empty(len(found), np.int64)
    queue[: sources.sum()] = np.flatnonzero(sources)
    _spread(graph, allowed, found, queue, int(sources.sum()))
    return found[:-1]


def surely_arriving(graph: Graph, allowed: Bools, targets: Bools) -> tuple[Bools, Bools]:
    """Return the states from which `allowed` pairs surely reach the goal or one of `targets`.

    Also return the allowed pairs that cannot lead out of those states.
    """
    safe, arriving = allowed.copy(), np.append(targets, True)
    scratch = np.zeros(len(arriving), bool), np.empty(len(arriving), np.int64)
    _prune(backwards(graph), safe, arriving.copy(), arriving, *scratch)
    return arriving[:-1], safe


@kernel
def _spread(graph: Graph, allowed: Bools, found: Bools, queue: Ints, size: int) -> None:
    while size:
        size -= 1
        state = queue[size]
        for pair in range(graph.first_pair[state], graph.first_pair[state + 1]):
            for outcome in range(graph.first_outcome[pair], graph.first_outcome[pair + 1]):
                if allowed[pair] and not found[graph.next_state[outcome]]:
                    found[graph.next_state[outcome]], queue[size] = True, graph.next_state[outcome]
                    size += 1


@kernel
def _prune(
    edges: Backwards, safe: Bools, targets: Bools, arriving: Bools, lost: Bools, stack: Ints
) -> None:
    """Search back from the targets, give up the pairs that risk what was not found, and repeat."""
    changed = True
    while changed:
        size = 0
        for state in range(len(targets)):
            arriving[state], stack[size] = targets[state], state
            size += targets[state]
        while size:
            size -= 1
            head = stack[size]
            for pair in edges.pair[edges.first[head] : edges.first[head + 1]]:
                if safe[pair] and not arriving[edges.state_of_pair[pair]]:
                    arriving[edges.state_of_pair[pair]] = True
                    stack[size] = edges.state_of_pair[pair]
                    size += 1
        changed = False
        for state in range(len(targets)):
            if not (arriving[state] or lost[state]):
                lost[state] = changed = True
                for pair in edges.pair[edges.first[state] : edges.first[state + 1]]:
                    safe[pair] = False
