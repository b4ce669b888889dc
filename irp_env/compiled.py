"""The decorators for compiled code: cached on disk, free of the interpreter lock, and announced."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays, and calls none that do.

    It counts no references to its arguments, which otherwise dominates small functions on tuples of arrays and makes
    threads wait for each other. Copy arrays in a loop: assigning one slice to another may allocate.
    """
    return _compile(function, _nrt=False)


def specialised(function: Function, *arguments: object) -> Function:
    """A kernel's machine code for the types of `arguments`, which must be the types of every later call's.

    It does not check them, which for tuples of record arrays takes longer than a small kernel itself.
    """
    return cast(Function, function.compile(tuple(map(numba.typeof, arguments))))  # type: ignore[attr-defined]


def _compile(function: Function, **options: bool) -> Function:
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    try:
        return cast(Function, numba.njit(cache=True, **settings)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**settings)(function))


class _Announcer(event.Listener):
    """Explains the wait, once in a process. Loading from the cache raises no event."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith(("irp_env", "irp_agents")):
            self.announced = True
            logging.getLogger("irp_env").warning("Compiling for this machine. Later runs start from the cache.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
