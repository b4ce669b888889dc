"""Two instructions of the processor that numba does not offer to kernels."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

from .arrays import IntArray

_CACHE_LINE = 64  # bytes
_FOR_READING = 0
_TO_SECOND_LEVEL = 2  # which can wait for more lines at a time than the first
_AS_DATA = 1


def prefetch(array: NDArray[Any]) -> None:
    """Start to bring a contiguous array into the cache, and go on without waiting for it."""


def fetch_and_add(counter: IntArray, amount: int) -> int:
    """Add to `counter[0]`, and return what it held. In a kernel, no thread can come in between."""
    counter[0] += amount
    return int(counter[0]) - amount


@type_callable(prefetch)
def _type_prefetch(_context: Any) -> Any:
    return lambda array: types.none


@type_callable(fetch_and_add)
def _type_fetch_and_add(_context: Any) -> Any:
    return lambda counter, amount: types.int64


@lower_builtin(prefetch, types.Array)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = builder.bitcast(array.data, cgutils.voidptr_t)
    size = builder.mul(array.nitems, array.itemsize)
    options = [cgutils.int32_t(each) for each in (_FOR_READING, _TO_SECOND_LEVEL, _AS_DATA)]
    kind = ir.FunctionType(ir.VoidType(), [start.type, *(each.type for each in options)])
    instruction = builder.module.declare_intrinsic("llvm.prefetch", [start.type], kind)
    with cgutils.for_range_slice(builder, size.type(0), size, size.type(_CACHE_LINE)) as (at, _):
        builder.call(instruction, [builder.gep(start, [at]), *options])
    return context.get_dummy_value()


@lower_builtin(fetch_and_add, types.Array, types.Integer)
def _lower_fetch_and_add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    counter = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.atomic_rmw("add", counter.data, arguments[1], "monotonic")
