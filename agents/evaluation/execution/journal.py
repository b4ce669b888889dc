"""Finished runs, saved as they come, so that an interrupted comparison can resume.

A journal has a line of JSON for each run: `format_version`, `digest` and `run`. The digest covers
all that the run depends on. In version 1 it leaves out most of the code, so such runs cannot be
trusted to be current. They stay in the file, and `read_results` opens them.
"""

import json
import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import joblib

from irp_env import InputError, Instance
from irp_env.utils import PathLike, write_text

from ..runs import Run
from . import modules
from .snapshot import Snapshot
from .tasks import Task

FORMAT_VERSION = 2
SUFFIX = ".partial"

_logger = logging.getLogger("irp_agents")


class JournalEntry(NamedTuple):
    """A line of a journal, and the run that it holds if this release can read it."""

    line: str
    run: Run | None


class Journal:
    """The file of finished runs beside a results file.

    A run made with other settings or code has another digest, so it is neither used nor lost.
    """

    def __init__(self, results: PathLike, versions: Mapping[str, str]) -> None:
        self.path = Path(f"{results}{SUFFIX}")
        self._environment = [dict(versions), modules.OUR_CODE_AT_IMPORT, modules.our_code_digest()]
        self._part_digests: dict[int, str] = {}
        text = ""
        if self.path.exists():
            text = self.path.read_text(encoding="utf-8", errors="replace")
        self._last_line_is_cut = bool(text) and not text.endswith("\n")
        self._unused = parse_journal(text)

    def recall(self, task: Task) -> Run | None:
        """The task's run, if the journal has it.

        Call it for every task before any is run, as running can change an agent or a router.
        """
        entry = self._unused.pop(self._digest(task), None)
        return None if entry is None else entry.run

    def record(self, task: Task, run: Run) -> None:
        """Add a run, and wait until it is on the disk."""
        entry = {
            "format_version": FORMAT_VERSION,
            "digest": self._digest(task),
            "run": run.to_dict(),
        }
        try:
            with open(self.path, "a", encoding="utf-8") as file:
                if self._last_line_is_cut:
                    file.write("\n")
                file.write(json.dumps(entry) + "\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"Cannot write {self.path}: {error.strerror}. Make room, and run again to resume."
            ) from None
        self._last_line_is_cut = False

    def announce(self, recalled: int, total: int) -> None:
        """Say how many runs are taken from the journal, and how many are not."""
        if recalled:
            _logger.warning("Resuming from %s: %d of %d runs are done.", self.path, recalled, total)
        if self._unused:
            _logger.warning(
                "%s has %d runs made with other settings or other code. They are not used. "
                "They stay in the file, which read_results opens.",
                self.path,
                len(self._unused),
            )

    def finish(self) -> None:
        """Drop this comparison's runs, once its results have been written."""
        if self._unused:
            write_text(self.path, "".join(f"{entry.line}\n" for entry in self._unused.values()))
        else:
            self.path.unlink(missing_ok=True)

    def _digest(self, task: Task) -> str:
        """A digest of all that a task's run depends on."""
        parts = [self._part_digest(task, part) for part in (task.instance, task.agent, task.router)]
        settings = [task.source, task.label, task.episode, task.seed, task.trace]
        return str(joblib.hash(json.dumps([FORMAT_VERSION, self._environment, settings, parts])))

    def _part_digest(self, task: Task, part: object) -> str:
        """A digest of the data and code of an instance, agent or router, when it was first seen."""
        if id(part) not in self._part_digests:
            # An instance's arguments leave out what it has cached.
            content = [type(part), part.arguments()] if isinstance(part, Instance) else part
            self._part_digests[id(part)] = Snapshot(content, task.plug_in_packages).digest()
        return self._part_digests[id(part)]


def parse_journal(text: str) -> dict[str, JournalEntry]:
    """A journal's entries by their digests, without any line that a kill has cut short."""
    entries = {}
    for line in text.split("\n"):
        with suppress(ValueError, KeyError, TypeError, RecursionError):
            content = json.loads(line)
            entries[content["digest"]] = JournalEntry(line, None)
            if content["format_version"] <= FORMAT_VERSION:
                entries[content["digest"]] = JournalEntry(line, Run.from_dict(content["run"]))
    return entries
