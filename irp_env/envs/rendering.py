"""What `env.render()` shows: the last period's routes, and the stock that it left."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np

from ..costs import Outcome
from ..network import Network
from ..routing.timetable import Trip, time_trips
from ..state import State
from ..utils import TOLERANCE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZE = (10, 4.8)
_DPI = 100
_PAUSE_SECONDS = 0.5
_BAR_WIDTH = 20


class Viewer:
    """Renders in one of Gymnasium's modes. matplotlib is imported when a picture is first needed.

    `rgb_array` returns pixels and `ansi` text. `human` shows a window, or prints the text if there
    is no screen.
    """

    def __init__(self, mode: str) -> None:
        self._mode = mode
        self._window: Figure | None = None
        self._has_screen = True

    def render(self, state: State, outcome: Outcome | None) -> Any:
        """Show a state, with the period that led to it if there was one."""
        if self._mode == "ansi":
            return _as_text(state, outcome)
        if self._mode == "human":
            return self._show(state, outcome)
        from ..pictures.style import new_figure, pixels

        return pixels(_draw(new_figure(*_SIZE, dpi=_DPI), state, outcome))

    def close(self) -> None:
        """Close the window, if one is open."""
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Viewer, (self._mode,)  # a copy has no window

    def _show(self, state: State, outcome: Outcome | None) -> None:
        if self._window is None and self._has_screen:
            self._open_window()
        if self._window is None:
            print(_as_text(state, outcome))
            return
        self._window.clear()
        _draw(self._window, state, outcome)
        self._window.canvas.draw_idle()
        self._window.canvas.start_event_loop(_PAUSE_SECONDS)

    def _open_window(self) -> None:
        try:
            from matplotlib import pyplot

            self._window = pyplot.figure(figsize=_SIZE, dpi=_DPI, layout="constrained")
            self._has_screen = self._window.canvas.required_interactive_framework is not None
        except Exception:  # each window toolkit has its own error for a missing display
            self._has_screen = False
        if self._window is not None and self._has_screen:
            self._window.show()
        else:
            self.close()
            message = "No window can be opened, so each period is printed as text."
            logging.getLogger("irp_env").warning(message)


def _heading(state: State, outcome: Outcome | None) -> str:
    if outcome is None:
        return f"Before period {state.period + 1} of {state.network.periods}"
    return f"Period {state.period} of {state.network.periods}: cost {outcome.cost.total:,.2f}"


def _period_shown(state: State, outcome: Outcome | None) -> int:
    """The period, from 1, that has just finished, or else the one to come."""
    return state.period + 1 if outcome is None else state.period


def _draw(figure: "Figure", state: State, outcome: Outcome | None) -> "Figure":
    from ..pictures import plot_routes, plot_stock_levels

    routes = outcome.routes if outcome else ()
    lost = outcome.lost if outcome else np.zeros_like(state.stock)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    plot_routes(
        state.network,
        routes,
        left,
        vehicles=outcome.vehicles if outcome else None,
        period=_period_shown(state, outcome),
        lost=lost,
        title=_heading(state, outcome),
    )
    plot_stock_levels(state.network, state.stock, right, lost=lost)
    return figure


def _as_text(state: State, outcome: Outcome | None) -> str:
    network = state.network
    labels = [_printable(label) for label in network.labels]
    lines = [_heading(state, outcome)]
    if outcome is not None:
        trips = time_trips(network, outcome.routes, outcome.vehicles)
        lines += [_trip_line(network, trip) for trip in trips]
    width = max(map(len, labels[1:]))
    for index, label in enumerate(labels[1:]):
        lines.append(f"{label:>{width}} {_stock_line(state, outcome, index)}")
    return "\n".join(lines) + "\n"


def _trip_line(network: Network, trip: Trip) -> str:
    """A trip's vehicle and stops, with their times if these matter."""
    who = network.fleet.describe(trip.vehicle)
    if network.fleet.type_of(trip.vehicle).trips > 1:
        who += f", trip {trip.number}"
    stops = [network.labels[node] for node in (0, *trip.stops, 0)]
    if network.has_timetable:
        times = (trip.departure, *trip.arrivals, trip.back)
        stops = [f"{stop} at {round(time, 1):g}" for stop, time in zip(stops, times, strict=True)]
    return _printable(f"{who}: {' > '.join(stops)}")


def _stock_line(state: State, outcome: Outcome | None, index: int) -> str:
    """A bar for one customer's stock, and what happened there."""
    stock = state.stock[index]
    capacity = state.network.capacity[index]
    bar = "#" * round(_BAR_WIDTH * stock / capacity) if capacity else ""
    line = f"|{bar:<{_BAR_WIDTH}}| {stock:g} of {capacity:g}"
    if not state.network.open_days[_period_shown(state, outcome) - 1, index]:
        line += ", closed"
    if outcome is not None:
        for event, units in (("delivered", outcome.delivered), ("lost", outcome.lost)):
            if units[index] > TOLERANCE:
                line += f", {event} {units[index]:g}"
    return line


def _printable(name: str) -> str:
    """A user's name without the control characters that could take over a terminal."""
    return "".join(filter(str.isprintable, name))
