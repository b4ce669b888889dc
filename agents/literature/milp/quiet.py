"""HiGHS prints a stray line now and then, whatever its settings, which would spoil results on standard output."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_STANDARD_OUTPUT = 1
_lock = threading.Lock()
_diversion = ExitStack()
_users = 0


@contextmanager
def quiet_output() -> Iterator[None]:
    """Discard the process's standard output until the last thread to enter has left."""
    global _users
    with _lock:
        if not _users:
            _diversion.enter_context(_discarding())
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _diversion.close()


@contextmanager
def _discarding() -> Iterator[None]:
    if sys.__stdout__ is None:  # the process has no standard output
        yield
        return
    flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
    flush(None)
    saved = os.dup(_STANDARD_OUTPUT)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        flush(None)
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)
