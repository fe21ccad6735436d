"""Turning sparse rows round: which rows lead to each state."""

from typing import NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Indices, Ints
from sspreg.support.numerics.jit import brief_kernel


class Sources(NamedTuple):
    """State s is led to by `row[i]`, for i from `first[s]` up to `first[s + 1]`."""

    first: Ints
    row: Indices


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
