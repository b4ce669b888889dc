"""Each vehicle's day on a time line.

A vehicle's row has, from the top: the names of its stops, a bar for what it is doing, and a line
for each time window. Heights are in inches, counted downwards.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from ..network import Network
from ..routing.timetable import Trip, time_trips
from ..utils import TOLERANCE
from .fonts import choose_fonts
from .labels import ABOVE, PointLabels
from .site_names import NUMBERS_NOTE, numbered_customers, site_label, write_footnote
from .style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    dress,
    inches,
    legend_below,
    new_figure,
    plain,
)
from .time_axis import label_time_axis
from .vehicles import routes_to_draw, vehicle_label


class _ActivityLook(NamedTuple):
    """How an activity is drawn. Height and hatching tell them apart without colour."""

    colour: str
    height: float
    hatch: str = ""


class _Spacing(NamedTuple):
    """The heights of a row's parts: the room for names, and for one window and for all."""

    names: float
    window: float
    all_windows: float


class _Row(NamedTuple):
    """A vehicle's trips, with the heights of its bar's middle, its windows and its lower edge."""

    vehicle: int
    trips: list[Trip]
    middle: float
    windows: dict[int, float]
    bottom: float


_ACTIVITIES = {
    "Driving": _ActivityLook(SKY, 0.07),
    "Waiting": _ActivityLook(ORANGE, 0.11, "/////"),
    "Unloading": _ActivityLook(BLUE, 0.17),
    "Reloading": _ActivityLook(GREEN, 0.17, "xxxx"),
}
_BAR = 0.21  # with a margin
_ROOMY = _Spacing(names=0.2, window=0.07, all_windows=0.7)
_ROOMY_WITH_NAMES = _ROOMY._replace(names=0.36)  # names need two lines, and numbers one
_CROWDED = _Spacing(names=0.02, window=0.03, all_windows=0.09)
_MOST_ROOMY_ROWS = 16
_MOST_LABELLED_STOPS = 300
_LEAST_SCALE_FOR_LABELS = 0.75  # of the height that the rows ask for
_VEHICLE_LABEL_HEIGHT = 0.15

_WIDTH = 9.0
_FRAME_HEIGHT = 1.45  # of the title, the time axis and the legend
_LEAST_HEIGHT = 0.6
_MOST_HEIGHT = 16.0
_FURTHEST_LIMIT = 10  # times the last return; a later limit would squeeze the day into a corner
_LONGEST_TITLE = 60
_LONGEST_LABEL = 22
_LABEL_LIFT = 0.015  # so that a name's backing does not bite into the bar


def plot_timeline(
    network: Network,
    routes: Iterable[Iterable[int]] = (),
    ax: Axes | None = None,
    *,
    vehicles: Iterable[int] | None = None,
    title: str = "",
) -> Axes:
    """Draw when each vehicle drives, waits, unloads and reloads, with its windows and its shift.

    Stops are named where that fits. The routes need not be feasible: what is late is crossed.

    Args:
        network: The network or instance.
        routes: Each route's customers, numbered from 1, without the depot.
        ax: The axes to draw on. By default, those of a new figure as tall as the rows need.
        vehicles: Each route's vehicle, which may be left out where all routes are alike.
        title: A heading, if one is wanted.

    Returns:
        The axes, with a row for each vehicle that goes out.

    Raises:
        InputError: If a stop or a vehicle does not exist, or the vehicles are needed and missing.
    """
    trips = time_trips(network, *routes_to_draw(network, routes, vehicles))
    if any(trip.vehicle > network.fleet.vehicles for trip in trips):
        raise InputError(
            f"There are {len(trips)} routes for a fleet of {network.fleet.vehicles}. "
            "Give each route's vehicle, as in vehicles=[1, 1, 2]."
        )
    rows = _lay_out(network, trips)
    height = rows[-1].bottom if rows else _LEAST_HEIGHT
    if ax is None:
        available = min(max(height, _LEAST_HEIGHT), _MOST_HEIGHT)
        ax = new_figure(_WIDTH, _FRAME_HEIGHT + available).subplots()
    else:
        _, available = inches(ax)
    scale = min(available / height, 1.0)

    dress(ax, "", "", title=plain(title, _LONGEST_TITLE))
    ax.grid(False, axis="y")
    end = _end_of_day(network, trips)
    ax.set(xlim=(-0.02 * end, 1.03 * end), ylim=(height, 0), yticks=[])
    label_time_axis(ax, network.presentation)
    if not rows:
        ax.text(0.5, 0.5, "No vehicle goes out.", ha="center", va="center", transform=ax.transAxes)
        choose_fonts(ax)
        return ax

    _name_rows(ax, network, rows, scale)
    _draw_activities(ax, network, rows)
    _draw_windows(ax, network, rows)
    _draw_returns(ax, network, rows, scale)
    _cross_lateness(ax, network, rows)
    _draw_legend(ax)
    if len(rows) <= _MOST_ROOMY_ROWS and scale >= _LEAST_SCALE_FOR_LABELS:
        _name_stops(ax, network, rows)
    choose_fonts(ax)
    return ax


