"""Sending a task to another process, so that it runs the very code that this process would.

A worker outlives a comparison, and it may have another disk. So:

1. `Packer.pack` pickles the user's code by value, as it is in memory.
2. Some code can only go by name: a module that a function imports as it runs, a cached function,
   or one that uses an unpicklable global. A worker forgets the user's modules at the start of each
   comparison, and so reads these afresh (`_start_comparison`).
3. The worker compares the code that it ended up with to the sender's, and fails the run if they
   differ (`_check_same_code`).
"""

import importlib
import os
import pickle
import secrets
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from types import ModuleType
from typing import NamedTuple

import cloudpickle

from irp_env import InputError

from ..runs import Failure, Run
from . import modules
from .snapshot import Snapshot
from .tasks import Task

_THIS_PROCESS = secrets.token_hex()
_comparisons_seen: set[str] = set()
_unpacking = threading.Lock()  # a Dask worker may have several threads


class Surroundings(NamedTuple):
    """Where a process finds files and modules."""

    folder: str
    search_path: list[str]


class Parcel(NamedTuple):
    """A pickled task, with what a worker needs to load and check its code.

    Attributes:
        task: The pickled task.
        sender: Identifies the process that sent it.
        comparison: Identifies the comparison that it belongs to.
        surroundings: The sender's, if the worker shares its disk.
        our_code: The digest of the sender's irp-env.
        packages: The packages that define the comparison's agents, routers and demand models.
        late_imports: The user's modules that the task imports as it runs.
        definitions: The user's functions and constants, as the sender has them.
    """

    task: bytes
    sender: str
    comparison: str
    surroundings: Surroundings | None
    our_code: str
    packages: frozenset[str]
    late_imports: set[str]
    definitions: Mapping[tuple[str, str], set[str]]


class Packer:
    """Makes the parcels of one comparison."""

    def __init__(self, tasks: Sequence[Task], *, same_disk: bool) -> None:
        if modules.our_code_digest() != modules.OUR_CODE_AT_IMPORT:
            raise InputError(
                "The files of irp-env have changed since it was imported, so workers would run "
                "other code than this process. Restart Python, or use one job."
            )
        self._comparison = secrets.token_hex()
        self._surroundings = Surroundings(os.getcwd(), list(sys.path)) if same_disk else None
        self._modules = modules.users_modules()
        self._packages = frozenset().union(*(task.plug_in_packages for task in tasks))
        self._snapshots: dict[tuple[str, str], Snapshot] = {}

    def pack(self, task: Task) -> Parcel:
        """The parcel of a task.

        Raises:
            InputError: The task cannot be pickled.
        """
        key = (task.source, task.label)
        if key not in self._snapshots:
            self._snapshots[key] = Snapshot(task.plug_ins, self._packages)
        snapshot = self._snapshots[key]
        return Parcel(
            task=self._pickle(task),
            sender=_THIS_PROCESS,
            comparison=self._comparison,
            surroundings=self._surroundings,
            our_code=modules.OUR_CODE_AT_IMPORT,
            packages=self._packages,
            late_imports=snapshot.late_imports,
            definitions=snapshot.definitions,
        )

    def _pickle(self, task: Task) -> bytes:
        """The task with the user's code by value, or failing that by name."""
        with suppress(Exception), _pickled_by_value(self._modules):
            return bytes(cloudpickle.dumps(task))
        try:
            return bytes(cloudpickle.dumps(task))
        except Exception as error:  # a user's object can raise anything as it is pickled
            raise InputError(
                f"An agent, router or instance cannot be pickled for the workers ({error}). "
                "Use one job."
            ) from None


def execute_parcel(parcel: Parcel) -> Run | Failure:
    """Unpack a task in a worker, and do it."""
    with _unpacking, redirect_stdout(sys.stderr):  # a module may print as it is imported
        if parcel.sender != _THIS_PROCESS and parcel.comparison not in _comparisons_seen:
            _comparisons_seen.add(parcel.comparison)
            _start_comparison(parcel)
        task: Task = pickle.loads(parcel.task)
        try:
            _check_same_code(task, parcel)
        except InputError as error:
            return task.failure(str(error), user_error=True)
    return task.execute()


@contextmanager
def _pickled_by_value(own_modules: Sequence[ModuleType]) -> Iterator[None]:
    """Have cloudpickle copy the code of these modules, and leave its settings as they were."""
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in own_modules if module.__name__ not in registered]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _start_comparison(parcel: Parcel) -> None:
    """Rid a worker of the user's modules, the folder and the search path of earlier comparisons."""
    for module in modules.users_modules(also=parcel.packages):
        del sys.modules[module.__name__]
    if parcel.surroundings is not None:
        os.chdir(parcel.surroundings.folder)
        sys.path[:] = parcel.surroundings.search_path
    importlib.invalidate_caches()


def _check_same_code(task: Task, parcel: Parcel) -> None:
    """Raise `InputError` if this process has other code for the task than its sender."""
    if parcel.our_code != modules.OUR_CODE_AT_IMPORT:
        raise InputError(
            "A worker has other code of irp-env than this process. Install the same on every "
            "machine, and restart the workers."
        )
    if not parcel.definitions:
        return
    for name in parcel.late_imports:
        with suppress(Exception):  # if the run needs the module, it will report the error itself
            importlib.import_module(name)
    for key, versions in Snapshot(task.plug_ins, parcel.packages).definitions.items():
        if parcel.definitions.get(key, versions) != versions:
            module, name = key
            raise InputError(
                f"{name} in the file of the module {module} differs from the one in memory, so a "
                f"worker would run other code. Reload {module} or restart Python, or use one job."
            )
