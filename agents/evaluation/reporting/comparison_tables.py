"""The tables that show a comparison."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

from irp_env import Cost

from ...statistics import Interval
from ..hindsight import HINDSIGHT
from ..results import UNTOLD_END_SETTING, ComparisonResults, counted
from ..runs import Run
from ..summary import AgentSummary
from .suite_tables import obstacle_notes, suite_tables
from .table import DASH, Cell, Table

_MOST_SOURCES_LISTED = 12
_COST_WITHOUT_CENTS = 10_000  # from here on, the cents of an interval only widen the table
_STOCK_WITHOUT_DECIMALS = 100
_UNIT_COST_DIGITS = 4
_SETTINGS_NOTE = "Accounting: {accounting}. Rounding: {rounding}. Router: {router}. Seed: {seed}."


def comparison_tables(results: ComparisonResults) -> list[Table]:
    """The ranking, any suite's gaps, the breakdown, sales, a few sources' means, and failures."""
    tables = []
    if results.runs:
        labels = {entry.agent: marked_label(results, entry) for entry in results.ranking}
        tables.append(_ranking_table(results))
        tables += suite_tables(results, labels)
        tables.append(_breakdown_table(results))
        if results.settings.get(UNTOLD_END_SETTING):
            tables.append(_sales_table(results))
    if 1 < len(results.sources) <= _MOST_SOURCES_LISTED:
        tables.append(_sources_table(results))
    if results.failures:
        tables.append(_failures_table(results))
    return tables


def trace_table(run: Run) -> Table:
    """The periods of a traced run, with a line for each route."""
    rows: list[list[Cell]] = []
    for number, period in enumerate(run.periods or (), start=1):
        routes = []
        for route in period["routes"]:
            stops = [f"{stop}:{period['deliveries'][stop - 1]:g}" for stop in route]
            routes.append(f"({' '.join(stops)})")
        first_route, *other_routes = routes or [""]
        rows.append([number, period["cost"]["total"], float(sum(period["lost"])), first_route])
        rows += [["", "", "", route] for route in other_routes]
    title = f"{run.agent} on {run.source}, episode {run.episode}"
    return Table(title, ["Period", "Cost", "Lost", "Routes (customer:quantity)"], rows)


def marked_label(results: ComparisonResults, entry: AgentSummary) -> str:
    """An agent's label, with whatever a reader must know before comparing its figures."""
    marks = []
    if entry.oracle:
        marks.append("oracle")
        if entry.agent == HINDSIGHT and _proved_runs(results) == entry.runs:
            marks.append("bound")
    if entry.infeasible_runs:
        marks.append(f"{entry.infeasible_runs} infeasible")
    if entry.runs < results.planned_runs:
        marks.append(f"{entry.runs} of {results.planned_runs} runs")
    return f"{entry.agent} ({', '.join(marks)})" if marks else entry.agent


def _ranking_table(results: ComparisonResults) -> Table:
    """Each agent's mean cost, and its difference from the best."""
    columns = ["Agent", "Mean", "95%", "Above best", "95%", "Fill rate", "Seconds"]
    decimals = _decimals(results)
    rows: list[list[Cell]] = []
    for entry in results.ranking:
        difference = DASH
        difference_margin = None
        if not entry.best and entry.difference is not None:
            difference = f"{entry.difference:+z,.{decimals}f}"
            difference_margin = _margin(entry.difference_ci95, decimals)
        rows.append(
            [
                marked_label(results, entry),
                entry.mean,
                _margin(entry.ci95, decimals),
                difference,
                difference_margin,
                f"{entry.fill_rate:.2%}",
                f"{entry.seconds:.3f}",
            ]
        )
    no_figures = [None for _ in columns[1:]]
    rows += [[label, *no_figures] for label in _labels_without_runs(results)]
    return Table(_ranking_title(results), columns, rows, _ranking_notes(results))


def _ranking_title(results: ComparisonResults) -> str:
    """What the means are over."""
    sources = results.sources
    episodes = counted(max(run.episode for run in results.runs) + 1, "episode")
    if len(sources) == 1:
        return f"Mean cost on {sources[0]}, {episodes}"
    return f"Mean cost on {len(sources)} instances, {episodes} each"


def _ranking_notes(results: ComparisonResults) -> list[str]:
    """The settings, and a sentence for each thing in the ranking that needs one."""
    summary = results.summary
    notes = []
    if results.settings:
        notes.append(_SETTINGS_NOTE.format_map(defaultdict(lambda: DASH, results.settings)))
    if any(entry.ci95 for entry in summary):
        unit = "episodes" if len(results.sources) == 1 else "instances"
        notes.append(f"Intervals are over {unit}. Differences are paired, on the same demand.")
    if any(entry.oracle for entry in summary):
        notes.append("An oracle sees demand in advance, so it never counts as the best.")
    for entry in summary:
        if entry.agent == HINDSIGHT and entry.oracle:
            notes.append(
                "Hindsight is a bound only where milp proved it: "
                f"in {_proved_runs(results)} of {entry.runs} runs."
            )
    if any(entry.infeasible_runs for entry in summary):
        notes.append("An infeasible run lost sales where the instance forbids it.")
    if not any(entry.best for entry in summary):
        notes.append("No agent is the best: each is an oracle or has an infeasible run.")
    if any(entry.cost.margin for entry in summary):
        notes.append("The margin on sales is subtracted, so a negative cost is a profit.")
    return notes + obstacle_notes(results)


