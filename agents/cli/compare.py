"""`irp compare`"""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .table_options import TableOptions, with_table_options


@with_table_options
def compare(
    sources: Annotated[
        list[str] | None,
        Argument(
            metavar="[SOURCE]...",
            help="Files, folders, or scenarios such as dsirp:customers=50,periods=20. By default, a generated one.",
            show_default=False,
        ),
    ] = None,
    agent: Annotated[
        list[str] | None,
        Option(
            metavar="SPEC",
            help="Such as reorder:alpha=0.25/0.5 or package.module:Class. Repeat it for several.",
        ),
    ] = None,
    episodes: Annotated[
        int | None, Option(help="By default 1 if demand is recorded or known, otherwise 10.")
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
    jobs: Annotated[int, Option(help="Processes to run in, or -1 for one on each core.")] = 1,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    trace: Annotated[
        bool, Option("--trace", help="Include each period's deliveries and routes.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save to .csv or .json. The same command resumes.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a page with tables and pictures.")
    ] = None,
    list_all: Annotated[
        bool, Option("--list", help="Show the agents, scenarios and routers, and stop.")
    ] = False,
    *,
    tables: TableOptions,
) -> None:
    """Compare agents on the same demand."""
    from irp_env import InputError

    from .. import evaluation
    from . import USER_ERROR

    if list_all:
        from .catalogue import print_catalogue

        return print_catalogue()
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page. End the name {report} in .html.")
    try:
        scales = [float(scale) for scale in capacity_scale.split("/")]
    except ValueError:
        raise InputError(
            f"--capacity-scale takes numbers, such as 0.5 or 0.5/1, not {capacity_scale!r}."
        ) from None
    comparison = evaluation.compare(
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
    if comparison.runs and as_json:
        print(comparison.to_json())
    elif comparison.runs:
        for table in [*(comparison.trace_tables()), *comparison.tables()]:
            table.print()
    for message in comparison.failure_messages():
        print(f"Error: {message}", file=sys.stderr)
    if report is not None and comparison.runs:
        from ..evaluation.report import write_report

        write_report(comparison, report, command=shlex.join(["irp", *sys.argv[1:]]))
    if comparison.failures:
        raise typer.Exit(
            USER_ERROR if all(failure.user_error for failure in comparison.failures) else 1
        )
