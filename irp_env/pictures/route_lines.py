"""The lines of a map's routes.

Each vehicle has a colour. Where all routes are alike, it has its own dashes too. Otherwise the
dashes count its trips, the width shows its type, and a tag on the line gives its number.
"""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..decision import Routes, Vehicles
from ..fleet import VehicleType
from ..network import Network
from ..utils import FloatArray
from .style import COLOURS, DASHES, GREY, INK, RED, inches, plain
from .vehicles import vehicle_label

_MOST_ALIKE_IN_LEGEND = 6
_MOST_TAGS = 40
_TAG_CLEARANCE_INCHES = 0.17
_INCHES_PER_NAMED_VEHICLE = 0.6  # of the map's width; more names would squeeze it
_LONGEST_TYPE_NAME = 20
# Red marks stock-outs, and ink marks sites. The last five are from Paul Tol's colour schemes.
_VEHICLE_COLOURS = (
    *(colour for colour in COLOURS if colour not in (RED, INK)),
    *("#882255", "#999933", "#332288", "#117733", "#AA4499"),
)
_TRIP_DASHES = ("-", "--", ":", "-.")
_USUAL_WIDTH = 1.6
_THINNEST = 1.1
_THICKEST = 2.6
# How far along its leg an arrow starts and ends. Past the middle, it shows on a trip out and back.
_ARROW_START = 0.54
_ARROW_END = 0.55
_TAG_PLACES = np.linspace(0.2, 0.8, 7)  # along a leg


def draw_routes(
    ax: Axes, network: Network, positions: FloatArray, routes: Routes, vehicles: Vehicles | None
) -> FloatArray:
    """Draw the routes between the nodes' positions, and give the legend its entries.

    Returns:
        (tags, 2) The places of the vehicles' tags, which no label may cover.
    """
    if network.fleet.interchangeable or vehicles is None:
        _draw_alike(ax, network, positions, routes, vehicles)
        return np.empty((0, 2))
    _draw_trips(ax, network, positions, routes, vehicles)
    if len(routes) > _MOST_TAGS:
        return np.empty((0, 2))
    return _draw_tags(ax, positions, routes, vehicles)


def _draw_alike(
    ax: Axes, network: Network, positions: FloatArray, routes: Routes, vehicles: Vehicles | None
) -> None:
    """Draw each route in its own colour and dashes."""
    for index, route in enumerate(routes):
        number = index + 1 if vehicles is None else vehicles[index]
        if len(routes) > _MOST_ALIKE_IN_LEGEND:
            label = None
        elif network.fleet.interchangeable and number <= network.fleet.vehicles:
            label = vehicle_label(network, number)
        else:
            label = f"Route {number}"
        dashes = DASHES[(number - 1) % len(DASHES)]
        path = positions[[0, *route, 0]]
        _draw_line(ax, path, _colour(number), linestyle=dashes, linewidth=_USUAL_WIDTH, label=label)


def _draw_trips(
    ax: Axes, network: Network, positions: FloatArray, routes: Routes, vehicles: Vehicles
) -> None:
    """Draw each vehicle's trips. The legend names the vehicles, or in a crowd their types."""
    colours = _colours_in_use(vehicles)
    width, _ = inches(ax)
    name_vehicles = len(colours) <= min(len(_VEHICLE_COLOURS), width / _INCHES_PER_NAMED_VEHICLE)
    trips: Counter[int] = Counter()
    for vehicle, route in sorted(zip(vehicles, routes, strict=True), key=lambda pair: pair[0]):
        is_named = name_vehicles and vehicle not in trips
        # The way back from a single stop would fill the gaps between the dashes.
        nodes = [0, *route, 0] if len(route) > 1 else [0, *route]
        _draw_line(
            ax,
            positions[nodes],
            colours[vehicle],
            linestyle=_TRIP_DASHES[min(trips[vehicle], len(_TRIP_DASHES) - 1)],
            linewidth=_width(network, network.fleet.type_of(vehicle)),
            label=vehicle_label(network, vehicle) if is_named else None,
        )
        trips[vehicle] += 1
    if not name_vehicles:
        _explain_widths(ax, network, vehicles)
    _explain_dashes(ax, max(trips.values(), default=0))


