"""Pictures of a comparison."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from irp_env import InputError
from irp_env.pictures import style
from irp_env.utils import BoolArray, FloatArray

from ..results import ComparisonResults
from ..summary import AgentSummary

_COLOUR_AND_HATCH = {
    "routing": (style.BLUE, ""),
    "vehicles": (style.SKY, "\\\\\\"),
    "holding": (style.ORANGE, ""),
    "shortage": (style.RED, "xxx"),
    "depot": (style.GREEN, "///"),
    "space": (style.PINK, "..."),
    "margin": (style.GREY, "|||"),
}
_OUTLIER_RATIO = 3  # to the median bar
_ROOM_FOR_CUT_BARS = 1.3  # times the longest whole bar
_LOG_SCALE_RATIO = 20  # beyond it, one poor agent would squeeze all the others into a corner
_LONGEST_LABEL = 38
_LONGEST_LABEL_IN_THREE_COLUMNS = 28


def plot_costs(comparison: ComparisonResults, ax: Axes | None = None) -> Axes:
    """Draw each agent's mean cost by its terms, with the 95% interval of the total.

    Args:
        comparison: What `compare` or `read_results` returned.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes, with the cheapest agent on top.

    Raises:
        InputError: The comparison has no finished run.
    """
    entries = _ranking(comparison)
    if ax is None:
        ax = style.new_figure(8, 1.8 + 0.3 * len(entries)).subplots()
    style.dress(ax, "Mean cost of an episode", "Agent", title="Cost breakdown")
    left_ends, right_ends = _draw_stacked_costs(ax, entries)
    _draw_totals(ax, entries)
    ax.set_yticks(range(len(entries)), [_label(comparison, entry) for entry in entries])
    ax.set_ylim(len(entries) - 0.4, -0.6)
    ax.grid(False, axis="y")
    ax.use_sticky_edges = not left_ends.any()
    _cut_outliers(ax, entries, right_ends)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    style.separate_thousands(ax.xaxis)
    _name_failed_agents(ax, comparison)
    style.legend_below(ax, 5)
    return ax


def plot_pareto(comparison: ComparisonResults, ax: Axes | None = None) -> Axes:
    """Draw inventory cost against transport cost, and the front of agents that none beats on both.

    Oracles, and agents with an infeasible run or with fewer runs than others, are not on the front.

    Args:
        comparison: What `compare` or `read_results` returned.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The comparison has no finished run.
    """
    entries = _ranking(comparison)
    if ax is None:
        ax = style.new_figure(8, 4.4 + 0.1 * len(entries)).subplots()
    inventory_label = "Inventory cost"
    if any(entry.cost.margin for entry in entries):
        inventory_label += ", less margin"
    style.dress(ax, "Transport cost", inventory_label, title="Pareto front")

    transport = np.array([entry.cost.transport for entry in entries])
    inventory = np.array([entry.cost.inventory - entry.cost.margin for entry in entries])
    on_front = _on_front(entries, np.column_stack([transport, inventory]))
    front = np.flatnonzero(on_front)[np.argsort(transport[on_front])]
    ax.step(
        transport[front],
        inventory[front],
        where="post",
        color=style.GREY,
        linewidth=1.2,
        label="Front (filled marks)",
    )
    labels = [_label(comparison, entry) for entry in entries]
    for index, label in enumerate(labels):
        marker: dict[str, Any] = style.series(index)
        marker.update(linestyle="none", markersize=8, markeredgewidth=1.4)
        marker["fillstyle"] = "full" if on_front[index] else "none"
        ax.plot(transport[index], inventory[index], label=label, **marker)

    if 0 < _LOG_SCALE_RATIO * inventory.min() < inventory.max():
        ax.set(yscale="log", ylabel=f"{ax.get_ylabel()} (log scale)")
        ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    style.separate_thousands(ax.xaxis)
    style.separate_thousands(ax.yaxis)
    ax.margins(0.07)
    _name_failed_agents(ax, comparison)
    labels_are_short = max(map(len, labels)) <= _LONGEST_LABEL_IN_THREE_COLUMNS
    style.legend_below(ax, 3 if labels_are_short else 2)
    return ax


def _draw_stacked_costs(ax: Axes, entries: Sequence[AgentSummary]) -> tuple[FloatArray, FloatArray]:
    """Stack costs to the right of zero and gains to the left, and return both ends of each bar."""
    left_ends = np.zeros(len(entries))
    right_ends = np.zeros(len(entries))
    for term, (colour, hatch) in _COLOUR_AND_HATCH.items():
        costs = np.array([getattr(entry.cost, term) for entry in entries])
        if not costs.any():
            continue
        if term == "margin":
            costs = -costs
        ax.barh(
            np.arange(len(entries)),
            costs,
            height=0.7,
            left=np.where(costs < 0, left_ends, right_ends),
            label=term.capitalize(),
            color=colour,
            hatch=hatch,
            edgecolor="white",
            linewidth=0.5,
        )
        left_ends += np.minimum(costs, 0)
        right_ends += np.maximum(costs, 0)
    return left_ends, right_ends


def _draw_totals(ax: Axes, entries: Sequence[AgentSummary]) -> None:
    """Mark each agent's total, with its interval if it has one."""
    rows = np.arange(len(entries))
    means = [entry.mean for entry in entries]
    if not any(entry.ci95 for entry in entries):
        ax.plot(means, rows, "D", color=style.INK, markersize=4, label="Total")
        return
    margins = [np.ptp(entry.ci95) / 2 if entry.ci95 else np.nan for entry in entries]
    ax.errorbar(
        means,
        rows,
        xerr=margins,
        fmt="D",
        color=style.INK,
        markersize=4,
        capsize=3,
        label="Total, 95% interval",
    )


