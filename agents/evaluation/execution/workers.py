"""Doing a comparison's tasks in this process, in several, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

from irp_env import IRPError
from irp_env.utils import count

from ...progress import track
from ..runs import Failure, Run
from .cluster import execute_on_cluster
from .rehearsal import compile_planner_meanwhile
from .shipping import Packer, Parcel, execute_parcel
from .tasks import Task

Item = TypeVar("Item")
Result = TypeVar("Result")

_ALL_CORES = -1


def job_count(jobs: int) -> int:
    """`jobs` checked, with -1 standing for the cores that this process may use."""
    return int(cpu_count()) if jobs == _ALL_CORES else count("jobs", jobs)


def map_jobs(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int, description: str
) -> list[Result]:
    """Apply a function of ours to each item in `jobs` processes, for work that is no episode."""
    results = Parallel(jobs, return_as="generator")(delayed(function)(item) for item in items)
    return list(track(results, total=len(items), description=description))


def execute(
    tasks: Sequence[Task], jobs: int, cluster: str | None
) -> Iterator[tuple[Task, Run | Failure]]:
    """Do the tasks, and yield each with its result in the order that they end."""
    if cluster is None and (jobs == 1 or len(tasks) < 2):
        compile_planner_meanwhile(tasks)
        return ((task, task.execute()) for task in tasks)
    # The longest go first, so that no worker is left alone with one at the end.
    tasks = sorted(tasks, key=lambda task: -task.instance.customers * task.instance.periods)
    if cluster is None:
        return _execute_on_processes(tasks, jobs)
    return execute_on_cluster(tasks, cluster)


def _execute_on_processes(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[Task, Run | Failure]]:
    """Do the tasks in joblib's worker processes."""
    packer = Packer(tasks, same_disk=True)
    parallel = Parallel(
        n_jobs=min(jobs, len(tasks)),
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
    )
    calls = (
        delayed(_execute_numbered)(index, packer.pack(task)) for index, task in enumerate(tasks)
    )
    try:
        for index, result in parallel(calls):
            if isinstance(result, str):
                result = tasks[index].failure(result, user_error=False)
            yield tasks[index], result
    except BrokenExecutor as error:
        raise IRPError(
            "A worker process died, perhaps for lack of memory. Run again with fewer jobs; with "
            "an output file, the finished runs are kept."
        ) from error


def _execute_numbered(index: int, parcel: Parcel) -> tuple[int, Run | Failure | str]:
    """A task's number with its result, or with the reason that it could not be unpacked."""
    try:
        return index, execute_parcel(parcel)
    except Exception as error:  # a user's module can raise anything as it is imported
        return index, f"A worker could not load it: {type(error).__name__}: {error}"
