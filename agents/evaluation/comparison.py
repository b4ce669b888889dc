"""The results of a study, and the tables that show them."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from irp_env import Cost, IRPError
from irp_env.utils import PathLike

from ..statistics import Interval
from .episode import Episode
from .reporting import Cell, Table
from .runs import Failure, Run
from .summary import AgentSummary, summarise

FORMAT_VERSION = 1
HINDSIGHT = "hindsight"

_MOST_SOURCES_LISTED = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    runs: Sequence[Run]
    """By source, then agent, then episode."""
    failures: Sequence[Failure] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    replay: Callable[[Run], Episode] | None = field(default=None, repr=False)
    """Plays one of the runs again, with all its outcomes. Results read from a file cannot."""

    @cached_property
    def summary(self) -> list[AgentSummary]:
        return summarise(self.runs)

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(run.source for run in self.runs))

    @cached_property
    def example(self) -> Episode | None:
        """The best agent's first episode."""
        best = next((entry.agent for entry in self.summary if entry.best), None)
        run = next((run for run in self.runs if run.agent == best), None)
        return self.replay(run) if self.replay and run else None

    def select(self, keep: Callable[[Run], bool]) -> "Comparison":
        """The same study with only some of its runs."""
        runs = [run for run in self.runs if keep(run)]
        return Comparison(
            runs=runs, settings=self.settings, versions=self.versions, replay=self.replay
        )

    def require_complete(self) -> "Comparison":
        """Itself, unless a run failed: for studies whose figures need every run."""
        if self.failures:
            raise IRPError(self.failure_messages()[0])
        return self

    def failure_messages(self) -> list[str]:
        """One for each agent that failed."""
        messages = []
        for agent in dict.fromkeys(failure.agent for failure in self.failures):
            first, *others = (failure for failure in self.failures if failure.agent == agent)
            more = f" and in {len(others)} more run{'s' * (len(others) > 1)}" if others else ""
            messages.append(f"{agent} failed on {first.source}{more}: {first.message}")
        return messages

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "runs": [run.to_dict() for run in self.runs],
            "summary": [entry.to_dict() for entry in self.summary],
            "failures": [failure.to_dict() for failure in self.failures],
            "settings": dict(self.settings),
            "versions": dict(self.versions),
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def save(self, path: PathLike) -> None:
        """Write everything to a .json file, or a row for each run to a .csv file. `read_results` opens both."""
        from .storage import write_results

        write_results(self, path)

    def tables(self) -> list[Table]:
        if not self.runs:
            return []
        tables = [self._ranking(), self._breakdown()]
        return (
            [*tables, self._by_source()]
            if 1 < len(self.sources) <= _MOST_SOURCES_LISTED
            else tables
        )

    def trace_tables(self) -> list[Table]:
        """A table of periods for each run that was traced."""
        return [_trace_table(run) for run in self.runs if run.periods]

    def print(self) -> None:
        for table in self.tables():
            table.print()

    def _ranked(self) -> list[AgentSummary]:
        return sorted(self.summary, key=lambda entry: entry.mean)

    def _label(self, entry: AgentSummary) -> str:
        """The agent's name, with whatever a reader must know before comparing its figures."""
        attempts: list[Run | Failure] = [*self.runs, *self.failures]
        planned = len({(attempt.source, attempt.episode) for attempt in attempts})
        proved = entry.agent == HINDSIGHT and all(
            r.notes.get("proved") for r in self.runs if r.agent == HINDSIGHT
        )
        marks = {
            "oracle, bound" if proved else "oracle": entry.oracle,
            f"{entry.infeasible_runs} infeasible": entry.infeasible_runs,
            f"{entry.runs} of {planned} runs": entry.runs < planned,
        }
        shown = ", ".join(mark for mark, applies in marks.items() if applies)
        return f"{entry.agent} ({shown})" if shown else entry.agent

    @property
    def _decimals(self) -> int:
        """Of intervals and differences, where cents would only be noise that widens the table."""
        return 0 if min(abs(entry.mean) for entry in self.summary) >= 10_000 else 2

    def _margin(self, interval: Interval | None) -> str | None:
        return (
            None if interval is None else f"±{(interval[1] - interval[0]) / 2:,.{self._decimals}f}"
        )

    def _ranking(self) -> Table:
        rows: list[list[Cell]] = [
            [
                self._label(entry),
                entry.mean,
                self._margin(entry.ci95),
                "–"
                if entry.best or entry.difference is None
                else f"{entry.difference:+z,.{self._decimals}f}",
                None if entry.best else self._margin(entry.difference_ci95),
                f"{entry.fill_rate:.2%}",
                f"{entry.seconds:.3f}",
            ]
            for entry in self._ranked()
        ]
        sources = self.sources
        episodes = max(run.episode for run in self.runs) + 1
        scope = sources[0] if len(sources) == 1 else f"{len(sources)} instances"
        title = f"Mean cost on {scope}, {episodes} episode{'s' * (episodes > 1)}{' each' * (len(sources) > 1)}"
        return Table(
            title,
            ["Agent", "Mean", "95%", "Above best", "95%", "Fill rate", "Seconds"],
            rows,
            self._notes(),
        )

    def _notes(self) -> list[str]:
        notes = []
        if self.settings:
            notes.append(
                "Accounting: {accounting}. Rounding: {rounding}. Router: {router}. Seed: {seed}.".format(
                    **self.settings
                )
            )
        unit = "episodes" if len(self.sources) == 1 else "instances"
        if any(entry.ci95 for entry in self.summary):
            notes.append(f"Intervals are over {unit}. Differences are paired, on the same demand.")
        if any(entry.oracle for entry in self.summary):
            notes.append("An oracle sees demand in advance, so it never counts as the best.")
        if hindsight := [run for run in self.runs if run.agent == HINDSIGHT and run.oracle]:
            proved = sum(bool(run.notes.get("proved")) for run in hindsight)
            notes.append(
                f"Hindsight is a bound only where milp proved it: in {proved} of {len(hindsight)} runs."
            )
        if any(entry.infeasible_runs for entry in self.summary):
            notes.append("An infeasible run lost sales where the instance forbids it.")
        if any(entry.cost.margin for entry in self.summary):
            notes.append("The margin on sales is subtracted, so a negative cost is a profit.")
        return notes

    def _breakdown(self) -> Table:
        terms = [
            term
            for term in Cost._fields[1:]
            if any(getattr(entry.cost, term) for entry in self.summary)
        ]
        rows = [
            [self._label(entry), *(getattr(entry.cost, term) for term in terms)]
            for entry in self._ranked()
        ]
        return Table("Cost breakdown", ["Agent", *map(str.capitalize, terms)], rows)

    def _by_source(self) -> Table:
        rows: list[list[Cell]] = []
        for source in self.sources:
            entries = summarise([run for run in self.runs if run.source == source])
            for index, entry in enumerate(entries):
                name = f"{entry.agent} (oracle)" if entry.oracle else entry.agent
                rows.append(["" if index else source, name, entry.mean, self._margin(entry.ci95)])
        return Table("Mean cost by instance", ["Source", "Agent", "Mean", "95%"], rows)


def _trace_table(run: Run) -> Table:
    rows: list[list[Cell]] = []
    for number, period in enumerate(run.periods or (), start=1):
        routes = [
            " ".join(f"{stop}:{period['deliveries'][stop - 1]:g}" for stop in route)
            for route in period["routes"]
        ]
        rows.append(
            [
                number,
                period["cost"]["total"],
                float(sum(period["lost"])),
                f"({routes[0]})" if routes else "",
            ]
        )
        rows += [["", "", "", f"({route})"] for route in routes[1:]]
    title = f"{run.agent} on {run.source}, episode {run.episode}"
    return Table(title, ["Period", "Cost", "Lost", "Routes (customer:quantity)"], rows)
