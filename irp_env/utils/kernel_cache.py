"""A disk cache that gives a kernel back only if everything compiled into it is unchanged.

numba's own cache looks at the kernel's file alone, and so misses a change to a kernel that it
calls. Here each file is named by digests of the code, the arguments' types and the machine.
There is no index, so processes that compile at the same time cannot mix their entries up, and
the files of numba's own cache are never read.
"""

import pickle
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from ..errors import InputError
from .files import atomic_path
from .fingerprint import describe_type, digest, fingerprint


class KernelCache(caching.FunctionCache):
    """The cache of one kernel, in the folder that numba would use.

    Args:
        function: The kernel's Python function.
        options: The options that it is compiled with.

    Raises:
        RuntimeError: No folder is writable.
    """

    def __init__(self, function: FunctionType, options: dict[str, Any]) -> None:
        super().__init__(function)
        self._options = sorted(options.items())
        self._prefix = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for a signature, or `None` if it has to be compiled."""
        target_context.refresh()
        try:
            payload = pickle.loads(self._path(sig, target_context.codegen()).read_bytes())
        except Exception:  # missing, or damaged in any way
            return None
        return self._impl.rebuild(target_context, payload)

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store a compiled kernel, and delete those of earlier versions of its code."""
        if not self._impl.check_cachable(data):
            return
        with suppress(OSError, InputError):  # a full disk only costs the next run its time
            self._impl.locator.ensure_cache_path()
            with atomic_path(self._path(sig, data.codegen)) as temporary:
                temporary.write_bytes(serialize.dumps(self._impl.reduce(data)))
            for path in Path(self.cache_path).glob(f"{self._stem()}-*.kernel"):
                if fingerprint(self._py_func) not in path.name:
                    path.unlink(missing_ok=True)

    def _stem(self) -> str:
        return f"{self._prefix}.{sys.implementation.cache_tag}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        types = [describe_type(kind) for kind in getattr(signature, "args", signature)]
        versions = [numba.__version__, np.__version__]
        settings = [
            self._options,
            vars(numba.config)["BOUNDSCHECK"],
            int(vars(numba.config)["OPT"]),
        ]
        build = digest([types, versions, settings, codegen.magic_tuple()])
        return Path(self.cache_path, f"{self._stem()}-{fingerprint(self._py_func)}-{build}.kernel")
