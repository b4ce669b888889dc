"""The first `irp compare` and the README's Python code, from an empty cache, beside a commit.

Both trees run the working tree's example, from copies with Python's bytecode ready, as after an
install. They take turns, and a figure is the median of the rounds. A second core does part of the
compiling, so the machine must be quiet.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from irp_agents.evaluation.reporting import Cell, Table
from irp_env import InputError

from .commits import WORKING_TREE, check_out

_FOLDERS = {"irp_env": "irp_env", "irp_agents": "agents"}
_ROUNDS = 3


def run(data: Path | None, quick: bool, commit: str | None = None) -> list[Table]:
    """The seconds of each first run, and their ratio to those of `commit` if there is one."""
    trees = [WORKING_TREE] if commit is None else [WORKING_TREE, check_out(commit)]
    commands = {
        "README's Python code": ["-c", _first_example()],
        "irp compare": ["-m", "irp_agents", "compare"],
    }
    header = ["", "Seconds", "CPU seconds"]
    if commit is not None:
        header += [f"Seconds at {commit}", "Its CPU seconds", "× its seconds"]

    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        installs = [_install(tree, Path(temporary, str(index))) for index, tree in enumerate(trees)]
        for name, command in commands.items():
            rounds = range(1 if quick else _ROUNDS)
            times = np.array([[_time(command, install) for install in installs] for _ in rounds])
            row: list[Cell] = [name, *np.median(times, axis=0).ravel().tolist()]
            if commit is not None:
                ours, theirs = times[:, :, 0].T
                row.append(float(np.median(ours / theirs)))
            rows.append(row)
    return [Table("First run, with nothing compiled", header, rows)]


def _first_example() -> str:
    readme = (WORKING_TREE / "README.md").read_text(encoding="utf-8")
    return readme.partition("```python\n")[2].partition("```")[0]


def _install(tree: Path, folder: Path) -> Path:
    """Copy a tree's packages to a folder, under the names that they are imported by."""
    for package, source in _FOLDERS.items():
        if not (tree / source).is_dir():
            raise InputError(f"{tree} has no folder {source}. Give --commit a later commit.")
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(tree / source, folder / package, ignore=ignore)
    compileall.compile_dir(folder, quiet=1)
    return folder


def _time(command: list[str], install: Path) -> tuple[float, float]:
    """The seconds that Python takes with an empty cache: by the clock, and on all its processes."""
    with tempfile.TemporaryDirectory() as cache:
        cpu_started = _children_seconds()
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-P", *command],
            env=os.environ | {"PYTHONPATH": str(install), "NUMBA_CACHE_DIR": cache},
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - started
    if done.returncode:
        raise InputError(f"A first run failed, so it could not be measured:\n{done.stderr}")
    return seconds, _children_seconds() - cpu_started


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
