"""Array types, rows of unequal length stored end to end, and tables of typed records."""

from typing import Annotated, Any, Protocol, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sspreg.support.numerics.jit import brief_kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code skips the test for a negative index
Index = Any  # one such number, which compiled code may hold as any kind of integer
Words = NDArray[np.uint64]

NO_FLOATS = np.empty(0)  # for compiled code, in the place of None
Record = TypeVar("Record", covariant=True)
Kind = TypeVar("Kind")
Small = Annotated[int, np.uint32]  # a whole number that takes half the room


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


class Records(Protocol[Record]):
    """What a type checker needs to know of a structured NumPy array."""

    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Record: ...
    def __setitem__(self, index: str | slice, value: "ArrayLike | Records[Any]") -> None: ...
    def __len__(self) -> int: ...


def records(kind: type[Kind], count: int) -> Records[Kind]:
    """Return records whose fields are all 0. Untouched ones take no memory.

    A record's kind is a class that holds nothing but annotated fields. Both Python and compiled
    code read and write `table[index].field`, and Python also has the whole column `table["field"]`.
    """
    hints = get_type_hints(kind, include_extras=True)
    assert not any(hasattr(np.record, name) for name in hints), "Python would read NumPy's method"
    fields = [(name, np.uint32 if hint == Small else hint) for name, hint in hints.items()]
    return cast(Records[Kind], np.zeros(count, np.dtype((np.record, fields), align=True)))
