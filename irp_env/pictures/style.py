"""The look that all pictures share, and the making and saving of figures.

The colours suit the colour-blind, and are never the only cue. Users' names are shown as text,
whatever matplotlib would otherwise make of them.
"""

import base64
import io
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import dropwhile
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
from .fonts import can_draw, choose_fonts

# The palette of Okabe and Ito (2008), without its yellow, which is lost on white.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PINK = "#CC79A7"
SKY = "#56B4E9"
RED = "#D55E00"

INK = "#222222"
GREY = "#8C8C8C"
PALE = "#E4E4E4"

COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_ZERO_WIDTH_SPACE = "\u200b"
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indian scripts
_LEGEND_DROP_POINTS = 32


def series(index: int) -> dict[str, Any]:
    """Give one of several series its own colour, marker and dashes.

    Args:
        index: The series' number, from 0.

    Returns:
        Keyword arguments for `ax.plot`.
    """
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index % len(DASHES)],
    }


def one_line(text: str) -> str:
    """Put a text on one line, with single spaces, composed accents and no control character."""
    letters = (letter if letter.isprintable() or letter in _JOINERS else " " for letter in text)
    return unicodedata.normalize("NFC", " ".join("".join(letters).split()))


def plain(text: str, width: int = 60) -> str:
    """Make a user's text into a label that matplotlib shows as it is.

    Args:
        text: Any text, such as a customer's name.
        width: The most characters to show.

    Returns:
        The text on one line, shortened in the middle if need be. A word that no installed font
        can draw becomes a question mark.
    """
    text = one_line(text)
    if not can_draw(text):
        text = " ".join(word if can_draw(word) else "?" for word in text.split())
    if not can_draw(text):  # its words would need several fonts
        text = " ".join(word if word.isascii() else "?" for word in text.split())
    if len(text) > width:
        # The end is kept, because that is where the specs of a sweep differ.
        head = width // 2
        tail = width - head - 1
        end = dropwhile(_is_mark, text[len(text) - tail :])  # a mark needs the letter before it
        text = f"{text[:head]}…{''.join(end)}"
    if text.startswith("_"):  # which would hide a legend's entry
        text = _ZERO_WIDTH_SPACE + text
    return text.replace("$", r"\$")  # which would start a formula


def _is_mark(letter: str) -> bool:
    return unicodedata.category(letter).startswith("M")


def new_figure(width: float = 8.0, height: float = 5.0, dpi: int = 150) -> Figure:
    """Make a figure that needs no screen, and that pyplot does not keep alive.

    Args:
        width: In inches.
        height: In inches.
        dpi: Pixels to the inch.

    Returns:
        An empty figure with a constrained layout.
    """
    return Figure(figsize=(width, height), dpi=dpi, layout="constrained")


def inches(ax: Axes) -> tuple[float, float]:
    """Measure axes as they are now. A constrained layout still moves their edges a little.

    Args:
        ax: Any axes.

    Returns:
        Their width and height, in inches.
    """
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi


def dress(ax: Axes | None, xlabel: str, ylabel: str, *, title: str = "") -> Axes:
    """Label axes, and give them a light grid and frame.

    Args:
        ax: The axes. `None` makes a new figure.
        xlabel: The horizontal axis's label.
        ylabel: The vertical axis's label.
        title: A heading, if one is wanted.

    Returns:
        The axes.
    """
    if ax is None:
        ax = new_figure().subplots()
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.grid(color=PALE, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelsize="small")
    if title:
        ax.set_title(title, loc="left", fontsize="medium", fontweight="bold")
    return ax


def separate_thousands(axis: Axis) -> None:
    """Write an axis's numbers like 12,000.

    Args:
        axis: `ax.xaxis` or `ax.yaxis`.
    """
    axis.set_major_formatter(lambda value, _: f"{value:z,.10g}".replace("-", "−"))


def legend_below(ax: Axes, columns: int = 3, **options: Any) -> None:
    """Put the legend under the axis's label, where it hides nothing.

    Args:
        ax: Axes with labelled series.
        columns: The most entries in a row.
        **options: Further arguments of `ax.legend`, which override ours.
    """
    figure: Any = ax.get_figure()
    below_label = offset_copy(ax.transAxes, figure, y=-_LEGEND_DROP_POINTS, units="points")
    defaults = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": below_label,
        "ncols": columns,
        "frameon": False,
        "fontsize": "small",
        "columnspacing": 1.2,
    }
    ax.legend(**(defaults | options))


@contextmanager
def any_script() -> Iterator[None]:
    """Within this context, draw letters that the font lacks without a warning for each."""
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing from|Matplotlib currently does not support"
        )
        yield


def pixels(figure: Figure) -> NDArray[np.uint8]:
    """Draw a figure into an array.

    Args:
        figure: Any figure.

    Returns:
        (height, width, 3) Red, green and blue.
    """
    canvas = FigureCanvasAgg(figure)
    with any_script():
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def check_picture_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Check, before any work is done, that a picture can be written to a path.

    Args:
        path: Where the picture is to go.
        inputs: Files that it must not replace.

    Raises:
        InputError: If the path cannot be written, is an input, or has no picture's suffix.
    """
    check_output(path, inputs)
    require_choice("suffix for a picture", Path(path).suffix.lower(), PICTURE_SUFFIXES)


def save_figure(picture: Figure | Axes, path: PathLike) -> None:
    """Write a figure, whole or not at all.

    Args:
        picture: A figure, or axes that stand for the whole of theirs.
        path: A .png, .svg, .pdf or .jpg file.

    Raises:
        InputError: If the path cannot be written, or has another suffix.
    """
    check_picture_path(path)
    # Axes may lie in a subfigure, whose own `figure` is the whole one.
    figure = picture.figure.figure
    choose_fonts(figure)
    with atomic_path(path) as temporary, any_script():
        figure.savefig(temporary)


def data_uri(picture: Figure | Axes) -> str:
    """Draw a figure as a PNG image that a web page can hold in itself.

    Args:
        picture: A figure, or axes that stand for the whole of theirs.

    Returns:
        The `src` of an `img` element.
    """
    figure = picture.figure.figure
    choose_fonts(figure)
    png = io.BytesIO()
    with any_script():
        figure.savefig(png, format="png", metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
