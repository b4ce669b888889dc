"""The tables of gaps to a suite's shipped baselines, and to the optimum."""

from irp_env.suites import SUITES

from ..results import ComparisonResults
from ..suites.gaps import Gap, SuiteGaps, baseline_gaps
from ..suites.regret import optimality_gaps
from .table import Cell, Table

_REGRET_NOTE = (
    "The gap is the mean regret of an agent's decisions under the optimal value function, which "
    "leaves out the luck of the demand. An oracle has none."
)


def suite_tables(results: ComparisonResults, labels: dict[str, str]) -> list[Table]:
    """The tables that apply. `labels` has what to show for each agent, in the order to show it."""
    tables = [_baselines_table(each, labels) for each in baseline_gaps(results) if each.gaps]
    to_optimum = optimality_gaps(results.runs)
    if to_optimum:
        tables.append(_optimum_table(to_optimum, labels))
    return tables


def obstacle_notes(results: ComparisonResults) -> list[str]:
    """A sentence for each suite whose shipped baselines do not apply."""
    return [
        f"The shipped baselines of {each.suite} do not apply: {'; '.join(each.obstacles)}."
        for each in baseline_gaps(results)
        if each.obstacles
    ]


def _baselines_table(suite: SuiteGaps, labels: dict[str, str]) -> Table:
    """A row for each agent, with its gap to each baseline."""
    columns = ["Agent"]
    for baseline in suite.baselines:
        columns += [baseline.role, "95%"]
    rows = []
    for agent, label in labels.items():
        cells = [cell for gap in suite.gaps if gap.agent == agent for cell in _cells(gap)]
        if cells:
            rows.append([label, *cells])

    # An agent that failed in some runs is set against only those.
    most_runs = max(gap.runs for gap in suite.gaps)
    means = {gap.reference: gap.reference_mean for gap in suite.gaps if gap.runs == most_runs}
    notes = ["Gaps are paired, on the same demand. A negative one is cheaper than the baseline."]
    for baseline in suite.baselines:
        who = f"The rule, {baseline.agent}," if baseline.role == "rule" else baseline.agent
        version = baseline.versions["irp-env"]
        notes.append(f"{who} cost {means[baseline.agent]:,.2f} in irp-env {version}.")
    size = SUITES[suite.suite].test_instances
    if suite.instances < size:
        notes.append(f"This is only {suite.instances} of the suite's {size} test instances.")
    return Table(f"Above the shipped baselines of {suite.suite}", columns, rows, notes)


def _optimum_table(gaps: list[Gap], labels: dict[str, str]) -> Table:
    """Each agent's gap to the optimal policy."""
    by_agent = {gap.agent: gap for gap in gaps}
    rows = [
        [label, by_agent[agent].reference_mean, *_cells(by_agent[agent])]
        for agent, label in labels.items()
        if agent in by_agent
    ]
    columns = ["Agent", "Optimum", "Gap", "95%"]
    return Table("Above the optimal policy, in expectation", columns, rows, [_REGRET_NOTE])


def _cells(gap: Gap) -> list[Cell]:
    """A gap, and half the width of its interval."""
    if gap.ci95 is None:
        return [f"{gap.gap:+z.2%}", None]
    low, high = gap.ci95
    return [f"{gap.gap:+z.2%}", f"±{(high - low) / 2:.2%}"]
