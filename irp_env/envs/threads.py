"""The threads among which a vector environment shares its lanes."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

_LEAST_SHARE = 2_000  # customers × lanes; for less, waking a thread costs more than it saves


def useful_threads(threads: int, lanes: int, customers: int) -> int:
    """How many of some threads it pays to use."""
    return max(min(threads, lanes, lanes * customers // _LEAST_SHARE), 1)


def run_shares(function: Callable[..., None], shares: Sequence[tuple[Any, ...]]) -> None:
    """Call a function with each of some tuples of arguments, each on a thread of its own.

    The first is the caller's thread. All calls have ended when this returns or raises.
    """
    own, *others = shares
    if not others:
        function(*own)
        return
    pool = _pool(os.getpid(), len(others))
    jobs = [pool.submit(function, *share) for share in others]
    try:
        function(*own)
    finally:
        errors = [job.exception() for job in jobs]
    for error in filter(None, errors):
        raise error


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Plain threads, a pool to a process. numba's do not survive a fork, and fight torch's."""
    return ThreadPoolExecutor(threads, thread_name_prefix="irp_env")
