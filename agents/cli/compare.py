"""The command `irp compare`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from .exit_status import AGENT_CRASHED, USER_ERROR
from .options import AsJson, Jobs
from .table_options import TableOptions, with_table_options

if TYPE_CHECKING:
    from ..evaluation import Comparison

_SOURCES_HELP = (
    "Files, folders, suites such as suite:name=steady-20, or scenarios such as "
    "dsirp:customers=50,periods=20 or package.module:function. By default, a generated one."
)
_AGENT_HELP = (
    "Such as reorder:alpha=0.25/0.5, package.module:Class or package.module:function. "
    "Repeat it for several."
)
_LIST_HELP = "Show the agents, scenarios, suites and routers with what each supports, and stop."


@with_table_options
def compare(
    sources: Annotated[
        list[str] | None, Argument(metavar="SOURCE", help=_SOURCES_HELP, show_default=False)
    ] = None,
    agent: Annotated[list[str] | None, Option(metavar="SPEC", help=_AGENT_HELP)] = None,
    episodes: Annotated[
        int | None,
        Option(help="By default a suite's own, 1 if demand is recorded or known, or 10."),
    ] = None,
    seed: Annotated[int, Option(help="Seeds demand and agents.")] = 0,
    router: Annotated[
        str, Option(metavar="NAME", help="Routes the agents that bring no routes.")
    ] = "ortools",
    accounting: Annotated[
        str | None, Option(metavar="ledger|roldan", help="How the depot's stock is charged.")
    ] = None,
    rounding: Annotated[
        str | None, Option(metavar="nearest|none", help="Of distances. By default the source's.")
    ] = None,
    capacity_scale: Annotated[
        str, Option(metavar="X[/Y...]", help="Multiplies the vehicles' capacity.")
    ] = "1",
    hindsight: Annotated[
        bool, Option("--hindsight", help="Add the cost of planning with all demand known.")
    ] = False,
    jobs: Jobs = 1,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    as_json: AsJson = False,
    trace: Annotated[
        bool, Option("--trace", help="Include each period's deliveries and routes.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save to .csv or .json. The same command resumes.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a page with tables and pictures.")
    ] = None,
    list_all: Annotated[bool, Option("--list", help=_LIST_HELP)] = False,
    *,
    tables: TableOptions,
) -> None:
    """Compare agents on the same demand."""
    from irp_env import InputError

    from ..evaluation import compare as compare_agents

    if list_all:
        from .catalogue import print_catalogue

        print_catalogue()
        return
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page. End the name {report} in .html.")
    scales = _parse_scales(capacity_scale)
    comparison = compare_agents(
        tables.sources(sources, outputs=[out, report]),
        agent or None,
        episodes=episodes,
        seed=seed,
        router=router,
        accounting=accounting,  # type: ignore[arg-type]
        rounding=rounding,  # type: ignore[arg-type]
        capacity_scale=scales,
        hindsight=hindsight,
        trace=trace,
        jobs=jobs,
        cluster=cluster,
        out=out,
    )
    if comparison.runs:
        _print_results(comparison, as_json)
    for message in comparison.failure_messages():
        print(f"Error: {message}", file=sys.stderr)
    if report is not None and comparison.runs:
        from ..evaluation.reporting.report import write_report

        write_report(comparison, report, command=shlex.join(["irp", *sys.argv[1:]]))
    if comparison.failures:
        only_mistakes = all(failure.user_error for failure in comparison.failures)
        raise typer.Exit(USER_ERROR if only_mistakes else AGENT_CRASHED)


def _parse_scales(text: str) -> list[float]:
    """The numbers that `--capacity-scale` gives."""
    from irp_env import InputError

    try:
        return [float(scale) for scale in text.split("/")]
    except ValueError:
        raise InputError(
            f"--capacity-scale takes numbers, such as 0.5 or 0.5/1, not {text!r}."
        ) from None


def _print_results(comparison: "Comparison", as_json: bool) -> None:
    """Print one JSON object, or else any traces and then the tables."""
    if as_json:
        print(comparison.to_json())
        return
    for table in comparison.trace_tables():
        table.print()
    comparison.print()
