"""Finished runs, saved as they come, so that an interrupted study can resume."""

import inspect
import json
import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import joblib

from irp_env import InputError
from irp_env.utils import PathLike, write_text

from ..runs import Run
from .tasks import Task

FORMAT_VERSION = 1


class Journal:
    """A file beside the results, with a line for each run under a digest of all that the run depends on.

    A run made with other settings has another digest, so it is neither used nor lost.
    """

    def __init__(self, results: PathLike, versions: Mapping[str, str]) -> None:
        self.path = Path(f"{results}.partial")
        self._versions = dict(versions)
        self._digests: dict[int, str] = {}
        self._others: dict[str, str] = {}
        text = self.path.read_text(encoding="utf-8", errors="replace") if self.path.exists() else ""
        self._ends_whole = not text or text.endswith("\n")
        for line in text.split("\n"):
            with suppress(ValueError, KeyError, TypeError):  # a kill can cut the last line short
                self._others[json.loads(line)["digest"]] = line

    def recall(self, task: Task) -> Run | None:
        line = self._others.pop(self._digest(task), None)
        return None if line is None else Run.from_dict(json.loads(line)["run"])

    def record(self, task: Task, run: Run) -> None:
        entry = {
            "format_version": FORMAT_VERSION,
            "digest": self._digest(task),
            "run": run.to_dict(),
        }
        try:
            with open(self.path, "a", encoding="utf-8") as file:
                file.write("\n" * (not self._ends_whole) + json.dumps(entry) + "\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"Cannot write {self.path}: {error.strerror}. Make room, and run again to resume."
            ) from None
        self._ends_whole = True

    def announce(self, recalled: int, total: int) -> None:
        logger = logging.getLogger("irp_agents")
        if recalled:
            logger.warning("Resuming from %s: %d of %d runs are done.", self.path, recalled, total)
        if self._others:
            logger.warning(
                "%s has %d runs made with other settings. They are not used.",
                self.path,
                len(self._others),
            )

    def finish(self) -> None:
        """Drop this study's runs, once its results have been written."""
        if self._others:
            write_text(self.path, "".join(f"{line}\n" for line in self._others.values()))
        else:
            self.path.unlink(missing_ok=True)

    def _digest(self, task: Task) -> str:
        parts = [self._content(part) for part in (task.instance, task.agent, task.router)]
        labels = task.source, task.label, task.episode, task.seed, task.trace
        return str(joblib.hash([FORMAT_VERSION, self._versions, json.dumps([labels, parts])]))

    def _content(self, thing: object) -> str:
        """A digest of an object's data and of its module's code, which a user may have edited since."""
        if id(thing) not in self._digests:
            code, data = "", repr(thing)
            with suppress(OSError, TypeError):
                code = Path(inspect.getfile(type(thing))).read_text(
                    encoding="utf-8", errors="replace"
                )
            with suppress(Exception):  # what cannot be pickled is known by its `repr` alone
                data = joblib.hash(thing)
            self._digests[id(thing)] = str(joblib.hash([code, data]))
        return self._digests[id(thing)]
