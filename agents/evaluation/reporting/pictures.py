"""Pictures of a comparison. Each function draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from irp_env import InputError
from irp_env.pictures import style
from irp_env.utils import BoolArray, FloatArray

from ..comparison import Comparison
from ..summary import AgentSummary

_TERMS = {
    "routing": (style.BLUE, ""),
    "vehicles": (style.SKY, "\\\\\\"),
    "holding": (style.ORANGE, ""),
    "shortage": (style.RED, "xxx"),
    "depot": (style.GREEN, "///"),
    "space": (style.PINK, "..."),
    "margin": (style.GREY, "|||"),
}
_OUTLIER = 3
_WIDE_RANGE = 20  # beyond this ratio, one poor agent would squeeze all the others into a corner


def plot_costs(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each agent's mean cost by its terms, the cheapest on top, with the 95% interval of the total."""
    entries = _ranked(comparison)
    ax = style.new_figure(8, 1.8 + 0.3 * len(entries)).subplots() if ax is None else ax
    style.dress(ax, "Mean cost of an episode", "Agent", title="Cost breakdown")
    rows = np.arange(len(entries))
    right, left = np.zeros((2, len(entries)))
    for term, (colour, hatch) in _TERMS.items():
        costs = np.array([getattr(entry.cost, term) for entry in entries]) * (
            -1 if term == "margin" else 1
        )
        if costs.any():
            look: dict[str, Any] = {
                "color": colour,
                "hatch": hatch,
                "edgecolor": "white",
                "linewidth": 0.5,
            }
            ax.barh(
                rows, costs, 0.7, np.where(costs < 0, left, right), label=term.capitalize(), **look
            )
            right, left = right + np.maximum(costs, 0), left + np.minimum(costs, 0)
    means = np.array([entry.mean for entry in entries])
    margins = np.array(
        [(entry.ci95[1] - entry.ci95[0]) / 2 if entry.ci95 else np.nan for entry in entries]
    )
    if np.isnan(margins).all():
        ax.plot(means, rows, "D", color=style.INK, markersize=4, label="Total")
    else:
        ax.errorbar(
            means,
            rows,
            xerr=margins,
            fmt="D",
            color=style.INK,
            ms=4,
            capsize=3,
            label="Total, 95% interval",
        )
    ax.set_yticks(rows, [_label(entry) for entry in entries])
    ax.set_ylim(len(entries) - 0.4, -0.6)
    ax.grid(False, axis="y")
    ax.use_sticky_edges = not left.any()
    _cut_outliers(ax, right, means)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    style.separate_thousands(ax.xaxis)
    style.legend_below(ax, 5)
    return ax


def plot_pareto(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Inventory cost against transport cost. The front joins the agents that none beats on both, oracles apart."""
    entries = _ranked(comparison)
    ax = style.new_figure(8, 4.4 + 0.1 * len(entries)).subplots() if ax is None else ax
    points = np.array(
        [(entry.cost.transport, entry.cost.inventory - entry.cost.margin) for entry in entries]
    )
    less_margin = ", less margin" * any(entry.cost.margin for entry in entries)
    style.dress(ax, "Transport cost", f"Inventory cost{less_margin}", title="Pareto front")
    eligible = np.array([not entry.oracle and not entry.infeasible_runs for entry in entries])
    on_front = eligible.copy()
    on_front[eligible] = _undominated(points[eligible])
    front = points[on_front][np.argsort(points[on_front, 0])]
    ax.step(*front.T, where="post", color=style.GREY, linewidth=1.2, label="Front (filled marks)")
    for index, entry in enumerate(entries):
        look: dict[str, Any] = style.series(index) | {
            "linestyle": "none",
            "markersize": 8,
            "markeredgewidth": 1.4,
        }
        ax.plot(
            *points[index],
            label=_label(entry),
            fillstyle="full" if on_front[index] else "none",
            **look,
        )
    if 0 < _WIDE_RANGE * points[:, 1].min() < points[:, 1].max():
        ax.set(yscale="log", ylabel=f"{ax.get_ylabel()} (log scale)")
        ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    for axis in (ax.xaxis, ax.yaxis):
        style.separate_thousands(axis)
    ax.margins(0.07)
    style.legend_below(ax, 3 if max(len(_label(entry)) for entry in entries) <= 28 else 2)
    return ax


def _cut_outliers(ax: Axes, lengths: FloatArray, means: FloatArray) -> None:
    """End the axis before bars that would dwarf the rest, and write their totals on them."""
    outliers = lengths > _OUTLIER * np.median(lengths)
    if outliers.any() and (end := 1.3 * lengths[~outliers].max()) > 0:
        ax.set_xlim(right=end)
        for row in np.flatnonzero(lengths > end).tolist():
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
            ax.text(
                end,
                row,
                f"{means[row]:,.0f} →",
                ha="right",
                va="center",
                size="small",
                bbox=backing,
            )


def _undominated(points: FloatArray) -> BoolArray:
    no_worse = (points[:, None] <= points).all(axis=2)
    return np.count_nonzero(no_worse & ~no_worse.T, axis=0) == 0


def _ranked(comparison: Comparison) -> Sequence[AgentSummary]:
    if not comparison.runs:
        raise InputError("The comparison has no finished run to draw. See its failures.")
    return sorted(comparison.summary, key=lambda entry: entry.mean)


def _label(entry: AgentSummary) -> str:
    return (
        style.plain(entry.agent, 38)
        + " (oracle)" * entry.oracle
        + " (infeasible)" * bool(entry.infeasible_runs)
    )
