"""Solving a chain's equations by sweeps, one strongly connected component after another.

A state that lies on no cycle then takes one substitution. Tarjan's depth-first search finds the
components.
"""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Floats, Indices, Ints
from sspreg.support.numerics.chain import Chain, Rows
from sspreg.support.numerics.jit import helper, kernel

_DONE = 2**32 - 1  # the rank of the goal, and of a state that has its component
_CONVERGED = 1e-8  # the change at which a component is done, where the largest cost is 1 in size
_SWEEPS = 300
_DIVERGED = 1000  # times the first sweep's change
_SORTED_FROM = 50  # states; a smaller component converges quickly in any order
# The share of a state's change that the later states are expected to make too. At 1, errors on a
# wide grid would grow for many sweeps before they shrink.
_FORESIGHT = 0.85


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


def sweeping_order(rows: Rows, policy: Ints, guess: Floats) -> Components:
    """Return the components, each with its states from the cheapest up."""
    states, first = found = components(rows, policy)
    for index in np.flatnonzero(np.diff(first) >= _SORTED_FROM):
        own = states[first[index] : first[index + 1]]
        own[:] = own[np.argsort(guess[own], kind="stable")]
    return found


def swept(chain: Chain, first: Indices, costs: Floats) -> Floats | None:
    """Return the values for these costs, or None if a component does not converge quickly.

    The chain's states are in sweeping order, and `first` says where each component begins.
    """
    values = np.zeros(len(costs))
    return values if _solve(chain, first, costs, values, np.empty(len(costs))) else None


@kernel
def _solve(chain: Chain, first: Indices, costs: Floats, values: Floats, steps: Floats) -> bool:
    for component in range(len(first) - 1):
        begin, end = first[component], first[component + 1]
        for state in range(begin, end):
            steps[state] = _step_size(chain, state)
        change = _sweep(chain, begin, end, costs, steps, values)
        sweeps, most = 1, _DIVERGED * change
        while end - begin > 1 and not change <= _CONVERGED:
            if sweeps == _SWEEPS or not change <= most:
                return False
            change = _sweep(chain, begin, end, costs, steps, values)
            sweeps += 1
    return True


@helper
def _step_size(chain: Chain, state: int) -> float:
    """Return the factor by which a sweep multiplies a state's residual to update its value.

    Plain Gauss–Seidel uses 1/(the chance of leaving the state). This factor is larger, which is
    called over-relaxation: it expects the states that the sweep has yet to reach to change almost
    as much as this one. A changed value then travels along a long route in a few sweeps.
    """
    onward, back = chain.ending[state], 0.0
    for entry in range(chain.first[state], chain.first[state + 1]):
        if chain.column[entry] < state:
            onward += chain.chance[entry]
        else:
            back += chain.chance[entry]
    return 1 / max(onward + (1 - _FORESIGHT) * back, 0.7 * (onward + back))


@helper
def _sweep(
    chain: Chain, begin: int, end: int, costs: Floats, steps: Floats, values: Floats
) -> float:
    """Return the largest change."""
    largest = 0.0
    for state in range(begin, end):
        own = values[state]
        error = costs[state] - chain.ending[state] * own
        for entry in range(chain.first[state], chain.first[state + 1]):
            error += chain.chance[entry] * (values[chain.column[entry]] - own)
        values[state] = own + steps[state] * error
        largest = max(largest, abs(steps[state] * error))
    return largest
