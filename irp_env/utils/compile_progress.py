"""Explains a wait for the compiler on standard error, once it has become noticeable.

A terminal gets a line that counts the seconds, and that is wiped between kernels. Anything else
gets one notice from the logger `irp_env`. Setting that logger's level to `ERROR` silences both.
"""

import logging
import multiprocessing
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_NOTICE = "Compiling for this machine. Later runs start from the cache."
_NOTICEABLE_SECONDS = 2.0
_SECONDS_BETWEEN_UPDATES = 0.2

_logger = logging.getLogger("irp_env")


class _Progress:
    """The wait of one process. numba compiles on one thread at a time."""

    def __init__(self) -> None:
        self._kernel: str | None = None
        self._started = 0.0
        self._earlier_seconds = 0.0
        self._announced = False
        self._columns_drawn = 0

    @contextmanager
    def show(self, kernel: str) -> Iterator[None]:
        """Show progress while a kernel is compiled."""
        if self._kernel is not None:  # a callee is part of its caller's wait
            yield
            return
        self._started = time.monotonic()
        self._kernel = kernel
        finished = threading.Event()
        updater = threading.Thread(target=self._update_until, args=(finished,), daemon=True)
        updater.start()
        try:
            yield
        finally:
            finished.set()
            self._kernel = None
            self._earlier_seconds += time.monotonic() - self._started
            updater.join()

    def status(self) -> str:
        """What is being compiled, or nothing if the wait is over or is not yet noticeable."""
        kernel = self._kernel
        seconds = self._earlier_seconds + time.monotonic() - self._started
        if kernel is None or seconds < _NOTICEABLE_SECONDS:
            return ""
        return f"Compiling, only this once: {seconds:.0f} s, {kernel.strip('_')}"

    def _update_until(self, finished: threading.Event) -> None:
        with suppress(OSError, ValueError):  # standard error may have been closed
            while not finished.is_set():
                self._update()
                finished.wait(_SECONDS_BETWEEN_UPDATES)
            if self._columns_drawn:
                self._draw("")

    def _update(self) -> None:
        status = self.status()
        if not status or not _logger.isEnabledFor(logging.WARNING):
            return
        if hasattr(sys.stderr, "rich_proxied_file"):
            return  # a progress bar has the terminal, and shows the status itself
        is_worker = multiprocessing.parent_process() is not None  # several would share the line
        if sys.stderr is not None and sys.stderr.isatty() and not is_worker:
            self._draw(status[: shutil.get_terminal_size().columns - 1])
        elif not self._announced:
            self._announced = True
            _logger.warning(_NOTICE)

    def _draw(self, text: str) -> None:
        """Write over the last text, and leave the cursor at the start of the line."""
        print(text.ljust(self._columns_drawn), end="\r", file=sys.stderr, flush=True)
        self._columns_drawn = len(text)


_progress = _Progress()
show_progress = _progress.show


def compile_status() -> str:
    """A few words on what is being compiled, or none unless the wait is noticeable."""
    return _progress.status()
