"""Routes on a map."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..decision import Routes, as_routes
from ..errors import InputError
from ..network import Network
from ..utils import TOLERANCE, FloatArray, amounts
from .labels import PointLabels
from .style import COLOURS, DASHES, GREY, INK, RED, dress, legend_below, new_figure, plain

_MOST_LABELS = 40
_MOST_VEHICLES_IN_LEGEND = 6
_LONGEST_TITLE = 80
_LONGEST_LABEL = 24
# Red marks stock-outs, and ink marks sites.
_ROUTE_COLOURS = [colour for colour in COLOURS if colour not in (RED, INK)]
# How far along its leg an arrow starts and ends. Past the middle, it shows on a trip out and back.
_ARROW_START = 0.54
_ARROW_END = 0.55


def plot_routes(
    network: Network,
    routes: Iterable[Iterable[int]] = (),
    ax: Axes | None = None,
    *,
    lost: ArrayLike = 0.0,
    title: str = "",
) -> Axes:
    """Draw the sites and a period's routes, with names where they fit.

    Args:
        network: The network or instance.
        routes: Each vehicle's customers, numbered from 1, without the depot.
        ax: The axes to draw on. By default, those of a new figure.
        lost: (customers,) Lost sales. A customer with any is crossed.
        title: A heading, if one is wanted.

    Returns:
        The axes.

    Raises:
        InputError: If a stop is no customer, or `lost` has the wrong shape.
    """
    routes = as_routes(routes)
    visited = [stop for route in routes for stop in route]
    if not all(1 <= stop <= network.customers for stop in visited):
        raise InputError(
            f"A route calls at no customer. Number them from 1 to {network.customers}, "
            "without the depot."
        )
    unvisited = sorted(set(range(1, network.customers + 1)) - set(visited))
    ran_out = np.flatnonzero(amounts("lost", lost, (network.customers,)) > TOLERANCE) + 1

    if ax is None:
        ax = new_figure(8, 7).subplots()
    dress(ax, *_axis_labels(network), title=plain(title, _LONGEST_TITLE))
    _draw_sites(ax, network, visited, unvisited, ran_out.tolist())
    _draw_routes(ax, network.positions, routes)
    labelled = _nodes_to_label(network, visited, unvisited)
    labels = [(node, plain(network.labels[node], _LONGEST_LABEL)) for node in labelled]
    PointLabels(ax, network.positions, labels)
    ax.margins(0.09)
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(ax, columns=5)
    return ax


def _draw_sites(
    ax: Axes, network: Network, visited: list[int], unvisited: list[int], ran_out: list[int]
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
    mark(unvisited, "Not visited", "o", color=GREY, markerfacecolor="white", markersize=size)
    mark(ran_out, "Ran out", "X", color=RED, markeredgecolor="white", markersize=1.9 * size)


def _draw_routes(ax: Axes, positions: FloatArray, routes: Routes) -> None:
    """Draw each route in its own colour and dashes."""
    in_legend = len(routes) <= _MOST_VEHICLES_IN_LEGEND
    for vehicle, route in enumerate(routes):
        path = positions[[0, *route, 0]]
        colour = _ROUTE_COLOURS[vehicle % len(_ROUTE_COLOURS)]
        dashes = DASHES[vehicle % len(DASHES)]
        label = f"Vehicle {vehicle + 1}" if in_legend else None
        ax.plot(*path.T, color=colour, linestyle=dashes, linewidth=1.6, label=label)
        _draw_arrow(ax, path, colour)


def _draw_arrow(ax: Axes, path: FloatArray, colour: str) -> None:
    """Show a route's direction with an arrowhead on its longest leg."""
    legs = np.diff(path, axis=0)
    longest = int(np.hypot(*legs.T).argmax())
    if not legs[longest].any():
        return
    start = path[longest] + _ARROW_START * legs[longest]
    end = path[longest] + _ARROW_END * legs[longest]
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
    ax.annotate("", tuple(end), tuple(start), arrowprops=arrow, zorder=2)


def _nodes_to_label(
    network: Network, visited: Sequence[int], unvisited: Sequence[int]
) -> list[int]:
    """Choose everyone on a small map, only named stops on a larger one, and no one in a crowd."""
    nodes = [0] if network.names else []
    if network.customers <= _MOST_LABELS:
        nodes += [*visited, *unvisited]
    elif network.names and len(visited) <= _MOST_LABELS:
        nodes += visited
    return nodes


def _axis_labels(network: Network) -> tuple[str, str]:
    """Say what the map's axes measure."""
    if not network.coordinates.size:
        return "x, fitted to the distances", "y, fitted to the distances"
    if network.geographic:
        return "km east of the depot", "km north of the depot"
    return "x", "y"