def _breakdown_table(results: ComparisonResults) -> Table:
    """Each agent's mean cost by the terms that any agent has."""
    terms = [
        term
        for term in Cost._fields
        if term != "total" and any(getattr(entry.cost, term) for entry in results.summary)
    ]
    rows = []
    for entry in results.ranking:
        costs = [getattr(entry.cost, term) for term in terms]
        rows.append([marked_label(results, entry), *costs])
    return Table("Cost breakdown", ["Agent", *map(str.capitalize, terms)], rows)


def _sales_table(results: ComparisonResults) -> Table:
    """What each agent sold and left behind in a replay, and what a unit sold cost."""
    ranking = results.ranking
    decimals = _unit_cost_decimals(results)
    rows: list[list[Cell]] = []
    for entry in ranking:
        unit_cost = entry.cost_per_unit_sold
        rows.append(
            [
                marked_label(results, entry),
                f"{entry.fill_rate:.2%}",
                None if unit_cost is None else f"{unit_cost:z,.{decimals}f}",
                _units(entry.opening_stock),
                _units(entry.closing_stock),
            ]
        )
    notes = [
        "Agents were not told when the records end.",
        "One with less closing stock has put off deliveries, which its cost leaves out.",
    ]
    if any(entry.agent == HINDSIGHT for entry in ranking):
        notes.append("Hindsight alone knows the end, and runs the stores down for it.")
    columns = ["Agent", "Fill rate", "Cost per unit sold", "Opening stock", "Closing stock"]
    return Table("Closing stock, and cost per unit sold", columns, rows, notes)


def _unit_cost_decimals(results: ComparisonResults) -> int:
    """Enough decimals to tell costs apart where a unit, such as a litre, costs very little."""
    costs = [abs(entry.cost_per_unit_sold) for entry in results.summary if entry.cost_per_unit_sold]
    leading_place = math.floor(math.log10(min(costs, default=1.0)))
    return max(_UNIT_COST_DIGITS - 1 - leading_place, 2)


def _units(stock: float | None) -> str | None:
    """A stock as text, with decimals only if it is small and has some."""
    if stock is None:
        return None
    return f"{stock:,.0f}" if stock >= _STOCK_WITHOUT_DECIMALS else f"{round(stock, 2):g}"


def _sources_table(results: ComparisonResults) -> Table:
    """Each agent's mean cost on each source."""
    decimals = _decimals(results)
    sources = dict.fromkeys([*results.sources, *(failure.source for failure in results.failures)])
    rows: list[list[Cell]] = []
    for source in sources:
        part = replace(
            results,
            runs=[run for run in results.runs if run.source == source],
            failures=[failure for failure in results.failures if failure.source == source],
        )
        block: list[list[Cell]] = [
            ["", marked_label(part, entry), entry.mean, _margin(entry.ci95, decimals)]
            for entry in part.summary
        ]
        block += [["", label, None, None] for label in _labels_without_runs(part)]
        block[0][0] = source
        rows += block
    return Table("Mean cost by instance", ["Source", "Agent", "Mean", "95%"], rows)


def _failures_table(results: ComparisonResults) -> Table:
    """How often each agent failed. The errors are notes, which can wrap."""
    counts = Counter(failure.agent for failure in results.failures)
    rows = [(agent, f"{failed} of {results.planned_runs}") for agent, failed in counts.items()]
    return Table("Failures", ["Agent", "Runs"], rows, results.failure_messages())


def _labels_without_runs(results: ComparisonResults) -> list[str]:
    """The marked labels of the agents that failed in every run."""
    finished = {entry.agent for entry in results.summary}
    return [f"{agent} (failed)" for agent in results.failed_agents if agent not in finished]


def _proved_runs(results: ComparisonResults) -> int:
    """How many runs in hindsight were proved optimal."""
    return sum(run.agent == HINDSIGHT and bool(run.notes.get("proved")) for run in results.runs)


def _decimals(results: ComparisonResults) -> int:
    """The decimals of intervals and differences."""
    smallest = min(abs(entry.mean) for entry in results.summary)
    return 0 if smallest >= _COST_WITHOUT_CENTS else 2


def _margin(interval: Interval | None, decimals: int) -> str | None:
    """Half the width of an interval, as text."""
    if interval is None:
        return None
    low, high = interval
    return f"±{(high - low) / 2:,.{decimals}f}"
