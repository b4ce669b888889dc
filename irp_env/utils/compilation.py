"""The decorators for kernels: functions that numba compiles, caches and runs without the GIL."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core.typing.templates import infer_global

from .calls import callable_type
from .dispatchers import Kernel, LeanKernel
from .kernel_cache import cached_translation
from .translation import translate

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        The same function, which is compiled or read from the cache when it is first called.
    """
    return _compiled(function, Kernel)


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates no arrays, and calls none that do.

    It counts no references to its arguments. That would dominate small functions on tuples of
    arrays, and make threads wait for each other. Copy arrays in a loop, for assigning one slice
    to another may allocate.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        The same function, which is compiled or read from the cache when it is first called.
    """
    return _compiled(function, LeanKernel)


def inlined_kernel(function: Function) -> Function:
    """Compile a lean kernel whose code other kernels put in place of their calls.

    A call would copy every field of its tuples of arrays, which may take longer than its work.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        The same function, which is compiled or read from the cache when it is first called.
    """
    vars(function)["always_inlined"] = True
    return lean_kernel(function)


def subroutine(function: Function) -> Function:
    """Let kernels call a function. Called from Python it is plain Python, which suits debugging.

    Args:
        function: A function in the subset of Python that numba compiles, which allocates no arrays.

    Returns:
        `function` itself.
    """
    infer_global(function, callable_type(function, partial(cached_translation, function)))
    return function


def inlined(function: Function) -> Function:
    """Make a subroutine whose code, with that of the lean kernels it calls, replaces each call.

    A call would copy every field of its tuples of arrays, which takes longer than a small function.
    And once it is inlined, the parts of a result that the caller ignores cost nothing.

    Args:
        function: A function in the subset of Python that numba compiles, which allocates no arrays.

    Returns:
        `function` itself.
    """
    vars(function)["always_inlined"] = True
    # Most are so small that a file would save no time.
    infer_global(function, callable_type(function, partial(translate, function)))
    return function


def also_compiled(function: Function) -> Function:
    """Make a subroutine of a formula that serves NumPy arrays in Python, and numbers in kernels.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        `function` itself.
    """
    return subroutine(function)


def specialised(function: Function, *arguments: object) -> Function:
    """A kernel's machine code for one set of argument types, which it never checks again.

    For tuples of record arrays, the check takes longer than a small kernel itself.

    Args:
        function: A kernel.
        *arguments: Arguments of the very types that every later call must have.

    Returns:
        The compiled function.
    """
    if not isinstance(function, Kernel):  # with NUMBA_DISABLE_JIT
        return function
    return cast(Function, function.compile(tuple(map(numba.typeof, arguments))))


def compile_ahead(function: Callable[..., Any], arguments: Callable[[], tuple[Any, ...]]) -> None:
    """Compile a kernel that will be needed, unless another process is at it or it has been used.

    Processes that each do this for the same kernels share them out, and do not wait in a row.

    Args:
        function: A kernel.
        arguments: Makes arguments of the types that it will be called with.
    """
    if isinstance(function, Kernel) and not function.overloads:
        argument_types = tuple(map(numba.typeof, arguments()))
        if not function.is_claimed(argument_types):
            function.compile(argument_types)


def _compiled(function: Function, kind: type[Kernel]) -> Function:
    if vars(numba.config)["DISABLE_JIT"]:
        return function
    return cast(Function, kind(cast(Any, function)))
