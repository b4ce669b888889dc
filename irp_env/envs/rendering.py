"""What `env.render()` shows: the last period's routes, and the stock that it left."""

import logging
from typing import TYPE_CHECKING, Any

from ..costs import Outcome
from ..state import State
from ..utils import TOLERANCE, require_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZE = (10, 4.8)
_DPI = 100
_PAUSE_SECONDS = 0.5
_BAR_WIDTH = 20


class Viewer:
    """`rgb_array` returns pixels and `ansi` text. `human` shows a window, or prints the text if there is no screen."""

    def __init__(self, mode: str) -> None:
        require_choice("render_mode", mode, ("rgb_array", "human", "ansi"))
        self._mode = mode
        self._window: Figure | None = None
        self._has_screen = True

    def render(self, state: State, outcome: Outcome | None) -> Any:
        if self._mode == "ansi":
            return _as_text(state, outcome)
        if self._mode == "human":
            return self._show(state, outcome)
        from ..pictures.style import new_figure, pixels

        return pixels(_draw(new_figure(*_SIZE, dpi=_DPI), state, outcome))

    def close(self) -> None:
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None

    def _show(self, state: State, outcome: Outcome | None) -> None:
        if self._window is None and self._has_screen:
            self._open_window()
        if self._window is None:
            print(_as_text(state, outcome))
            return
        self._window.clear()
        _draw(self._window, state, outcome).canvas.draw_idle()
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
            logging.getLogger("irp_env").warning(
                "No window can be opened, so each period is printed as text."
            )


def _heading(state: State, outcome: Outcome | None) -> str:
    if outcome is None:
        return f"Before period {state.period + 1} of {state.network.periods}"
    return f"Period {state.period} of {state.network.periods}: cost {outcome.cost.total:,.2f}"


def _draw(figure: "Figure", state: State, outcome: Outcome | None) -> "Figure":
    from ..pictures import plot_routes, plot_stock_levels

    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    routes, lost = ((), 0 * state.stock) if outcome is None else (outcome.routes, outcome.lost)
    plot_routes(state.network, routes, left, lost=lost, title=_heading(state, outcome))
    plot_stock_levels(state.network, state.stock, right, lost=lost)
    return figure


def _as_text(state: State, outcome: Outcome | None) -> str:
    network = state.network
    labels = ["".join(filter(str.isprintable, label)) for label in network.labels]
    lines = [_heading(state, outcome)]
    for vehicle, route in enumerate(outcome.routes if outcome else (), start=1):
        lines.append(f"Vehicle {vehicle}: {' > '.join(labels[node] for node in (0, *route, 0))}")
    width = max(map(len, labels[1:]))
    for index, (stock, capacity) in enumerate(zip(state.stock, network.capacity, strict=True)):
        bar = "#" * round(_BAR_WIDTH * stock / capacity) if capacity else ""
        flows = (
            {"delivered": outcome.delivered[index], "lost": outcome.lost[index]} if outcome else {}
        )
        events = "".join(
            f", {flow} {units:g}" for flow, units in flows.items() if units > TOLERANCE
        )
        lines.append(
            f"{labels[index + 1]:>{width}} |{bar:<{_BAR_WIDTH}}| {stock:g} of {capacity:g}{events}"
        )
    return "\n".join(lines) + "\n"