def _cut_outliers(ax: Axes, entries: Sequence[AgentSummary], lengths: FloatArray) -> None:
    """End the axis before bars that would dwarf the rest, and write their totals on them."""
    outliers = lengths > _OUTLIER_RATIO * np.median(lengths)
    end = _ROOM_FOR_CUT_BARS * lengths[~outliers].max()
    if not outliers.any() or end <= 0:
        return
    ax.set_xlim(right=end)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    for row in np.flatnonzero(lengths > end).tolist():
        total = f"{entries[row].mean:,.0f} →"
        ax.text(end, row, total, ha="right", va="center", size="small", bbox=backing)


def _on_front(entries: Sequence[AgentSummary], points: FloatArray) -> BoolArray:
    """Which agents are eligible, and beaten on both costs by no other eligible one."""
    eligible = np.array([not entry.oracle and not entry.infeasible_runs for entry in entries])
    runs = np.array([entry.runs for entry in entries])
    eligible &= runs == runs[eligible].max(initial=0)
    rivals = points[eligible, None]  # (rivals, 1, costs)
    no_worse = (rivals <= points).all(axis=2)
    better = (rivals < points).any(axis=2)
    return eligible & ~(no_worse & better).any(axis=0)


def _name_failed_agents(ax: Axes, comparison: ComparisonResults) -> None:
    """Say which agents are missing from the picture, in whole or in part."""
    if comparison.failures:
        names = style.plain(", ".join(comparison.failed_agents), _LONGEST_LABEL)
        ax.set_title(f"Failed: {names}", loc="right", size="small", color=style.RED)


def _ranking(comparison: ComparisonResults) -> list[AgentSummary]:
    """The agents to draw, of which there must be some."""
    if not comparison.runs:
        raise InputError("The comparison has no finished run to draw. See its failures.")
    return comparison.ranking


def _label(comparison: ComparisonResults, entry: AgentSummary) -> str:
    """An agent's label, shortened and marked."""
    label = style.plain(entry.agent, _LONGEST_LABEL)
    if entry.oracle:
        label += " (oracle)"
    if entry.infeasible_runs:
        label += " (infeasible)"
    if entry.runs < comparison.planned_runs:
        label += " (incomplete)"
    return label