def _lay_out(network: Network, trips: Sequence[Trip]) -> list[_Row]:
    """Give each vehicle a row, which is taller if its stops have many windows."""
    if len({trip.vehicle for trip in trips}) > _MOST_ROOMY_ROWS:
        spacing = _CROWDED
    else:
        spacing = _ROOMY_WITH_NAMES if network.names else _ROOMY
    has_window = (network.earliest_time > 0) | np.isfinite(network.due_time)

    rows = []
    top = 0.0
    in_order = sorted(trips, key=lambda trip: trip.vehicle)
    for vehicle, group in groupby(in_order, key=lambda trip: trip.vehicle):
        own_trips = list(group)
        stops = [stop for trip in own_trips for stop in trip.stops if has_window[stop - 1]]
        step = min(spacing.window, spacing.all_windows / max(len(stops), 1))
        below_bar = top + spacing.names + _BAR
        windows = {stop: below_bar + step * (lane + 0.5) for lane, stop in enumerate(stops)}
        top = below_bar + step * len(stops) + spacing.window
        rows.append(_Row(vehicle, own_trips, below_bar - _BAR / 2, windows, top))
    return rows


def _end_of_day(network: Network, trips: Sequence[Trip]) -> float:
    """The latest return, end of a shift or due time that is worth showing."""
    if not trips:
        return max((kind.shift for kind in network.fleet if kind.shift < math.inf), default=1.0)
    last_return = max(trip.back for trip in trips) or 1.0
    limits = [network.fleet.type_of(trip.vehicle).shift for trip in trips]
    limits += [network.due_time[stop - 1] for trip in trips for stop in trip.stops]
    return max([last_return, *(time for time in limits if time <= _FURTHEST_LIMIT * last_return)])


def _visits(row: _Row) -> Iterator[tuple[int, float]]:
    """Yield each of a vehicle's stops, with its start of unloading."""
    for trip in row.trips:
        yield from zip(trip.stops, trip.arrivals, strict=True)


def _activities(network: Network, row: _Row) -> Iterator[tuple[str, float, float]]:
    """Yield what a vehicle does, each with its start and end. Some take no time."""
    time = 0.0
    for trip in row.trips:
        yield "Reloading", time, trip.departure
        time = trip.departure
        for stop, reached, arrival in zip(trip.stops, trip.reached, trip.arrivals, strict=True):
            yield "Driving", time, reached
            yield "Waiting", reached, arrival
            time = arrival + network.unloading_time[stop - 1]
            yield "Unloading", arrival, time
        yield "Driving", time, trip.back
        time = trip.back


def _name_rows(ax: Axes, network: Network, rows: Sequence[_Row], scale: float) -> None:
    """Name as many vehicles as fit on the axis, and rule a line between the rows."""
    row_height = scale * rows[-1].bottom / len(rows)
    named = rows[:: math.ceil(_VEHICLE_LABEL_HEIGHT / row_height)]
    labels = [vehicle_label(network, row.vehicle) for row in named]
    ax.set_yticks([row.middle for row in named], labels)
    ax.tick_params(axis="y", length=0)
    ax.hlines([row.bottom for row in rows[:-1]], *ax.get_xlim(), color=PALE, linewidth=0.6)


def _draw_activities(ax: Axes, network: Network, rows: Sequence[_Row]) -> None:
    """Draw a bar for each activity, and a tick for each stop that takes no time."""
    spans = defaultdict(list)
    instant_stops = []
    for row in rows:
        for activity, start, end in _activities(network, row):
            if end - start > TOLERANCE:
                spans[activity].append((row.middle, start, end - start))
            elif activity == "Unloading":
                instant_stops.append((start, row.middle))

    for activity, look in _ACTIVITIES.items():
        if activity in spans:
            middles, starts, lengths = np.transpose(spans[activity])
            ax.barh(
                middles,
                lengths,
                look.height,
                starts,
                color=look.colour,
                hatch=look.hatch,
                edgecolor="white",
                linewidth=0,
                label=activity,
            )
    _mark(ax, instant_stops, "Stop", "|", BLUE, size=11)


