"""Asking the processor for memory before it is needed. This changes no result, only the time.

On a large problem a step reads several tables, and each read would wait for the one before.
"""

from typing import Any

import numpy as np

from sspreg.support.numerics.arrays import Index
from sspreg.support.numerics.jit import helper, intrinsic

WORTH_IT_FROM = 2000  # states; the tables of fewer stay in the processor's nearest caches
_LINE = 64  # bytes, which the processor fetches together
_MOST = 8 * _LINE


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
