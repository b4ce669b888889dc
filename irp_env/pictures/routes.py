"""Routes on a map."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..network import Network
from ..utils import TOLERANCE, amounts, count
from .labels import PointLabels
from .route_lines import draw_routes
from .style import GREY, INK, RED, dress, inches, legend_below, new_figure, plain
from .vehicles import routes_to_draw

_MOST_LABELS = 40
_LONGEST_TITLE = 80
_LONGEST_LABEL = 24
_MOST_LEGEND_COLUMNS = 5
_LEGEND_HANDLE_INCHES = 0.2
_LEGEND_LETTER_INCHES = 0.05


def plot_routes(
    network: Network,
    routes: Iterable[Iterable[int]] = (),
    ax: Axes | None = None,
    *,
    vehicles: Iterable[int] | None = None,
    period: int | None = None,
    lost: ArrayLike = 0.0,
    title: str = "",
) -> Axes:
    """Draw the sites and a period's routes, with names where they fit.

    Args:
        network: The network or instance.
        routes: Each route's customers, numbered from 1, without the depot.
        ax: The axes to draw on. By default, those of a new figure.
        vehicles: Each route's vehicle. With them, a vehicle's trips share a colour, and differ in
            their dashes.
        period: The period, from 1. With it, the customers who are closed are marked.
        lost: (customers,) Lost sales. A customer with any is crossed.
        title: A heading, if one is wanted.

    Returns:
        The axes.

    Raises:
        InputError: If a stop, a vehicle or the period does not exist, or `lost` has the wrong
            shape.
    """
    routes, vehicles = routes_to_draw(network, routes, vehicles)
    visited = [stop for route in routes for stop in route]
    unvisited = sorted(set(range(1, network.customers + 1)) - set(visited))
    ran_out = np.flatnonzero(amounts("lost", lost, (network.customers,)) > TOLERANCE) + 1
    closed = []
    if period is not None:
        is_open = network.open_days[count("period", period, high=network.periods) - 1]
        closed = (np.flatnonzero(~is_open) + 1).tolist()

    if ax is None:
        ax = new_figure(8, 7).subplots()
    dress(ax, *_axis_labels(network), title=plain(title, _LONGEST_TITLE))
    _draw_sites(ax, network, visited, unvisited, closed, ran_out.tolist())
    tags = draw_routes(ax, network, routes, vehicles)
    labelled = _nodes_to_label(network, visited, unvisited)
    labels = [(node, plain(network.labels[node], _LONGEST_LABEL)) for node in labelled]
    PointLabels(ax, np.vstack([network.positions, tags]), labels)
    ax.margins(0.09)
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(
        ax, columns=_MOST_LEGEND_COLUMNS if network.fleet.is_plain else _legend_columns(ax)
    )
    return ax


def _draw_sites(
    ax: Axes,
    network: Network,
    visited: list[int],
    unvisited: list[int],
    closed: list[int],
    ran_out: list[int],
) -> None:
    """Mark the depot and the customers, whose markers are smaller in a crowd."""

    def mark(nodes: list[int], label: str, marker: str, zorder: int = 3, **look: Any) -> None:
        """Draw one kind of site, if there is any."""
        if nodes:
            x, y = network.positions[nodes].T
            ax.plot(x, y, linestyle="none", marker=marker, label=label, zorder=zorder, **look)

    size = float(np.clip(55 / np.sqrt(network.customers), 2, 6))
    mark([0], "Depot", "s", color=INK, markersize=9, zorder=4)
    mark(visited, "Visited", "o", color=INK, markersize=size)
    passed_over = sorted(set(unvisited) - set(closed))
    mark(passed_over, "Not visited", "o", color=GREY, markerfacecolor="white", markersize=size)
    mark(closed, "Closed", "D", color=GREY, markersize=0.8 * size)
    mark(ran_out, "Ran out", "X", color=RED, markeredgecolor="white", markersize=1.9 * size)


def _nodes_to_label(
    network: Network, visited: Sequence[int], unvisited: Sequence[int]
) -> list[int]:
    """Choose everyone on a small map, only the stops on a larger one, and no one in a crowd.

    There, a stop's number is only worth showing if a time line may refer to it.
    """
    nodes = [0] if network.names else []
    if network.customers <= _MOST_LABELS:
        nodes += [*visited, *unvisited]
    elif (network.names or network.is_timed) and len(visited) <= _MOST_LABELS:
        nodes += visited
    return nodes


def _legend_columns(ax: Axes) -> int:
    """As many columns as the width of the axes allows for the longest entry."""
    _, labels = ax.get_legend_handles_labels()
    column_inches = _LEGEND_HANDLE_INCHES + _LEGEND_LETTER_INCHES * max(map(len, labels))
    width, _ = inches(ax)
    columns = int(width / column_inches)
    return min(max(columns, 1), _MOST_LEGEND_COLUMNS)


def _axis_labels(network: Network) -> tuple[str, str]:
    """Say what the map's axes measure."""
    if not network.coordinates.size:
        return "x, fitted to the distances", "y, fitted to the distances"
    if network.geographic:
        return "km east of the depot", "km north of the depot"
    return "x", "y"
