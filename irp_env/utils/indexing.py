"""Compiling a function without the test, at each index, of whether it counts from the end.

In a tight loop that test takes more instructions than the work. numba leaves it out for an unsigned
index, but arithmetic on unsigned numbers is a trap. So a pass makes only the indexing unsigned.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import compiler, compiler_machinery, ir, typed_passes, types

Function = TypeVar("Function", bound=Callable[..., Any])


def no_negative_indices(function: Function) -> Function:
    """Promise that no index that a compiled function works out is negative.

    A constant, as in `path[-1]`, and the ends of a slice may still be. Put it below the decorator
    that compiles the function. `NUMBA_BOUNDSCHECK=1` finds a broken promise.

    Args:
        function: The plain Python function.

    Returns:
        `function` itself, marked.
    """
    vars(function)["no_negative_indices"] = True
    return function


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignIndices(compiler_machinery.FunctionPass):
    """Changes the signature of each read and write of an array, in a marked function."""

    _name = "irp_env_unsign_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if not getattr(state.func_id.func, "no_negative_indices", False):
            return False
        for node, signature in list(state.calltypes.items()):
            is_indexing = isinstance(node, ir.SetItem) or getattr(node, "op", "") == "getitem"
            if is_indexing and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]  # numba's mapping refuses to overwrite
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(part) for part in cast(Any, index)])
    return types.uintp if isinstance(index, types.Integer) else index


class KernelCompiler(compiler.CompilerBase):
    """numba's usual passes, and the one for `no_negative_indices`."""

    def define_pipelines(self) -> list[Any]:
        """The only pipeline."""
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignIndices, typed_passes.NopythonRewrites)
        passes.finalize()
        return [passes]
