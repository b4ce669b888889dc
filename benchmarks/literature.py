"""The papers' methods and the planner, on the single-period, weekly and profit models."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

from irp_agents import compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.literature import park_problems
from irp_agents.studies.juan import expected_period_cost
from irp_agents.studies.park import shortfall
from irp_agents.studies.study import find_files
from irp_env import Instance
from irp_env.scenarios import single_period

from .routing import timed

# A quick run takes every so many of the 27 instances, which leaves three of different sizes.
_QUICK_STEP_IN_SET_A = 9
_QUICK_STEP_IN_PARK = 13


def run(data: Path, quick: bool) -> Iterator[Table]:
    """Yield a table for each of the three models."""
    yield single_periods(data, quick)
    yield weeks(data, quick)
    yield profits(quick)


def single_periods(data: Path, quick: bool) -> Table:
    """Compare `simheuristic` with the planner, by exact expected cost on Augerat's set A."""
    example = find_files(data, "augerat", "A-n63-k9.vrp")
    set_a = find_files(data, "augerat", "A-*.vrp")
    if quick:
        set_a = set_a[::_QUICK_STEP_IN_SET_A]
    settings = (
        ("A-n63-k9", example, 0.01, 0.75),
        ("Set A", set_a, 0.01, 0.75),
        ("Set A", set_a, 1, 0.25),
    )
    rows = []
    for label, paths, holding, variance in settings:
        instances = [single_period(file=path, holding=holding, variance=variance) for path in paths]
        row: list[Cell] = [f"{label}, holding {holding}, variance {variance}"]
        for agent in ("simheuristic", "planner"):
            row.extend(_mean_cost_and_seconds(agent, instances))
        rows.append(row)
    columns = ["", "simheuristic", "Seconds", "planner", "Seconds"]
    targets = (
        "Targets: simheuristic within 1% of 1,527.31 in 3 seconds; "
        "planner at most 1,475, 955.9 and 1,019.8."
    )
    return Table("One period: expected cost", columns, rows, [targets])


def _mean_cost_and_seconds(agent: str, instances: Sequence[Instance]) -> tuple[float, float]:
    """An agent's mean expected cost over single periods, and its mean time."""
    expected_period_cost(single_period(customers=3), agent)  # so that compiling is not timed
    costs = []
    times = []
    for instance in instances:
        cost, seconds = timed(partial(expected_period_cost, instance, agent))
        costs.append(cost.total)
        times.append(seconds)
    return fmean(costs), fmean(times)


def weeks(data: Path, quick: bool) -> Table:
    """Compare `weekly` with the planner, on Solomon's three kinds of layout."""
    customers = 25 if quick else 100
    rows = []
    for layout in ("C101", "R101", "RC101"):
        path = find_files(data, "solomon", f"{layout}.txt")[0]
        source = f"weekly:file={path},customers={customers}"
        comparison = compare(source, ["planner", "weekly"], router="fast").require_complete()
        by_agent = {entry.agent: entry for entry in comparison.summary}
        planner = by_agent["planner"]
        weekly = by_agent["weekly"]
        low, high = weekly.difference_ci95
        costs = [planner.mean, weekly.mean, weekly.difference, (high - low) / 2]
        rows.append([layout, *costs, planner.seconds, weekly.seconds])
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
    """Compare `genetic` and the planner with `milp`'s plans and bounds."""
    problems = park_problems()
    if quick:
        problems = dict(list(problems.items())[::_QUICK_STEP_IN_PARK])
    comparison = compare(problems, ["milp", "genetic", "planner"], router="fast").require_complete()
    exact = {run.source: run for run in comparison.runs if run.agent == "milp"}
    rows = []
    for entry in comparison.summary:
        runs = [run for run in comparison.runs if run.agent == entry.agent]
        below_milp = [shortfall(run, exact[run.source].cost.total) for run in runs]
        below_bound = [shortfall(run, exact[run.source].notes["bound"]) for run in runs]
        gaps = [fmean(below_milp), max(below_milp), fmean(below_bound)]
        slowest = max(run.seconds for run in runs)
        rows.append([entry.agent, -entry.mean, *gaps, entry.seconds, slowest])
    columns = [
        "Agent",
        "Profit",
        "% below milp",
        "Worst %",
        "% below the bound",
        "Seconds",
        "Slowest",
    ]
    title = f"Profit on {len(problems)} problems by the recipe of Park, Yoo and Park"
    targets = "Targets: genetic within 3.2%, in under 5 seconds each; planner within 0.5%."
    return Table(title, columns, rows, [targets])
