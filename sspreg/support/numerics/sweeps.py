"""Solving a chain's equations by sweeps, one strongly connected component after another.

A state that lies on no cycle then takes one substitution.
"""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Floats, Indices, Ints, offsets
from sspreg.support.numerics.chain import Chain, Rows, chain_of
from sspreg.support.numerics.jit import helper, kernel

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


def components(rows: Rows, policy: Ints) -> Components:
    """`policy` has the row of each state. The goal, which is the last column, is left out.

    SciPy numbers a component when its depth-first search leaves it, which gives that order.
    """
    from scipy.sparse.csgraph import connected_components  # which a small problem does without

    moves = chain_of(rows, policy, np.arange(len(policy), dtype=np.uint32)).moves()
    moves.sum_duplicates()  # or SciPy never finds the components
    _, number = connected_components(moves, connection="strong")
    states, first = np.argsort(number, kind="stable"), offsets(np.bincount(number))
    return Components(states.astype(np.uint32), first.astype(np.uint32))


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
