"""What a kernel is at run time: numba's dispatcher, with our cache and our way of compiling."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from types import FunctionType
from typing import Any

from numba.core import compiler, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from .calls import callable_type
from .compile_progress import show_progress
from .indexing import KernelCompiler
from .kernel_cache import KernelCache, cached_translation
from .second_core import start_rehearsals
from .translation import ArgumentTypes, link

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel(CPUDispatcher):
    """A function that is compiled in numba's usual way, by one process at a time."""

    def __init__(self, function: FunctionType, *_: object) -> None:
        super().__init__(function, {}, self._options(), self._pipeline())
        self._cache = KernelCache(function, self.targetoptions)

    def compile(self, sig: Any) -> Any:
        """The machine code for a signature: from memory, from the cache, or newly compiled."""
        argument_types = tuple(sigutils.normalize_signature(sig)[0])
        with global_compiler_lock:
            if argument_types in self.overloads or self._cache.holds(argument_types):
                return super().compile(sig)
            with _long_wait(self.py_func.__name__), self._cache.claim(argument_types):
                return super().compile(sig)  # it looks in the cache again

    def is_claimed(self, argument_types: ArgumentTypes) -> bool:
        """Whether another process is compiling it now."""
        return self._cache.is_claimed(argument_types)

    def _options(self) -> dict[str, Any]:
        return _OPTIONS | {"_nrt": True}

    def _pipeline(self) -> type:
        return KernelCompiler


class LeanKernel(Kernel):
    """A kernel that counts no references. One translation serves Python and compiled callers."""

    @cached_property
    def _numba_type_(self) -> Any:
        """Its type in compiled code."""
        translated = partial(cached_translation, self.py_func)
        return callable_type(self, translated, inlined_with_caller=True)

    def _options(self) -> dict[str, Any]:
        return _OPTIONS | {"_nrt": False}

    def _pipeline(self) -> type:
        return _Linker


class _Linker(compiler.Compiler):
    """Stands in for numba's pipeline."""

    def compile_extra(self, func: FunctionType) -> Any:
        return link(cached_translation(func, tuple(self.state.args)))


@contextmanager
def _long_wait(name: str) -> Iterator[None]:
    """Put a second core to work, show progress, and pause the garbage collector.

    Compiling makes millions of objects that stay alive, and the collector would search them often.
    """
    start_rehearsals()
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with show_progress(name):
            yield
    finally:
        if was_collecting:
            gc.enable()
