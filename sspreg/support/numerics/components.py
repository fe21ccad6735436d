"""The strongly connected components of a policy's moves, by Tarjan's depth-first search."""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Indices, Ints
from sspreg.support.numerics.chain import Rows
from sspreg.support.numerics.jit import helper, kernel

_DONE = 2**32 - 1  # the rank of the goal, and of a state that has its component


class Components(NamedTuple):
    """Component i has `states[first[i]:first[i + 1]]`, and comes after all that it leads to."""

    states: Indices
    first: Indices


class _Search(NamedTuple):
    rank: Indices  # in the order of discovery, from 1; 0 until then
    lowest: Indices  # the least rank that a state has been seen to lead to
    entry: Indices  # each state's next move to follow
    path: Indices  # from the root to the state at hand
    waiting: Indices  # the states that have a rank, and no component yet


def components(rows: Rows, policy: Ints) -> Components:
    """`policy` has the row of each state. The goal, which is the last column, is left out."""
    size = len(policy) + 1
    search = _Search(*np.zeros((5, size), np.uint32))
    search.rank[-1] = _DONE
    found = Components(np.empty(size - 1, np.uint32), np.zeros(size, np.uint32))
    count = _search(rows, policy, search, found)
    return found._replace(first=found.first[: count + 1])


@kernel
def _search(rows: Rows, policy: Ints, search: _Search, found: Components) -> int:
    """Return the number of components."""
    first, next_state, _ = rows
    rank, lowest, entry, path, waiting = search
    ranked = count = height = 0
    for root in range(len(policy)):
        path[0], depth = root, 0 if rank[root] else 1
        while depth:
            state = path[depth - 1]
            if not rank[state]:
                ranked += 1
                rank[state] = lowest[state] = ranked
                entry[state], waiting[height] = first[policy[state]], state
                height += 1
            while entry[state] < first[policy[state] + 1] and rank[next_state[entry[state]]]:
                head = next_state[entry[state]]
                if rank[head] != _DONE:
                    lowest[state] = min(lowest[state], lowest[head])
                entry[state] += 1
            if entry[state] < first[policy[state] + 1]:
                path[depth] = next_state[entry[state]]
                depth += 1
            else:
                depth -= 1
                if lowest[state] == rank[state]:
                    height = _close(search, height, state, found, count)
                    count += 1
    return count


@helper
def _close(search: _Search, height: int, state: int, found: Components, count: int) -> int:
    """Make a component of the waiting states from `state` on. Return how many still wait."""
    size = found.first[count]
    while search.rank[state] != _DONE:
        height -= 1
        found.states[size] = search.waiting[height]
        search.rank[search.waiting[height]] = _DONE
        size += 1
    found.first[count + 1] = size
    return height