def _draw_windows(ax: Axes, network: Network, rows: Sequence[_Row]) -> None:
    """Draw each window under its row, with a stem from its stop. An open end has an arrowhead."""
    _, right_edge = ax.get_xlim()
    windows = []
    stems = []
    ends = []
    open_ends = []
    for row in rows:
        for stop, arrival in _visits(row):
            if stop not in row.windows:
                continue
            level = row.windows[stop]
            earliest = network.earliest_time[stop - 1]
            due = network.due_time[stop - 1]
            last_shown = min(due, right_edge)
            windows.append((level, earliest, last_shown))
            stems.append((arrival, row.middle, level))
            ends.append((earliest, level))
            if due <= right_edge:
                ends.append((due, level))
            else:
                open_ends.append((right_edge, level))
    if not windows:
        return
    ax.hlines(*np.transpose(windows), color=GREY, linewidth=0.9, label="Time window")
    ax.vlines(*np.transpose(stems), color=BLUE, linewidth=0.6)
    is_roomy = len(rows) <= _MOST_ROOMY_ROWS
    _mark(ax, ends, None, "|", GREY, size=4 if is_roomy else 2)
    _mark(ax, open_ends, None, ">", GREY, size=2.5 if is_roomy else 1)
    if is_roomy:
        _mark(ax, [(arrival, level) for arrival, _, level in stems], None, "o", BLUE, size=1.5)


def _draw_returns(ax: Axes, network: Network, rows: Sequence[_Row], scale: float) -> None:
    """Mark the end of each trip, and of each shift."""
    returns = [(trip.back, row.middle) for row in rows for trip in row.trips]
    _mark(ax, returns, "Back at the depot", "s", INK, size=4 * scale)
    shifts = [(network.fleet.type_of(row.vehicle).shift, row.middle) for row in rows]
    shown = [(end, middle) for end, middle in shifts if end <= ax.get_xlim()[1]]
    _mark(ax, shown, "End of shift", "|", RED, size=16 * scale)


def _cross_lateness(ax: Axes, network: Network, rows: Sequence[_Row]) -> None:
    """Cross each stop after its due time, and each return after the shift."""
    late = []
    for row in rows:
        for stop, arrival in _visits(row):
            if arrival > network.due_time[stop - 1] + TOLERANCE:
                late.append((arrival, row.middle))
        back = row.trips[-1].back
        if back > network.fleet.type_of(row.vehicle).shift + TOLERANCE:
            late.append((back, row.middle))
    _mark(ax, late, "Late", "x", RED, size=8)


def _name_stops(ax: Axes, network: Network, rows: Sequence[_Row]) -> None:
    """Write each stop's name or number above its unloading."""
    points = []
    names = []
    for row in rows:
        for stop, arrival in _visits(row):
            points.append(
                (arrival + network.unloading_time[stop - 1] / 2, row.middle - _LABEL_LIFT)
            )
            names.append(site_label(network, stop, _LONGEST_LABEL))
    if len(points) <= _MOST_LABELLED_STOPS:
        sides = ABOVE if network.names else ABOVE[:1]
        PointLabels(ax, np.array(points), list(enumerate(names)), sides=sides, size=7)
        if numbered_customers(network, (stop for row in rows for stop, _ in _visits(row))):
            write_footnote(ax, NUMBERS_NOTE)


def _mark(
    ax: Axes,
    points: Sequence[tuple[float, float]],
    label: str | None,
    marker: str,
    colour: str,
    *,
    size: float,
) -> None:
    """Draw one kind of marker, if there is any. Those in the legend are drawn bolder."""
    if points:
        ax.plot(
            *np.transpose(points),
            linestyle="none",
            marker=marker,
            color=colour,
            markersize=size,
            markeredgewidth=1.6 if label else 0.9,
            clip_on=False,
            label=label,
        )


def _draw_legend(ax: Axes) -> None:
    """List the activities first, and then the marks."""
    handles, labels = ax.get_legend_handles_labels()
    entries = sorted(zip(labels, handles, strict=True), key=lambda pair: pair[0] not in _ACTIVITIES)
    legend_below(
        ax,
        columns=7,
        handles=[handle for _, handle in entries],
        labels=[label for label, _ in entries],
        handletextpad=0.5,
        handlelength=1.5,
    )
