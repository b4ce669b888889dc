"""Routes on a map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..network import Network
from ..utils import TOLERANCE, FloatArray, amounts, count
from .fonts import choose_fonts
from .labels import PointLabels
from .route_lines import draw_routes
from .site_names import explain_numbers, numbered_customers, site_label, write_footnote
from .style import GREY, INK, RED, dress, inches, legend_below, new_figure, plain
from .vehicles import route_drivers, routes_to_draw

_MOST_LABELS = 40
_MOST_NUMBERED_STOPS = 200
_LONGEST_TITLE = 80
_LONGEST_LABEL = 24
_MOST_LEGEND_COLUMNS = 5
_LEGEND_HANDLE_INCHES = 0.2
_LEGEND_LETTER_INCHES = 0.05
_UNITS_IN_A_KM = {"km": 1.0, "miles": 1 / 1.609344, "metres": 1000.0}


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

    A customer whose name no installed font can draw gets its number, with a key below the map. In
    a crowd of named customers, each stop gets its place in its route.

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
    positions = _positions(network)
    _draw_sites(ax, positions, visited, unvisited, closed, ran_out.tolist())
    tags = draw_routes(ax, network, positions, routes, vehicles)
    ax.margins(0.09)
    ax.set_aspect("equal", adjustable="datalim")
    legend_below(
        ax, columns=_MOST_LEGEND_COLUMNS if network.fleet.is_plain else _legend_columns(ax)
    )

    named = named_on_map(network, routes)
    labels = [(node, site_label(network, node, _LONGEST_LABEL)) for node in named]
    explain_numbers(ax, numbered_customers(network, named), routes, route_drivers(routes, vehicles))
    if network.names and _MOST_LABELS < len(visited) <= _MOST_NUMBERED_STOPS:
        labels += [(stop, str(place)) for route in routes for place, stop in enumerate(route, 1)]
        write_footnote(ax, "The stops of each route are numbered in the order of driving.")
    PointLabels(ax, np.vstack([positions, tags]), labels)
    choose_fonts(ax)
    return ax


def named_on_map(network: Network, routes: Iterable[Iterable[int]]) -> list[int]:
    """Choose everyone on a small map, only the stops on a larger one, and no one in a crowd.

    On a larger map, a stop's number is only worth showing if a time line may refer to it.

    Args:
        network: The network or instance.
        routes: Each route's customers, numbered from 1.

    Returns:
        The nodes that `plot_routes` names where there is room, the most important first.
    """
    visited = [stop for route in routes for stop in route]
    nodes = [0] if network.names else []
    if network.customers <= _MOST_LABELS:
        nodes += visited
        nodes += sorted(set(range(1, network.customers + 1)) - set(visited))
    elif (network.names or network.is_timed) and len(visited) <= _MOST_LABELS:
        nodes += visited
    return nodes


def _draw_sites(
    ax: Axes,
    positions: FloatArray,
    visited: list[int],
    unvisited: list[int],
    closed: list[int],
    ran_out: list[int],
) -> None:
    """Mark the depot and the customers, whose markers are smaller in a crowd."""

    def mark(nodes: list[int], label: str, marker: str, zorder: int = 3, **look: Any) -> None:
        """Draw one kind of site, if there is any."""
        if nodes:
            x, y = positions[nodes].T
            ax.plot(x, y, linestyle="none", marker=marker, label=label, zorder=zorder, **look)

    size = float(np.clip(55 / np.sqrt(len(positions) - 1), 2, 6))
    mark([0], "Depot", "s", color=INK, markersize=9, zorder=4)
    mark(visited, "Visited", "o", color=INK, markersize=size)
    passed_over = sorted(set(unvisited) - set(closed))
    mark(passed_over, "Not visited", "o", color=GREY, markerfacecolor="white", markersize=size)
    mark(closed, "Closed", "D", color=GREY, markersize=0.8 * size)
    mark(ran_out, "Ran out", "X", color=RED, markeredgecolor="white", markersize=1.9 * size)


def _legend_columns(ax: Axes) -> int:
    """As many columns as the width of the axes allows for the longest entry."""
    _, labels = ax.get_legend_handles_labels()
    column_inches = _LEGEND_HANDLE_INCHES + _LEGEND_LETTER_INCHES * max(map(len, labels))
    width, _ = inches(ax)
    columns = int(width / column_inches)
    return min(max(columns, 1), _MOST_LEGEND_COLUMNS)


def _unit_of_globe(network: Network) -> str:
    """The unit in which longitudes and latitudes are laid out: the distances', if a length."""
    unit = network.presentation.distance_unit
    return unit if unit in _UNITS_IN_A_KM else "km"


def _positions(network: Network) -> FloatArray:
    """(nodes, 2) The sites, in the unit of the map's axes."""
    if network.geographic and network.coordinates.size:
        return network.positions * _UNITS_IN_A_KM[_unit_of_globe(network)]
    return network.positions


def _axis_labels(network: Network) -> tuple[str, str]:
    """Say what the map's axes measure."""
    unit = plain(network.presentation.distance_unit)
    in_unit = f" ({unit})" if unit else ""
    if not network.coordinates.size:
        return f"x, fitted to the distances{in_unit}", f"y, fitted to the distances{in_unit}"
    if network.geographic:
        unit = _unit_of_globe(network)
        return f"{unit} east of the depot", f"{unit} north of the depot"
    if network.distance_matrix.size:  # the coordinates may be in another unit
        return "x", "y"
    return f"x{in_unit}", f"y{in_unit}"
