"""An episode as one figure, and as an animated GIF."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ..costs import Outcome
from ..errors import InputError
from ..network import Network
from ..utils import PathLike, atomic_path, check_output, count, number, require_choice
from .routes import plot_routes
from .stock import plot_stock
from .style import ORANGE, any_script, new_figure, pixels

_SLOWEST_FPS = 0.01
_FASTEST_FPS = 50
_LOOP_FOREVER = 0


def draw_episode(
    network: Network,
    outcomes: Sequence[Outcome],
    figure: Figure | None = None,
    *,
    period: int | None = None,
) -> Figure:
    """Draw one period's routes beside the stock over time.

    Args:
        network: The network or instance of the episode.
        outcomes: Each period's outcome.
        figure: An empty figure to draw on. By default, a new one.
        period: The period whose routes are shown, from 1. By default, the busiest.

    Returns:
        The figure.

    Raises:
        InputError: If there is no such period.
    """
    if period is None:
        period = busiest_period(outcomes)
    else:
        period = count("period", period, high=len(outcomes))
    if figure is None:
        figure = new_figure(10, 4.4, dpi=100)

    routes_ax, stock_ax = figure.subplots(1, 2)
    outcome = outcomes[period - 1]
    title = f"Routes in period {period}"
    plot_routes(
        network,
        outcome.routes,
        routes_ax,
        vehicles=outcome.vehicles or None,
        period=period,
        lost=outcome.lost,
        title=title,
    )
    plot_stock(network, outcomes, stock_ax)
    stock_ax.axvspan(period, period + 1, color=ORANGE, alpha=0.2, linewidth=0, zorder=0)
    return figure


def busiest_period(outcomes: Sequence[Outcome]) -> int:
    """Find the period with the most stops.

    Args:
        outcomes: Each period's outcome.

    Returns:
        The first such period, counted from 1.

    Raises:
        InputError: If there are no outcomes.
    """
    if not outcomes:
        raise InputError(
            "There is no period to draw. Step the environment, and keep each `env.outcome`."
        )
    stops = [sum(len(route) for route in outcome.routes) for outcome in outcomes]
    return int(np.argmax(stops)) + 1


def save_animation(
    network: Network, outcomes: Sequence[Outcome], path: PathLike, *, fps: float = 1.5
) -> None:
    """Write an animation with a frame for each period, whole or not at all.

    Args:
        network: The network or instance of the episode.
        outcomes: Each period's outcome.
        path: A .gif file.
        fps: Frames a second.

    Raises:
        InputError: If there are no outcomes, `fps` is out of range, or the path will not do.
    """
    check_output(path)
    require_choice("suffix for an animation", Path(path).suffix.lower(), (".gif",))
    milliseconds = 1000 / number("fps", fps, _SLOWEST_FPS, _FASTEST_FPS)
    frames = _frames(network, outcomes)
    first_frame = next(frames)
    with atomic_path(path) as temporary:
        first_frame.save(
            temporary,
            save_all=True,
            append_images=frames,
            duration=milliseconds,
            loop=_LOOP_FOREVER,
        )


def _period_with_tallest_legend(network: Network, outcomes: Sequence[Outcome]) -> int:
    """The period, from 1, whose map needs most room below it."""
    busiest = busiest_period(outcomes)
    if network.fleet.is_plain and network.open_days.all():
        return busiest

    def legend_height(period: int) -> float:
        """The height of a period's legend, in pixels."""
        routes_ax, _ = draw_episode(network, outcomes, period=period).axes
        legend = routes_ax.get_legend()
        assert legend is not None
        with any_script():
            return legend.get_window_extent().height

    return max(range(1, len(outcomes) + 1), key=legend_height)


def _frames(network: Network, outcomes: Sequence[Outcome]) -> Iterator[Image.Image]:
    """Yield each period's picture, with the axes in the same places so that the map holds still."""
    # Drawing a figure works out its layout.
    fullest = draw_episode(network, outcomes, period=_period_with_tallest_legend(network, outcomes))
    pixels(fullest)
    positions = [ax.get_position() for ax in fullest.axes]

    for period in range(1, len(outcomes) + 1):
        figure = draw_episode(network, outcomes, period=period)
        figure.set_layout_engine("none")
        for ax, position in zip(figure.axes, positions, strict=True):
            ax.set_position(position)
        yield Image.fromarray(pixels(figure))
