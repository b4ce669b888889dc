"""A disk cache that gives a kernel back only if everything compiled into it is unchanged.

numba's own cache looks at the kernel's file alone, and so misses a change to a kernel that it
calls. Here each file is named by digests of the code, the arguments' types and the machine.
There is no index, so processes that compile at the same time cannot mix their entries up, and
the files of numba's own cache are never read.

Translations are kept in the same way, so a kernel reuses those that any other kernel needed.
"""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.registry import cpu_target

from ..errors import InputError
from .file_lock import is_locked, locked
from .files import atomic_path
from .fingerprint import describe_type, digest, fingerprint
from .translation import ArgumentTypes, dump_translation, load_translation, translate

_unfinished: set[tuple[Callable[..., Any], ArgumentTypes]] = set()


class KernelCache(caching.NullCache):
    """The cache of one kernel, in the folder that numba would use. It is empty if there is none.

    Args:
        function: The kernel's Python function.
        options: The options that it is compiled with.
    """

    def __init__(self, function: FunctionType, options: dict[str, Any]) -> None:
        self._function = function
        self._options = sorted(options.items())
        module = function.__module__.rpartition(".")[2]
        self._stem = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"

    @property
    def cache_path(self) -> str | None:
        """The folder."""
        return None if self._numbas is None else str(self._numbas.locator.get_cache_path())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for a signature, or `None` if it has to be compiled."""
        target_context.refresh()
        payload = self.read(sig, pickle.loads)
        return None if payload is None else self._numbas.rebuild(target_context, payload)

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store a compiled kernel."""
        if self._numbas is not None and self._numbas.check_cachable(cres):
            self.write(sig, serialize.dumps(self._numbas.reduce(cres)))

    def holds(self, signature: Any) -> bool:
        """Whether there is a file for a signature."""
        return self._numbas is not None and os.path.exists(self._path(signature))

    def read(self, signature: Any, parse: Callable[[bytes], Any]) -> Any:
        """What `parse` makes of a signature's file, or `None` if that is missing or damaged."""
        if not self.holds(signature):
            return None
        try:
            return parse(self._path(signature).read_bytes())
        except Exception:  # damage can show in any way
            return None

    def write(self, signature: Any, content: bytes) -> None:
        """Store a signature's file, and delete those of earlier versions of the code."""
        if self._numbas is None:
            return
        path = self._path(signature)
        with suppress(OSError, InputError):  # a full disk only costs the next run its time
            self._numbas.locator.ensure_cache_path()
            with atomic_path(path) as temporary:
                temporary.write_bytes(content)
            for other in path.parent.glob(f"{self._stem}-*.kernel"):
                if fingerprint(self._function) not in other.name:
                    other.unlink(missing_ok=True)

    def claim(self, signature: Any) -> AbstractContextManager[None]:
        """Wait for any process that is compiling a signature, and then keep the others waiting."""
        if self._numbas is None:
            return nullcontext()
        return locked(self._path(signature).with_suffix(".lock"))

    def is_claimed(self, signature: Any) -> bool:
        """Whether a process is compiling a signature."""
        return self._numbas is not None and is_locked(self._path(signature).with_suffix(".lock"))

    @cached_property
    def _numbas(self) -> Any:
        """The part of numba's cache that finds a folder and packs machine code."""
        try:
            return caching.CompileResultCacheImpl(self._function)
        except RuntimeError:  # neither the install nor the user's cache folder is writable
            return None

    def _path(self, signature: Any) -> Path:
        types = [describe_type(kind) for kind in getattr(signature, "args", signature)]
        versions = [numba.__version__, np.__version__]
        settings = [
            self._options,
            vars(numba.config)["BOUNDSCHECK"],
            int(vars(numba.config)["OPT"]),
        ]
        machine = cpu_target.target_context.codegen().magic_tuple()
        build = digest([types, versions, settings, machine])
        name = f"{self._stem}-{fingerprint(self._function)}-{build}.kernel"
        return Path(self._numbas.locator.get_cache_path(), name)


@cache
def cached_translation(function: Callable[..., Any], argument_types: ArgumentTypes) -> Any:
    """A function's translation, from the disk if any process has made it."""
    if (function, argument_types) in _unfinished:  # it would wait for its own claim
        raise TypeError(f"{function.__name__} calls itself, which only a @kernel may do.")
    files = KernelCache(cast(FunctionType, function), {"stage": "translation"})
    _unfinished.add((function, argument_types))
    try:
        with files.claim(argument_types):
            translation = files.read(argument_types, load_translation)
            if translation is None:
                translation = translate(function, argument_types)
                if dumped := dump_translation(translation):
                    files.write(argument_types, dumped)
    finally:
        _unfinished.remove((function, argument_types))
    return translation
