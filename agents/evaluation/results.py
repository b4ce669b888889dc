"""What a comparison found, apart from the ways to show and to store it."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from irp_env import IRPError

from .episode import Episode
from .runs import Failure, Run
from .summary import AgentSummary, summarise

FORMAT_VERSION = 1

UNTOLD_END_SETTING = "end_untold"
"""The setting that is there if, on some source, agents were not told when the episode ends."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ComparisonResults:
    """The runs and failures of a comparison, and the figures that follow from them.

    Attributes:
        runs: The finished runs, by source, then agent, then episode.
        failures: The runs that ended in an error.
        settings: What the comparison was run with.
        versions: The versions of Python and of the libraries that decide the figures.
        replay: Plays one of the runs again, with all its outcomes. `None` for results from a file.
    """

    runs: Sequence[Run]
    failures: Sequence[Failure] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    replay: Callable[[Run], Episode] | None = field(default=None, repr=False)

    @cached_property
    def summary(self) -> list[AgentSummary]:
        """The figures of each agent that finished a run."""
        return summarise(self.runs)

    @property
    def ranking(self) -> list[AgentSummary]:
        """`summary` with the cheapest first, and those with an infeasible run last."""
        return sorted(self.summary, key=lambda entry: (entry.infeasible_runs > 0, entry.mean))

    @property
    def sources(self) -> list[str]:
        """The labels of the sources that have a finished run."""
        return list(dict.fromkeys(run.source for run in self.runs))

    @property
    def failed_agents(self) -> list[str]:
        """The labels of the agents that failed in any run."""
        return list(dict.fromkeys(failure.agent for failure in self.failures))

    @property
    def planned_runs(self) -> int:
        """How many runs each agent was to make."""
        attempts: list[Run | Failure] = [*self.runs, *self.failures]
        return len({(attempt.source, attempt.episode) for attempt in attempts})

    @property
    def example_run(self) -> Run | None:
        """The first run of the best agent or, if none is the best, of the first in `ranking`."""
        if not self.runs:
            return None
        chosen = next((entry for entry in self.summary if entry.best), self.ranking[0])
        return next(run for run in self.runs if run.agent == chosen.agent)

    @cached_property
    def example(self) -> Episode | None:
        """`example_run` played again, or `None` for results from a file."""
        run = self.example_run
        return self.replay(run) if self.replay and run else None

    def select(self, keep: Callable[[Run], bool]) -> Self:
        """The same comparison with only some of its runs.

        Args:
            keep: Says whether to keep a run. It is also asked about each failure, which stays if
                it wants more than the source, the agent and the episode.

        Returns:
            A comparison of what was kept.
        """
        runs = [run for run in self.runs if keep(run)]
        failures = [failure for failure in self.failures if _keeps_failure(keep, failure)]
        return replace(self, runs=runs, failures=failures)

    def require_complete(self) -> Self:
        """Insist that no run failed, for figures that need every run.

        Returns:
            This comparison.

        Raises:
            IRPError: A run failed. The message has a line for each agent that did.
        """
        if self.failures:
            raise IRPError("\n".join(self.failure_messages()))
        return self

    def failure_messages(self) -> list[str]:
        """A message for each agent that failed, with its first error."""
        messages = []
        for agent in self.failed_agents:
            first, *others = (failure for failure in self.failures if failure.agent == agent)
            where = first.source
            if others:
                where += f" and in {counted(len(others), 'more run')}"
            messages.append(f"{agent} failed on {where}: {first.message}")
        return messages

    def to_dict(self) -> dict[str, Any]:
        """The content of a JSON results file."""
        return {
            "format_version": FORMAT_VERSION,
            "runs": [run.to_dict() for run in self.runs],
            "summary": [entry.to_dict() for entry in self.summary],
            "failures": [failure.to_dict() for failure in self.failures],
            "settings": dict(self.settings),
            "versions": dict(self.versions),
        }

    def to_json(self) -> str:
        """`to_dict` as text."""
        return json.dumps(self.to_dict(), allow_nan=False)


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 run" or "2 runs"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def _keeps_failure(keep: Callable[[Any], bool], failure: Failure) -> bool:
    """Whether a test that was written for runs keeps a failure."""
    try:
        return keep(failure)
    except AttributeError:  # it asks for a figure, and a failure has none to be judged by
        return True
