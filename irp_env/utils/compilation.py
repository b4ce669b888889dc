"""The decorators for kernels: functions that numba compiles, caches and runs without the GIL."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from .indexing import KernelCompiler
from .kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        The same function, which is compiled or read from the cache when it is first called.
    """
    return _compile(function, counts_references=True)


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
    return _compile(function, counts_references=False)


def inlined_kernel(function: Function) -> Function:
    """Compile a lean kernel whose code other kernels put in place of their calls.

    A call would copy every field of its tuples of arrays, which may take longer than its work.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        The same function, which is compiled or read from the cache when it is first called.
    """
    return _compile(function, counts_references=False, forceinline=True)


def also_compiled(function: Function) -> Function:
    """Let kernels call a function that stays plain Python for every other caller.

    So one formula serves NumPy arrays in Python, and single numbers in kernels.

    Args:
        function: A function in the subset of Python that numba compiles.

    Returns:
        `function` itself.
    """
    return cast(Function, register_jitable(error_model="numpy")(function))


def specialised(function: Function, *arguments: object) -> Function:
    """A kernel's machine code for one set of argument types, which it never checks again.

    For tuples of record arrays, the check takes longer than a small kernel itself.

    Args:
        function: A kernel.
        *arguments: Arguments of the very types that every later call must have.

    Returns:
        The compiled function.
    """
    if vars(numba.config)["DISABLE_JIT"]:
        return function
    signature = tuple(map(numba.typeof, arguments))
    return cast(Function, cast(Any, function).compile(signature))


def _compile(function: Function, *, counts_references: bool, **more: bool) -> Function:
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "_nrt": counts_references,
        **more,
    }
    dispatcher: Any = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    if dispatcher is not function:  # it is, with NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
            dispatcher._cache = KernelCache(dispatcher.py_func, options)
    return cast(Function, dispatcher)


class _Announcer(event.Listener):
    """Explains the wait, once in a process. Loading from the cache raises no event."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith(("irp_env", "irp_agents")):
            self.announced = True
            message = "Compiling for this machine. Later runs start from the cache."
            logging.getLogger("irp_env").warning(message)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
