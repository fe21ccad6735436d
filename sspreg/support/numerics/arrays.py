"""Array types, and helpers for rows of unequal length stored end to end."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.support.numerics.jit import brief_kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code skips the test for a negative index
Index = Any  # one such number, which compiled code may hold as any kind of integer
Words = NDArray[np.uint64]

NO_FLOATS = np.empty(0)  # for compiled code, in the place of None


def offsets(lengths: Ints) -> Ints:
    """Return where each row starts, followed by where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def owners(first: Ints) -> Ints:
    """Return the row of each entry, given the rows' offsets."""
    return np.arange(len(first) - 1).repeat(first[1:] - first[:-1])


def entries_of(first: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Return the offsets that these rows have on their own, and the indices of their entries."""
    own = np.empty(len(rows) + 1, np.int64)
    entries = np.empty(_own_offsets(first, rows, own), np.int64)
    _list_entries(first, rows, entries)
    return own, entries


@brief_kernel
def _own_offsets(first: Ints, rows: Ints, own: Ints) -> int:
    own[0] = 0
    for index, row in enumerate(rows):
        own[index + 1] = own[index] + first[row + 1] - first[row]
    return own[-1]


@brief_kernel
def _list_entries(first: Ints, rows: Ints, entries: Ints) -> None:
    size = 0
    for row in rows:
        for entry in range(first[row], first[row + 1]):
            entries[size] = entry
            size += 1


def argmin_by_row(values: Floats, first: Ints) -> Ints:
    """Return the index of the first smallest entry of each row. No row may be empty."""
    smallest = np.repeat(np.minimum.reduceat(values, first[:-1]), np.diff(first))
    candidates = np.where(values == smallest, np.arange(len(values)), len(values))
    return np.minimum.reduceat(candidates, first[:-1])
