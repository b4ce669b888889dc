"""Doing a comparison's tasks on a Dask cluster.

Each task is submitted whole. joblib's Dask back end would scatter the tasks' data, which is lost
with the worker that holds it.
"""

import logging
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from irp_env import InputError, IRPError
from irp_env.utils import import_extra

from ..runs import Failure, Run
from .shipping import Packer, execute_parcel
from .tasks import Task

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 4

_logger = logging.getLogger("irp_agents")


def execute_on_cluster(tasks: Sequence[Task], address: str) -> Iterator[tuple[Task, Run | Failure]]:
    """Yield each task with its result, while keeping a few tasks queued for every worker."""
    distributed = import_extra("distributed", "cluster")
    packer = Packer(tasks, same_disk=False)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or check the address."
        ) from None
    with client:
        if not client.nthreads():
            _logger.warning("The scheduler at %s has no workers yet. Waiting for one.", address)
        waiting = iter(tasks)
        running: dict[object, Task] = {}
        finished = distributed.as_completed(loop=client.loop)

        def fill_queue() -> None:
            """Submit as many tasks as the workers of the moment can use."""
            threads = max(sum(client.nthreads().values()), 1)
            room = max(_QUEUED_PER_THREAD * threads - len(running), 0)
            for task in islice(waiting, room):
                future = client.submit(execute_parcel, packer.pack(task), pure=False)
                running[future] = task
                finished.add(future)

        fill_queue()
        for future in finished:
            task = running.pop(future)
            yield task, _result_of(future, task)
            if client.status != "running":
                raise IRPError(
                    f"Lost the scheduler at {address}. With an output file, the same command "
                    "resumes."
                )
            fill_queue()


def _result_of(future: Any, task: Task) -> Run | Failure:
    """The result of a finished future, or a failure if the cluster gave up on it."""
    try:
        return future.result()
    except Exception as error:  # the task killed its workers, or they lack a package
        message = f"The cluster could not run it: {type(error).__name__}: {error}"
        return task.failure(message, user_error=False)
