"""Compiling on a second core, while this process compiles what it needs sooner.

numba compiles on one thread at a time, so that takes another process. It rehearses a call that will
come later, and leaves the kernels in the cache. It starts only if a kernel is missing from there,
ends with this process at the latest, and changes nothing but the wait if it fails.
"""

import atexit
import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_PROGRAM = "import pickle, sys; call, arguments = pickle.load(sys.stdin.buffer); call(*arguments)"

_waiting: dict[Callable[..., object], tuple[object, ...]] = {}
_started: dict[Callable[..., object], subprocess.Popen[bytes]] = {}


def compile_meanwhile(function: Callable[..., object], *arguments: object) -> None:
    """If this process has to compile, let another call a function for the sake of its kernels.

    That happens at most once for each function, and only if `NUMBA_NUM_THREADS` leaves a core free.

    Args:
        function: A function at the top of a module, with no effect but its result.
        *arguments: Its arguments. They must be small, and must bring no code of the user's.
    """
    if function not in _started:
        _waiting[function] = arguments


def start_rehearsals() -> None:
    """Start as many of the calls that wait as there are free cores, the earliest first."""
    is_worker = multiprocessing.parent_process() is not None  # the others have the other cores
    if is_worker or getattr(sys, "frozen", False) or not _is_python(sys.executable):
        return
    running = sum(process.poll() is None for process in _started.values())
    free_cores = _numba_setting("NUMBA_NUM_THREADS") - 1 - running
    for function in list(_waiting)[: max(free_cores, 0)]:
        with suppress(Exception):  # whatever cannot be sent or started is compiled here instead
            _started[function] = _start(function, _waiting.pop(function))


def _numba_setting(name: str) -> Any:
    import numba  # those who only read results need not wait for it

    return vars(numba.config)[name]


def _is_python(program: str | None) -> bool:
    """A program that embeds Python may give its own name as the interpreter's."""
    return os.path.basename(program or "").lower().startswith("python")


def _start(
    function: Callable[..., object], arguments: tuple[object, ...]
) -> subprocess.Popen[bytes]:
    settings = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "NUMBA_CACHE_DIR": str(_numba_setting("CACHE_DIR")),
        "NUMBA_NUM_THREADS": "1",  # so that it starts no others
    }
    with tempfile.TemporaryFile() as call:  # writing to a pipe would wait for the reader
        pickle.dump((function, arguments), call)
        call.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=call,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
        )


@atexit.register
def _stop_rehearsals() -> None:
    for process in _started.values():
        process.kill()
        process.wait()
