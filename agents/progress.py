"""A progress bar on standard error, which appears only once the work has proved long."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    ProgressColumn,
    Task,
    TextColumn,
    TimeRemainingColumn,
)
from rich.text import Text

from irp_env.utils import compile_status

Item = TypeVar("Item")

_SECONDS_BEFORE_BAR = 2.0
_SECONDS_BETWEEN_LINES = 20.0  # where standard error is a file, and gets lines in place of a bar


class _CompileColumn(ProgressColumn):
    """Says why the bar stands still, while kernels are compiled."""

    def render(self, task: Task) -> Text:
        return Text(compile_status(), no_wrap=True)


def track(items: Iterable[Item], *, total: int, description: str) -> Iterator[Item]:
    """Yield the items, counting each as done when the next is asked for."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        _CompileColumn(),
    )
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=total)
    last_shown = time.monotonic()
    try:
        for done, item in enumerate(items, start=1):
            yield item
            bar.update(task, completed=done)
            waited = time.monotonic() - last_shown
            if console.is_terminal and waited > _SECONDS_BEFORE_BAR:
                bar.start()
            elif not console.is_terminal and waited > _SECONDS_BETWEEN_LINES:
                print(f"{description}: {done:,} of {total:,}", file=sys.stderr)
                last_shown = time.monotonic()
    finally:
        if bar.live.is_started:
            bar.stop()
