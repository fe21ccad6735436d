"""Array types, and helpers for rows of unequal length stored end to end."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code skips the test for a negative index
Index = Any  # one such number, which compiled code may hold as any kind of integer
Words = NDArray[np.uint64]


def offsets(lengths: Ints) -> Ints:
    """Return where each row starts, followed by where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)


def owners(first: Ints) -> Ints:
    """Return the row of each entry, given the rows' offsets."""
    return np.arange(len(first) - 1).repeat(first[1:] - first[:-1])


def entries_of(first: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Return the offsets that these rows have on their own, and the indices of their entries."""
    lengths = first[rows + 1] - first[rows]
    own = offsets(lengths)
    return own, np.arange(own[-1]) + np.repeat(first[rows] - own[:-1], lengths)


def argmin_by_row(values: Floats, first: Ints) -> Ints:
    """Return the index of the first smallest entry of each row. No row may be empty."""
    smallest = np.repeat(np.minimum.reduceat(values, first[:-1]), np.diff(first))
    candidates = np.where(values == smallest, np.arange(len(values)), len(values))
    return np.minimum.reduceat(candidates, first[:-1])
