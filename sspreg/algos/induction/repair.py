"""Mending the first step's optimistic values after a little more experience, from the old ones.

Over a long horizon, backward induction settles on a fixed point of its backup. This looks for that
point directly, and backs up only the states with a successor that moved.
"""

from typing import NamedTuple

import numpy as np

from sspreg.algos.induction.backup import LOWER, Estimates, best_action
from sspreg.numerics.arrays import Bools, Floats, Indices, Ints
from sspreg.numerics.jit import helper, kernel

_SWEEPS = 50  # what is left after these is done by the next plan


class _Work(NamedTuple):
    first_source: Indices  # for each state: where the states that lead to it are listed
    source: Indices
    stale: Bools  # a successor has moved since the state's last backup
    told: Floats  # each state's value when its sources were last marked stale


def repaired_policy(estimates: Estimates, values: Floats, tolerance: float) -> Ints:
    """Bring `values` near the fixed point, and return the greedy action of each state."""
    first_pair, _, next_state, _ = estimates.model
    listed = np.zeros(len(values) + 2, np.uint32), np.empty(len(next_state), np.uint32)
    work = _Work(*listed, np.ones(len(values), bool), values[:, LOWER].copy())
    policy = np.empty(len(first_pair) - 1, np.int64)
    _repair(estimates, work, values, tolerance, policy)
    return policy


@kernel
def _repair(
    estimates: Estimates, work: _Work, values: Floats, tolerance: float, policy: Ints
) -> None:
    _list_sources(estimates, work)
    states = len(policy)
    for sweep in range(_SWEEPS):
        moved = False
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            if work.stale[state]:
                work.stale[state] = False
                pair, lower, _, _ = best_action(estimates, values, state)
                policy[state] = pair - estimates.model[0][state]
                values[state, LOWER] = max(lower, 0.0)
                if abs(values[state, LOWER] - work.told[state]) > tolerance:
                    work.told[state], moved = values[state, LOWER], True
                    for entry in range(work.first_source[state], work.first_source[state + 1]):
                        work.stale[work.source[entry]] = True
        if not moved:
            return


@helper
def _list_sources(estimates: Estimates, work: _Work) -> None:
    """Sort the observed moves by where they lead, by counting."""
    first_pair, first, next_state, _ = estimates.model
    for entry in range(len(next_state)):
        work.first_source[next_state[entry] + 2] += 1
    for state in range(2, len(work.first_source)):
        work.first_source[state] += work.first_source[state - 1]
    for state in range(len(first_pair) - 1):
        for entry in range(first[first_pair[state]], first[first_pair[state + 1]]):
            work.source[work.first_source[next_state[entry] + 1]] = state
            work.first_source[next_state[entry] + 1] += 1
