"""Two ways to spare compiled code a wait for memory. They change no result, only the time.

*Prefetching* asks the processor for memory before it is needed. On a large problem a step reads
several tables, and each read would wait for the one before.

*Borrowing* lends arrays to a user's compiled code. Code that may allocate counts the references to
every array that it is handed, with an atomic instruction, which can take most of an agent's step.
"""

from typing import Any

import numpy as np

from sspreg.support.numerics.arrays import Index
from sspreg.support.numerics.jit import helper, intrinsic

WORTH_IT_FROM = 2000  # states; the tables of fewer stay in the processor's nearest caches
_LINE = 64  # bytes, which the processor fetches together
_MOST = 8 * _LINE


@intrinsic
def borrowed(context: Any, value: Any) -> Any:
    """Return `value` with arrays and generators that have no owner, and so no count to keep.

    The result must not outlive `value`.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = _without_owners(context, builder, value, arguments[0])
        context.nrt.incref(builder, value, result)  # for any member that has kept its owner
        return result

    return value(value), emit


@helper
def prefetch(table: Any, first: Index, end: Index) -> None:
    """Start to fetch `table[first:end]`, or the beginning of it if it is long."""
    size, first, end = table.strides[0], np.int64(first), np.int64(end)
    for offset in range(0, min((end - first) * size, _MOST), _LINE):
        _fetch_line(table, first * size + offset)


@intrinsic
def _fetch_line(context: Any, table: Any, offset: Any) -> Any:
    from numba import types
    from numba.core.cgutils import get_or_insert_function, ir

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        start = context.make_array(table)(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(start, pointer), [arguments[1]])
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])  # read; keep; data

    return types.void(table, types.int64), emit


def _without_owners(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    from numba import types

    if isinstance(kind, types.BaseTuple):
        for index, member_kind in enumerate(kind):
            member = builder.extract_value(value, index)
            member = _without_owners(context, builder, member_kind, member)
            value = builder.insert_value(value, member, index)
    elif isinstance(kind, types.Array | types.NumPyRandomGeneratorType):
        owner = context.data_model_manager[kind].get_field_position("meminfo")
        nobody = builder.extract_value(value, owner).type(None)
        value = builder.insert_value(value, nobody, owner)
    return value