def _explain_widths(ax: Axes, network: Network, vehicles: Vehicles) -> None:
    """Add each type that goes out to the legend, with its number of vehicles."""
    fleet = network.fleet
    for index, (kind, numbers) in enumerate(zip(fleet, fleet.numbers, strict=True)):
        in_use = sum(vehicle in numbers for vehicle in set(vehicles))
        if in_use:
            name = plain(kind.name, _LONGEST_TYPE_NAME).strip("? ") or f"type {index + 1}"
            ax.plot([], [], color=GREY, linewidth=_width(network, kind), label=f"{in_use} × {name}")


def _explain_dashes(ax: Axes, most_trips: int) -> None:
    """Add the trips' dashes to the legend, if any vehicle goes out again."""
    if most_trips < 2:
        return
    for number, dashes in enumerate(_TRIP_DASHES[:most_trips], start=1):
        label = f"Trip {number}"
        if number == len(_TRIP_DASHES) < most_trips:
            label += " or later"
        ax.plot([], [], color=INK, linestyle=dashes, linewidth=_THINNEST, label=label)


def _draw_tags(ax: Axes, positions: FloatArray, routes: Routes, vehicles: Vehicles) -> FloatArray:
    """Write each route's vehicle on it, where it is furthest from sites, arrows and other tags.

    A route with no room for its tag gets none.
    """
    distance_per_inch = (np.ptp(positions, axis=0) / inches(ax)).max()
    colours = _colours_in_use(vehicles)
    paths = [positions[[0, *route, 0]] for route in routes]
    taken = np.vstack([positions, *(_arrow(path)[0] for path in paths)])
    first_tag = len(taken)
    for path, vehicle in zip(paths, vehicles, strict=True):
        legs = np.diff(path, axis=0)
        places = (path[:-1] + _TAG_PLACES[:, None, None] * legs).reshape(-1, 2)
        clearance = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
        if clearance.max() <= _TAG_CLEARANCE_INCHES * distance_per_inch:
            continue
        place = places[clearance.argmax()]
        frame = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colours[vehicle]}
        x, y = place
        ax.text(x, y, f"V{vehicle}", size=6.5, ha="center", va="center", bbox=frame, zorder=2.5)
        taken = np.vstack([taken, place])
    return taken[first_tag:]


def _draw_line(ax: Axes, path: FloatArray, colour: str, **look: Any) -> None:
    """Draw one route, and show its direction with an arrowhead."""
    ax.plot(*path.T, color=colour, **look)
    start, end = _arrow(path)
    if (start == end).all():
        return
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
    ax.annotate("", tuple(end), tuple(start), arrowprops=arrow, zorder=2)


def _arrow(path: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The start and the end of a route's arrow, which lies on its longest leg."""
    legs = np.diff(path, axis=0)
    longest = int(np.hypot(*legs.T).argmax())
    return path[longest] + _ARROW_START * legs[longest], path[longest] + _ARROW_END * legs[longest]


def _colour(number: int) -> str:
    """The colour for a number from 1. Colours repeat when they run out."""
    return _VEHICLE_COLOURS[(number - 1) % len(_VEHICLE_COLOURS)]


def _colours_in_use(vehicles: Vehicles) -> dict[int, str]:
    """Each vehicle's colour, which in a small fleet stays the same from period to period."""
    if max(vehicles, default=0) <= len(_VEHICLE_COLOURS):
        return {vehicle: _colour(vehicle) for vehicle in vehicles}
    return {vehicle: _colour(rank) for rank, vehicle in enumerate(sorted(set(vehicles)), start=1)}


def _width(network: Network, kind: VehicleType) -> float:
    """A type's line width, which grows with its capacity."""
    capacities = [each.capacity for each in network.fleet]
    if min(capacities) == max(capacities):
        return _USUAL_WIDTH
    extremes = (min(capacities), max(capacities))
    return float(np.interp(kind.capacity, extremes, (_THINNEST, _THICKEST)))
