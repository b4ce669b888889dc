"""Another commit's code, and processes that measure it or the working tree on request."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from irp_env import InputError

WORKING_TREE = Path(__file__).resolve().parent.parent

_CHECKOUTS = WORKING_TREE / "build" / "commits"
_STOPWATCH = Path(__file__).with_name("stopwatch.py")


def check_out(revision: str) -> Path:
    """A folder with a commit's files. It is kept, so that its kernels are compiled only once.

    Args:
        revision: Anything that git takes for a commit.

    Returns:
        The folder, whose name is the commit's hash.

    Raises:
        InputError: There is no git, no repository or no such commit.
    """
    commit = _git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    folder = _CHECKOUTS / commit.decode().strip()
    if not folder.exists():
        archive = _git("archive", folder.name)
        _CHECKOUTS.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_CHECKOUTS) as temporary:
            unfinished = Path(temporary, "tree")
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extraction_filter = getattr(tarfile, "data_filter", None)  # from 3.11.4
                files.extractall(unfinished)
            unfinished.rename(folder)
    return folder


def _git(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=WORKING_TREE, capture_output=True)
    except FileNotFoundError:
        raise InputError("--commit needs git. Install it, or leave the option out.") from None
    if done.returncode:
        raise InputError(
            f"`git {' '.join(arguments)}` failed: {done.stderr.decode().strip()}. "
            "Give --commit a commit of this repository, such as HEAD~1."
        )
    return done.stdout


@contextmanager
def serve(tree: Path, script: str, *arguments: str) -> Iterator[Callable[[object], list[float]]]:
    """Run a script on a tree's `irp_env` and `irp_agents`, in a process of its own.

    Args:
        tree: The working tree, or a folder from `check_out`.
        script: Code that answers each line of its input with a line of figures.
        arguments: The script's.

    Yields:
        A function from a request to its figures.
    """
    if not (tree / "agents").is_dir():
        raise InputError(f"{tree} has no folder agents. Give --commit a later commit.")
    with tempfile.TemporaryDirectory() as packages:
        # Links keep the tree's compiled kernels, under the names that it is imported by.
        Path(packages, "irp_env").symlink_to(tree / "irp_env")
        Path(packages, "irp_agents").symlink_to(tree / "agents")
        with subprocess.Popen(
            [sys.executable, "-P", "-c", script, *arguments],
            env=os.environ | {"PYTHONPATH": packages},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:

            def ask(request: object) -> list[float]:
                assert process.stdout is not None
                print(request, file=process.stdin, flush=True)
                answer = process.stdout.readline()
                if not answer:
                    raise InputError(f"The agent in {tree} failed; its error is above.")
                return [float(figure) for figure in answer.split()]

            yield ask


class Timing(NamedTuple):
    """What a lane's step takes.

    Attributes:
        seconds: By the clock.
        cpu_seconds: On all threads together. Other work on the machine changes this less.
        peak_bytes: The most memory that the process has held so far.
    """

    seconds: float
    cpu_seconds: float
    peak_bytes: float


class Contestant:
    """A process that runs `stopwatch` on one tree's `irp_env`, and sleeps between requests."""

    def __init__(self, tree: Path) -> None:
        self._tree = tree
        self._process = subprocess.Popen(
            [sys.executable, "-P", _STOPWATCH, tree],
            env=os.environ | {"PYTHONPATH": str(tree)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def measure(self, steps: int, lanes: int | None, **options: Any) -> Timing:
        """Time some steps of the environment that `stopwatch.make` makes of the other arguments."""
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        print(json.dumps([steps, lanes, options]), file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        if not answer:
            raise InputError(f"The code in {self._tree} could not be measured; its error is above.")
        return Timing(*json.loads(answer))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()
