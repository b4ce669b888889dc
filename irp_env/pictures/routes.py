"""Routes on a map."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..decision import as_routes
from ..errors import InputError
from ..network import Network
from ..utils import TOLERANCE, FloatArray, amounts
from .labels import PointLabels
from .style import COLOURS, DASHES, GREY, INK, RED, dress, legend_below, new_figure, plain

_MOST_LABELS = 40
_MOST_VEHICLES_LISTED = 6
_ROUTE_COLOURS = [
    colour for colour in COLOURS if colour not in (RED, INK)
]  # those mark stock-outs and sites


def plot_routes(
    network: Network,
    routes: Iterable[Iterable[int]] = (),
    ax: Axes | None = None,
    *,
    lost: ArrayLike = 0.0,
    title: str = "",
) -> Axes:
    """The sites and a period's routes. Customers with `lost` sales are crossed, and names appear where they fit."""
    routes = as_routes(routes)
    stops = [stop for route in routes for stop in route]
    if not all(1 <= stop <= network.customers for stop in stops):
        raise InputError(
            f"A route calls at no customer. Number them from 1 to {network.customers}, without the depot."
        )
    ran_out = np.flatnonzero(amounts("lost", lost, (network.customers,)) > TOLERANCE) + 1
    others = sorted(set(range(1, network.customers + 1)).difference(stops))
    points = network.positions
    ax = new_figure(8, 7).subplots() if ax is None else ax
    ax = dress(ax, *_axis_labels(network), title=plain(title, 80))
    size = float(np.clip(55 / np.sqrt(network.customers), 2, 6))
    for nodes, label, style in (
        ([0], "Depot", {"marker": "s", "color": INK, "markersize": 9, "zorder": 4}),
        (stops, "Visited", {"marker": "o", "color": INK, "markersize": size}),
        (
            others,
            "Not visited",
            {"marker": "o", "color": GREY, "markerfacecolor": "white", "markersize": size},
        ),
        (
            ran_out,
            "Ran out",
            {"marker": "X", "color": RED, "markeredgecolor": "white", "markersize": 1.9 * size},
        ),
    ):
        if len(nodes):
            ax.plot(*points[nodes].T, linestyle="none", label=label, zorder=3)[0].update(style)
    for vehicle, route in enumerate(routes):
        listed = len(routes) <= _MOST_VEHICLES_LISTED
        _draw_route(
            ax, points[[0, *route, 0]], vehicle, f"Vehicle {vehicle + 1}" if listed else None
        )
    named = [0] * bool(network.names) + _worth_naming(network, stops, others)
    PointLabels(ax, points, [(node, plain(network.labels[node], 24)) for node in named])
    ax.margins(0.09)
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(ax, 5)
    return ax


def _draw_route(ax: Axes, path: FloatArray, vehicle: int, label: str | None) -> None:
    colour = _ROUTE_COLOURS[vehicle % len(_ROUTE_COLOURS)]
    ax.plot(
        *path.T, color=colour, linestyle=DASHES[vehicle % len(DASHES)], linewidth=1.6, label=label
    )
    legs = np.diff(path, axis=0)
    longest = int(np.hypot(*legs.T).argmax())
    if legs[longest].any():
        start, end = path[longest] + 0.54 * legs[longest], path[longest] + 0.55 * legs[longest]
        arrow = {
            "arrowstyle": "-|>",
            "color": colour,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": 13,
        }
        ax.annotate("", tuple(end), tuple(start), arrowprops=arrow, zorder=2)


def _worth_naming(network: Network, stops: Sequence[int], others: Sequence[int]) -> list[int]:
    """Everyone on a small map, only the stops on a larger one, and no one in a crowd."""
    if network.customers <= _MOST_LABELS:
        return [*stops, *others]
    return list(stops) if network.names and len(stops) <= _MOST_LABELS else []


def _axis_labels(network: Network) -> tuple[str, str]:
    if not network.coordinates.size:
        return "x, fitted to the distances", "y, fitted to the distances"
    return ("km east of the depot", "km north of the depot") if network.geographic else ("x", "y")
