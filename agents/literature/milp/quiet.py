"""Silencing the solver.

HiGHS prints a stray line now and then, whatever its settings, which would spoil results on standard
output. It prints from C, so Python's `redirect_stdout` does not catch it.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_STANDARD_OUTPUT = 1  # its file descriptor

# All threads share the descriptor, so the first to enter diverts it and the last restores it.
_lock = threading.Lock()
_diversion = ExitStack()
_threads_inside = 0


@contextmanager
def quiet_output() -> Iterator[None]:
    """Discard the process's standard output until the last thread to enter has left."""
    global _threads_inside
    with _lock:
        if _threads_inside == 0:
            _diversion.enter_context(_discard_output())
        _threads_inside += 1
    try:
        yield
    finally:
        with _lock:
            _threads_inside -= 1
            if _threads_inside == 0:
                _diversion.close()


@contextmanager
def _discard_output() -> Iterator[None]:
    """Point standard output at the null device, and afterwards back."""
    if sys.__stdout__ is None:  # the process has no standard output
        yield
        return
    _flush_c_streams()
    saved = os.dup(_STANDARD_OUTPUT)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        _flush_c_streams()
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)


def _flush_c_streams() -> None:
    """Send what C has buffered to where standard output points at present."""
    c_library = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
    c_library.fflush(None)
