"""Doing a study's tasks in this process, in several, or on a Dask cluster. Results come in the order that they end."""

import logging
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from itertools import islice
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

from irp_env import InputError, IRPError
from irp_env.utils import count, import_extra

from ...progress import track
from ..runs import Failure, Run
from .tasks import Task

Finished = Iterator[tuple[Task, Run | Failure]]
Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 4


def job_count(jobs: int) -> int:
    """`jobs` checked, with -1 standing for the cores that this process may use."""
    return int(cpu_count()) if jobs == -1 else count("jobs", jobs)


def map_jobs(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int, description: str
) -> list[Result]:
    """The results in the items' order, for a study's work that is no episode."""
    pending = Parallel(jobs, return_as="generator")(delayed(function)(item) for item in items)
    return list(track(pending, total=len(items), description=description))


def execute(tasks: Sequence[Task], jobs: int, cluster: str | None) -> Finished:
    if cluster is None and (jobs == 1 or len(tasks) < 2):
        return ((task, task.execute()) for task in tasks)
    # The longest go first, so that no worker is left alone with one at the end.
    tasks = sorted(tasks, key=lambda task: -task.instance.customers * task.instance.periods)
    return _on_processes(tasks, jobs) if cluster is None else _on_cluster(tasks, cluster)


def _on_processes(tasks: Sequence[Task], jobs: int) -> Finished:
    parallel = Parallel(
        n_jobs=min(jobs, len(tasks)), return_as="generator_unordered", batch_size=1, max_nbytes=None
    )
    try:
        for index, result in parallel(
            delayed(_execute_numbered)(index, task) for index, task in enumerate(tasks)
        ):
            yield tasks[index], result
    except pickle.PicklingError as error:
        raise _cannot_send(error) from None
    except BrokenExecutor as error:
        raise IRPError(
            "A worker process died, perhaps for lack of memory. Run again with fewer jobs; with an output file, the "
            "finished runs are kept."
        ) from error


def _on_cluster(tasks: Sequence[Task], address: str) -> Finished:
    """Tasks are submitted whole. joblib's Dask back end would scatter their data, which dies with a lost worker."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or check the address."
        ) from None
    with client:
        if not client.nthreads():
            logging.getLogger("irp_agents").warning(
                "The scheduler at %s has no workers yet. Waiting for one.", address
            )
        waiting = iter(tasks)
        running: dict[object, Task] = {}
        finished = distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            room = _QUEUED_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(running)
            for task in islice(waiting, max(room, 0)):
                future = client.submit(_execute_packed, _pack(task), pure=False)
                running[future] = task
                finished.add(future)

        top_up()
        for future in finished:
            task = running.pop(future)
            try:
                result = future.result()
            except Exception as error:  # the task killed its workers, or they lack a package
                message = f"The cluster could not run it: {type(error).__name__}: {error}"
                result = Failure(
                    source=task.source,
                    agent=task.label,
                    episode=task.episode,
                    message=message,
                    user_error=False,
                )
            yield task, result
            if client.status != "running":
                raise IRPError(
                    f"Lost the scheduler at {address}. With an output file, the same command resumes."
                )
            top_up()


def _pack(task: Task) -> bytes:
    """The task, with the code of the user's own modules, which the workers have no disk to read from."""
    import cloudpickle

    installed = (
        sysconfig.get_path("stdlib"),
        sysconfig.get_path("purelib"),
        sysconfig.get_path("platlib"),
    )
    own = [
        module
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] not in ("irp_env", "irp_agents", "__main__", "__mp_main__")
        and getattr(module, "__name__", None) == name
        and not (vars(module).get("__file__") or installed[0]).startswith(installed)
        and "site-packages" not in str(module.__file__)
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(task))
    except (TypeError, pickle.PicklingError) as error:
        raise _cannot_send(error) from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)


def _cannot_send(error: Exception) -> InputError:
    return InputError(
        f"An agent, router or instance cannot be pickled for the workers ({error}). Use one job."
    )


def _execute_packed(packed: bytes) -> Run | Failure:
    task: Task = pickle.loads(packed)
    return task.execute()


def _execute_numbered(index: int, task: Task) -> tuple[int, Run | Failure]:
    return index, task.execute()
