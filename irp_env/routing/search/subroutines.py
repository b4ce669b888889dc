"""Decorators for compiled functions that only kernels need to call quickly.

numba optimises each kernel, and turns it into machine code, together with all that it calls. So a
function five calls deep is compiled six times, and code in small functions takes minutes to
compile. A subroutine is only translated, once, and is optimised as part of the kernels that use it.

Like a lean kernel, a subroutine must allocate no arrays. Kernels pass its arguments by position.
Called from Python it is plain Python, which suits tests and debugging.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from ...utils.indexing import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def subroutine(function: Function) -> Function:
    """Let kernels call a function, with its arguments by position.

    Args:
        function: A function in the subset of Python that numba compiles, which allocates no arrays.

    Returns:
        `function` itself.
    """
    _register(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """Let kernels call a small function, whose code is then always put in place of the call.

    A call would copy every field of its tuples of arrays, which takes longer than joining two
    segments. And once it is inlined, the parts of a result that the caller ignores cost nothing.

    Args:
        function: A function in the subset of Python that numba compiles, which allocates no arrays.

    Returns:
        `function` itself.
    """
    _register(function, inline=True)
    return function


class _LinkOnlyLibrary(JITCodeLibrary):
    """Code that is linked into kernels, and never run by itself.

    If numba renames these two steps, they run again, which only takes longer.
    """

    def _optimize_final_module(self) -> None:
        """Leave optimisation to the kernels."""

    def _finalize_final_module(self) -> None:
        """Make no machine code."""
        self._finalized = True


def _register(function: Callable[..., Any], *, inline: bool) -> None:
    """Tell numba the type of a call to a function, and the code for it."""

    @cache
    def translated(argument_types: tuple[Any, ...]) -> Any:
        return _translate(function, argument_types, inline=inline)

    def type_call(_template: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        if keywords:
            raise TypeError(f"Pass the arguments of {function.__name__} by position.")
        return translated(tuple(map(types.unliteral, arguments))).signature

    def lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = translated(signature.args)
        context.add_linking_libs([code.library])
        result = context.call_internal(builder, code.fndesc, signature, arguments)
        # The subroutine has counted no reference to a view that it returns.
        return impl_ret_borrowed(context, builder, signature.return_type, result)

    template = type(function.__name__, (AbstractTemplate,), {"key": function, "generic": type_call})
    infer_global(function, types.Function(template))
    lower_builtin(function, types.VarArg(types.Any))(lower_call)


def _translate(
    function: Callable[..., Any], argument_types: tuple[Any, ...], *, inline: bool
) -> Any:
    """Translate a function to LLVM's intermediate code, with the options of a lean kernel."""
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.forceinline = inline
    target = cpu_target.target_context
    library = _LinkOnlyLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        cpu_target.typing_context,
        target,
        function,
        argument_types,
        None,
        flags,
        {},
        library,
        pipeline_class=KernelCompiler,
    )
