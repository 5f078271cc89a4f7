"""Two LLVM instructions that make kernels quicker, and that numba has no function for."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to load array[index] into the cache. An index out of bounds does no harm.

    A walk over a large graph mostly waits for memory, and asking ahead lets those waits overlap.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        for_reading, keep_near, as_data = map(cgutils.int32_t, (0, 3, 1))
        operands = [address, for_reading, keep_near, as_data]
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [each.type for each in operands])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, operands)
        return context.get_dummy_value()

    return types.void(array, types.int64), emit


@intrinsic
def _select(_: Any, condition: Any, one: Any, other: Any) -> Any:
    """Return `one if condition else other` without a branch, where one could not be predicted."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), emit


# What stands in for them while a kernel runs as plain Python.
_prefetch.as_python = lambda array, index: None  # type: ignore[attr-defined]
_select.as_python = lambda condition, one, other: one if condition else other  # type: ignore[attr-defined]
prefetch: Callable[[Any, int], None] = _prefetch  # type: ignore[assignment]
select: Callable[[bool, int, int], int] = _select  # type: ignore[assignment]
