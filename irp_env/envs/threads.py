"""The threads among which a vector environment shares its lanes."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cache
from queue import SimpleQueue
from typing import Any

import numba

_LEAST_SHARE = 2_000  # customers × lanes; for less, waking a thread costs more than it saves


def useful_threads(threads: int, lanes: int, customers: int) -> int:
    """How many of some threads it pays to use."""
    if vars(numba.config)["DISABLE_JIT"]:
        return 1
    return max(min(threads, lanes, lanes * customers // _LEAST_SHARE), 1)


def run_shares(function: Callable[..., None], shares: Sequence[tuple[Any, ...]]) -> None:
    """Call a function with each of some tuples of arguments, each on a thread of its own.

    The first is the caller's thread. All calls have ended when this returns or raises.
    """
    own, *others = shares
    if not others:
        function(*own)
        return
    jobs = _jobs(os.getpid(), len(others))
    outcomes: SimpleQueue[BaseException | None] = SimpleQueue()
    for share in others:
        jobs.put((function, share, outcomes))
    try:
        function(*own)
    finally:
        errors = [outcomes.get() for _ in others]
    for error in filter(None, errors):
        raise error


@cache
def _jobs(process: int, threads: int) -> SimpleQueue[Any]:
    """The queue that some plain threads serve, in one process.

    numba's threads do not survive a fork, and fight torch's. An executor's futures would add
    Python to every step, during which only one thread can work.
    """
    jobs: SimpleQueue[Any] = SimpleQueue()
    for _ in range(threads):
        threading.Thread(target=_serve, args=(jobs,), name="irp_env", daemon=True).start()
    return jobs


def _serve(jobs: SimpleQueue[Any]) -> None:
    while True:
        _run_job(*jobs.get())  # in a call of its own, so that no array is kept until the next job


def _run_job(
    function: Callable[..., None],
    arguments: tuple[Any, ...],
    outcomes: SimpleQueue[BaseException | None],
) -> None:
    try:
        function(*arguments)
    except BaseException as error:
        outcomes.put(error)
    else:
        outcomes.put(None)
