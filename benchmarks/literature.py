"""The papers' methods and the planner, on the single-period, profit and weekly models."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

from irp_agents import compare
from irp_agents.evaluation.studies.juan import expected_period_cost
from irp_agents.evaluation.studies.park import shortfall
from irp_agents.evaluation.studies.study import find_files
from irp_agents.evaluation.tables import Table
from irp_agents.literature import park_problems
from irp_env.scenarios import single_period

from .routing import timed


def run(data: Path, quick: bool) -> Iterator[Table]:
    yield single_periods(data, quick)
    yield weeks(data, quick)
    yield profits(quick)


def single_periods(data: Path, quick: bool) -> Table:
    files = find_files(data, "augerat", "A-*.vrp")[:: 9 if quick else 1]
    example, rows = find_files(data, "augerat", "A-n63-k9.vrp"), []
    for label, paths, holding, variance in (
        ("A-n63-k9", example, 0.01, 0.75),
        ("Set A", files, 0.01, 0.75),
        ("Set A", files, 1, 0.25),
    ):
        instances = [single_period(file=path, holding=holding, variance=variance) for path in paths]
        row = [f"{label}, holding {holding}, variance {variance}"]
        for agent in ("simheuristic", "planner"):
            expected_period_cost(single_period(customers=3), agent)  # compiles
            costs, seconds = zip(
                *(timed(partial(expected_period_cost, i, agent)) for i in instances), strict=True
            )
            row += [fmean(cost.total for cost in costs), fmean(seconds)]
        rows.append(row)
    note = "Targets: simheuristic within 1% of 1,527.31 in 3 seconds; planner at most 1,475, 955.9 and 1,019.8."
    return Table(
        "One period: expected cost",
        ["", "simheuristic", "Seconds", "planner", "Seconds"],
        rows,
        [note],
    )


def weeks(data: Path, quick: bool) -> Table:
    rows = []
    for name in ("C101", "R101", "RC101"):
        source = f"weekly:file={find_files(data, 'solomon', f'{name}.txt')[0]},customers={25 if quick else 100}"
        ours, theirs = (
            compare(source, ["planner", "weekly"], router="fast").require_complete().summary
        )
        low, high = theirs.difference_ci95
        rows.append(
            [
                name,
                ours.mean,
                theirs.mean,
                theirs.difference,
                (high - low) / 2,
                ours.seconds,
                theirs.seconds,
            ]
        )
    columns = [
        "Layout",
        "planner",
        "weekly",
        "Above best",
        "± 95%",
        "planner seconds",
        "weekly seconds",
    ]
    return Table("A week, half managed: mean cost of ten episodes", columns, rows)


def profits(quick: bool) -> Table:
    problems = dict(list(park_problems().items())[:: 13 if quick else 1])
    comparison = compare(problems, ["milp", "genetic", "planner"], router="fast").require_complete()
    exact = {run.source: run for run in comparison.runs if run.agent == "milp"}
    rows = []
    for entry in comparison.summary:
        runs = [run for run in comparison.runs if run.agent == entry.agent]
        gaps = [shortfall(run, exact[run.source].cost.total) for run in runs]
        to_bound = fmean(shortfall(run, exact[run.source].notes["bound"]) for run in runs)
        slowest = max(run.seconds for run in runs)
        rows.append(
            [entry.agent, -entry.mean, fmean(gaps), max(gaps), to_bound, entry.seconds, slowest]
        )
    columns = [
        "Agent",
        "Profit",
        "% below milp",
        "Worst %",
        "% below the bound",
        "Seconds",
        "Slowest",
    ]
    note = "Targets: genetic within 3.2%, in under 5 seconds each; planner within 0.5%."
    return Table(
        f"Profit on {len(problems)} problems by the recipe of Park, Yoo and Park",
        columns,
        rows,
        [note],
    )
