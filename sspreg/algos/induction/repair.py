"""Mending the first step's optimistic values after a little more experience, from the old ones.

Over a long horizon, backward induction converges to a fixed point of its backup. A *repair* looks
for that point directly, and backs up only the states with a successor that moved. A *patch* does
still less, and backs up only some given states.
"""

from typing import NamedTuple

import numpy as np

from sspreg.algos.induction.backup import LOWER, Estimates, best_action
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.numerics.graph import Sources, list_sources
from sspreg.support.numerics.jit import kernel

_SWEEPS = 50  # what is left after these is done by the next plan


class _Work(NamedTuple):
    sources: Sources  # the states that have led to each state
    stale: Bools  # a successor has moved since the state's last backup
    announced: Floats  # each state's value when its sources were last marked stale


def repaired_policy(estimates: Estimates, values: Floats, tolerance: float) -> Ints:
    """Bring `values` near the fixed point, and return the greedy action of each state."""
    first_pair, first, next_state, _ = estimates.model
    sources = list_sources(first[first_pair], next_state, len(values))
    work = _Work(sources, np.ones(len(values), bool), values[:, LOWER].copy())
    policy = np.empty(len(first_pair) - 1, np.int64)
    _repair(estimates, work, values, tolerance, policy)
    return policy


@kernel
def _repair(
    estimates: Estimates, work: _Work, values: Floats, tolerance: float, policy: Ints
) -> None:
    states, sources = len(policy), work.sources
    for sweep in range(_SWEEPS):
        moved = False
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            if work.stale[state]:
                work.stale[state] = False
                pair, lower, _, _ = best_action(estimates, values, state)
                policy[state] = pair - estimates.model[0][state]
                values[state, LOWER] = max(lower, 0.0)
                if abs(values[state, LOWER] - work.announced[state]) > tolerance:
                    work.announced[state], moved = values[state, LOWER], True
                    for entry in range(sources.first[state], sources.first[state + 1]):
                        work.stale[sources.row[entry]] = True
        if not moved:
            return


@kernel
def patch(
    estimates: Estimates, states: Ints, values: Floats, tolerance: float, policy: Ints
) -> None:
    """Back up these states until they converge. `estimates` has only them, numbered from 0."""
    for sweep in range(_SWEEPS):
        moved = False
        for turn in range(len(states)):
            index = turn if sweep % 2 else len(states) - 1 - turn
            pair, lower, _, _ = best_action(estimates, values, index)
            state, value = states[index], max(lower, 0.0)
            moved |= abs(value - values[state, LOWER]) > tolerance
            policy[state], values[state, LOWER] = pair - estimates.model[0][index], value
        if not moved:
            return
