"""The result of `compare`, which can print and save itself, and be read back."""

from irp_env.utils import PathLike

from .reporting import Table
from .reporting.comparison_tables import comparison_tables, trace_table
from .results import ComparisonResults
from .storage import load_results, write_results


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

    def tables(self) -> list[Table]:
        """The ranking, the cost breakdown, the means of a few sources, and any failures."""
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


def read_results(path: PathLike) -> Comparison:
    """Open saved results.

    Args:
        path: A file that `irp compare --out` or `Comparison.save` wrote, or the journal of an
            interrupted comparison, whose name ends in .partial.

    Returns:
        The comparison, which cannot replay its runs.

    Raises:
        InputError: The file is damaged, is no results file, or comes from a later release.
    """
    return Comparison(**vars(load_results(path)))
