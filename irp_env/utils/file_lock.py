"""A lock between processes, which only saves them from doing the same work.

So where there can be none, as on Windows and some network drives, they go ahead without it. The
system releases the lock of a process that dies.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

_LONGEST_WAIT = 120.0  # seconds; the holder may have been suspended
_SECONDS_BETWEEN_TRIES = 0.02


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock, and hold it. The file at `path` exists only meanwhile."""
    with ExitStack() as stack:
        with suppress(OSError):
            file = stack.enter_context(path.open("ab"))
            deadline = time.monotonic() + _LONGEST_WAIT
            while not _try_lock(file) and time.monotonic() < deadline:
                time.sleep(_SECONDS_BETWEEN_TRIES)
            stack.callback(_release, file, path)
        yield


def is_locked(path: Path) -> bool:
    """Whether anyone holds the lock."""
    try:
        with path.open("r+b") as file:
            return not _try_lock(file)
    except OSError:
        return False


def _try_lock(file: IO[bytes]) -> bool:
    """Lock a file until it is closed. False if another holds it."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


def _release(file: IO[bytes], path: Path) -> None:
    with suppress(OSError):
        file.close()
        path.unlink()
