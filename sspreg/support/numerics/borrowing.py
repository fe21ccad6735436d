"""Lending arrays to a user's compiled code. This changes no result, only the time.

Code that may allocate counts the references to every array that it is handed, with an atomic
instruction. On some processors that takes most of an agent's step.
"""

from typing import Any

from sspreg.support.numerics.jit import intrinsic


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
