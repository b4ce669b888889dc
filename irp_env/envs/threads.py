"""The threads among which a vector environment shares its lanes."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cache
from queue import SimpleQueue
from typing import Any

import numba

Job = Callable[[], None]

_LEAST_SHARE = 2_000  # customers × lanes; for less, waking a thread costs more than it saves


def useful_threads(threads: int, lanes: int, customers: int) -> int:
    """How many of some threads it pays to use."""
    if vars(numba.config)["DISABLE_JIT"]:
        return 1
    return max(min(threads, lanes, lanes * customers // _LEAST_SHARE), 1)


def run_jobs(jobs: Sequence[Job]) -> None:
    """Run each of some jobs on a thread of its own.

    The first is the caller's thread. All jobs have ended when this returns or raises.
    """
    own, *others = jobs
    if not others:
        own()
        return
    waiting = _waiting_jobs(os.getpid(), len(others))
    outcomes: SimpleQueue[BaseException | None] = SimpleQueue()
    for job in others:
        waiting.put((job, outcomes))
    try:
        own()
    finally:
        errors = [outcomes.get() for _ in others]
    for error in filter(None, errors):
        raise error


@cache
def _waiting_jobs(process: int, threads: int) -> SimpleQueue[Any]:
    """The queue that some plain threads serve, in one process.

    numba's threads do not survive a fork, and fight torch's. An executor's futures would add
    Python to every step, during which only one thread can work.
    """
    waiting: SimpleQueue[Any] = SimpleQueue()
    for _ in range(threads):
        threading.Thread(target=_serve, args=(waiting,), name="irp_env", daemon=True).start()
    return waiting


def _serve(waiting: SimpleQueue[Any]) -> None:
    while True:
        _run_job(*waiting.get())  # in a call of its own, so that no array is kept until the next


def _run_job(job: Job, outcomes: SimpleQueue[BaseException | None]) -> None:
    try:
        job()
    except BaseException as error:
        outcomes.put(error)
    else:
        outcomes.put(None)
