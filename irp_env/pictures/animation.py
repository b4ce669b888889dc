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
from .style import ORANGE, new_figure, pixels


def draw_episode(
    network: Network,
    outcomes: Sequence[Outcome],
    figure: Figure | None = None,
    *,
    period: int | None = None,
) -> Figure:
    """One period's routes beside the stock over time. `period` counts from 1, and is by default the busiest."""
    period = (
        busiest_period(outcomes) if period is None else count("period", period, high=len(outcomes))
    )
    figure = new_figure(10, 4.4, dpi=100) if figure is None else figure
    routes, stock = figure.subplots(1, 2)
    outcome = outcomes[period - 1]
    plot_routes(
        network, outcome.routes, routes, lost=outcome.lost, title=f"Routes in period {period}"
    )
    plot_stock(network, outcomes, stock)
    stock.axvspan(period, period + 1, color=ORANGE, alpha=0.2, linewidth=0, zorder=0)
    return figure


def busiest_period(outcomes: Sequence[Outcome]) -> int:
    """The period with the most stops, counted from 1."""
    if not outcomes:
        raise InputError(
            "There is no period to draw. Step the environment, and keep each `env.outcome`."
        )
    return int(np.argmax([sum(map(len, outcome.routes)) for outcome in outcomes])) + 1


def save_animation(
    network: Network, outcomes: Sequence[Outcome], path: PathLike, *, fps: float = 1.5
) -> None:
    """Write a GIF with a frame for each period."""
    check_output(path)
    require_choice("suffix for an animation", Path(path).suffix.lower(), (".gif",))
    milliseconds = 1000 / number("fps", fps, 0.01, 50)
    frames = _frames(network, outcomes)
    with atomic_path(path) as temporary:
        next(frames).save(
            temporary, save_all=True, append_images=frames, duration=milliseconds, loop=0
        )


def _frames(network: Network, outcomes: Sequence[Outcome]) -> Iterator[Image.Image]:
    # One layout for all, from the period with the longest legend, so that the map holds still.
    busiest = draw_episode(network, outcomes)
    pixels(busiest)
    for period in range(1, len(outcomes) + 1):
        figure = draw_episode(network, outcomes, period=period)
        figure.set_layout_engine("none")
        for ax, model in zip(figure.axes, busiest.axes, strict=True):
            ax.set_position(model.get_position())
        yield Image.fromarray(pixels(figure))
