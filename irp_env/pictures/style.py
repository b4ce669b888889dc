"""The look that all pictures share: colours for the colour-blind, never as the only cue, and names that stay text."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from ..utils import PathLike, atomic_path, check_output, require_choice

# The palette of Okabe and Ito (2008), without its yellow, which is lost on white.
BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
INK, GREY, PALE = "#222222", "#8C8C8C", "#E4E4E4"

COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def series(index: int) -> dict[str, Any]:
    """The arguments of `ax.plot` for one of several series, which differ in colour, marker and dashes."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index % len(DASHES)],
    }


def plain(text: str, width: int = 60) -> str:
    """A user's name on one short line, in which matplotlib sees neither a formula nor a hidden legend entry."""
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    if len(text) > width:  # the end is kept, for that is where the points of a sweep differ
        text = f"{text[: width // 2]}…{text[len(text) - (width - 1) // 2 :]}"
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def new_figure(width: float = 8.0, height: float = 5.0, dpi: int = 150) -> Figure:
    """A figure, sized in inches, that needs no screen and that pyplot does not keep alive."""
    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def dress(ax: Axes | None, xlabel: str, ylabel: str, *, title: str = "") -> Axes:
    """Label `ax`, or the axes of a new figure, and give it a light grid and frame."""
    ax = new_figure().subplots() if ax is None else ax
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.grid(color=PALE, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelsize="small")
    if title:
        ax.set_title(title, loc="left", fontsize="medium", fontweight="bold")
    return ax


def separate_thousands(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: f"{value:z,.10g}".replace("-", "−"))


def legend_below(ax: Axes, columns: int = 3, **options: Any) -> None:
    """Put the legend under the axis label, where it hides nothing."""
    below = offset_copy(ax.transAxes, ax.get_figure(), y=-32, units="points")  # type: ignore[arg-type]
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    ax.legend(
        **place
        | {"ncols": columns, "frameon": False, "fontsize": "small", "columnspacing": 1.2}
        | options
    )


@contextmanager
def any_script() -> Iterator[None]:
    """Draw names in scripts that the font lacks without a warning for each letter."""
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing from|Matplotlib currently does not support"
        )
        yield


def pixels(figure: Figure) -> NDArray[np.uint8]:
    """(height, width, 3) The figure in red, green and blue."""
    canvas = FigureCanvasAgg(figure)
    with any_script():
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def check_picture_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    check_output(path, inputs)
    require_choice("suffix for a picture", Path(path).suffix.lower(), PICTURE_SUFFIXES)


def save_figure(picture: Figure | Axes, path: PathLike) -> None:
    """Write a figure, or that of an `ax`, whole or not at all, in the format that the suffix names."""
    check_picture_path(path)
    with atomic_path(path) as temporary, any_script():
        picture.figure.figure.savefig(temporary)
