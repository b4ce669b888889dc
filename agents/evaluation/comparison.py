"""The result of `compare`, which can print and save itself, and be read back."""

from dataclasses import asdict
from typing import Any

from irp_env.tables import DecimalMark
from irp_env.utils import PathLike

from .reporting import Table
from .reporting.comparison_tables import comparison_tables, trace_table
from .results import ComparisonResults
from .storage import load_results, write_results
from .suites.gaps import Gap, SuiteGaps, baseline_gaps
from .suites.regret import optimality_gaps


class Comparison(ComparisonResults):
    """The results of a comparison of agents.

    Attributes:
        runs: The finished runs, by source, then agent, then episode.
        failures: The runs that ended in an error.
        summary: The figures of each agent that finished a run.
        settings: What the comparison was run with.
        versions: The versions of Python and of the libraries that decide the figures.
        replay: Plays one of the runs again, with all its outcomes. `None` for results from a file.
    """

    @property
    def baseline_gaps(self) -> list[SuiteGaps]:
        """For each suite that was played, the gaps to its shipped baselines, or why not."""
        return baseline_gaps(self)

    @property
    def optimality_gaps(self) -> list[Gap]:
        """Each agent's gap to the optimal policy, on the instances of the suite `tiny`."""
        return optimality_gaps(self.runs)

    def to_dict(self) -> dict[str, Any]:
        """The content of a JSON results file. Only results on a suite have the keys for gaps."""
        gaps = {
            "baseline_gaps": [suite.to_dict() for suite in self.baseline_gaps],
            "optimality_gaps": [asdict(gap) for gap in self.optimality_gaps],
        }
        return super().to_dict() | {key: entries for key, entries in gaps.items() if entries}

    def tables(self) -> list[Table]:
        """The ranking, a suite's gaps, the breakdown, sales, a few sources' means, and failures."""
        return comparison_tables(self)

    def trace_tables(self) -> list[Table]:
        """A table of periods for each run that was traced."""
        return [trace_table(run) for run in self.runs if run.periods]

    def print(self) -> None:
        """Print `tables` to standard output."""
        for table in self.tables():
            table.print()

    def save(self, path: PathLike) -> None:
        """Write a file that `read_results` opens.

        Args:
            path: A .json file for everything, or a .csv file for a row for each run or failure.

        Raises:
            InputError: The file has another suffix, or cannot be written.
        """
        write_results(self, path)


def read_results(
    path: PathLike, *, decimal: DecimalMark | None = None, encoding: str | None = None
) -> Comparison:
    """Open saved results.

    Args:
        path: A file that `irp compare --out` or `Comparison.save` wrote, or the journal of an
            interrupted comparison, whose name ends in .partial. A spreadsheet may have saved a CSV
            file again, as CSV or xlsx.
        decimal: The decimal mark in a number like 1,234, if such a file leaves it open.
        encoding: Its code page, if it is not in Unicode. By default it is inferred.

    Returns:
        The comparison, which cannot replay its runs.

    Raises:
        InputError: The file is damaged, is no results file, or comes from a later release.
    """
    return Comparison(**vars(load_results(path, decimal, encoding)))
