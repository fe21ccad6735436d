"""Tables of typed records, for compiled code. All there is to know of one thing lies together.

A record's kind is a class that holds nothing but annotated fields. Both Python and compiled code
then read and write `table[index].field`, and Python also has the whole column `table["field"]`.
"""

from typing import Annotated, Any, Protocol, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Record = TypeVar("Record", covariant=True)
Kind = TypeVar("Kind")
Small = Annotated[int, np.uint32]  # a whole number that takes half the room


class Records(Protocol[Record]):
    """What a type checker needs to know of a structured NumPy array."""

    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Record: ...
    def __setitem__(self, index: str | slice, value: "ArrayLike | Records[Any]") -> None: ...
    def __len__(self) -> int: ...


def records(kind: type[Kind], count: int) -> Records[Kind]:
    """Return records whose fields are all 0. Untouched ones take no memory."""
    hints = get_type_hints(kind, include_extras=True)
    fields = [(name, np.uint32 if hint == Small else hint) for name, hint in hints.items()]
    return cast(Records[Kind], np.zeros(count, np.dtype((np.record, fields), align=True)))
