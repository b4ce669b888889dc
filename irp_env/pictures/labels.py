"""Names beside points, which never cover each other."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from ..utils import FloatArray
from .fonts import choose_fonts
from .style import INK

# The sides of a point on which a label may lie, in the order of preference.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
ABOVE = np.array([(0, 1), (0, 3.4), (1, 1), (-1, 1)])
"""Sides for points in a row: just above, a line higher, and above to the right or left."""
_MARKER_RADIUS_POINTS = 4.0
_GAP_POINTS = 7.0


class PointLabels(Artist):
    """Labels for some points, which add themselves to the axes.

    They are placed while drawing, because only then is the size of the axes known. Each in turn
    takes the free side of its point that crosses the fewest lines. One with no free side is left
    out.

    Args:
        ax: The axes.
        points: (points, 2) All the points, none of which may be covered.
        labels: Pairs of a point's index and its text, the most important first.
        sides: (sides, 2) The directions in which a label may lie, in the order of preference.
        size: The font's size, in points.

    Attributes:
        placed: The box, in pixels, of each label that was last drawn.
    """

    zorder = 5

    def __init__(
        self,
        ax: Axes,
        points: FloatArray,
        labels: Sequence[tuple[int, str]],
        *,
        sides: FloatArray = _SIDES,
        size: float = 8,
    ) -> None:
        super().__init__()
        self._ax = ax
        self._points = points
        self._labels = labels
        self._sides = sides
        self._size = size
        self.placed: dict[str, Bbox] = {}
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        """Place and draw the labels. All lengths here are in pixels."""
        points = self._ax.transData.transform(self._points)
        lengths = renderer.points_to_pixels(np.array([_MARKER_RADIUS_POINTS, _GAP_POINTS]))
        marker_radius, gap = np.asarray(lengths)
        taken = [Bbox([point - marker_radius, point + marker_radius]) for point in points]
        lines = self._lines()

        self.placed = {}
        for index, label in self._labels:
            text = self._text(label)
            size = np.array(text.get_window_extent(renderer).size)
            boxes = _boxes_around(points[index], size, gap, self._sides)
            free = [box for box in boxes if self._is_inside(box) and not box.count_overlaps(taken)]
            if not free:
                continue
            best = min(free, key=lambda box: _count_crossings(box, lines))
            text.set_position(tuple(best.get_points().mean(axis=0)))
            text.draw(renderer)
            taken.append(best.padded(marker_radius / 3))
            self.placed[label] = best

    def _lines(self) -> list[Path]:
        """Return the axes' lines in pixels, without the series that are only markers."""
        return [
            line.get_path().transformed(self._ax.transData)
            for line in self._ax.lines
            if line.get_linestyle() != "None"
        ]

    def _is_inside(self, box: Bbox) -> bool:
        """Tell whether a box lies within the axes."""
        return all(self._ax.bbox.contains(*corner) for corner in box.get_points())

    def _text(self, label: str) -> Text:
        """Make a label's text, on a pale backing, to be positioned in pixels."""
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.6}
        text = Text(0, 0, label, color=INK, size=self._size, ha="center", va="center", bbox=backing)
        text.set(figure=self._ax.get_figure(), transform=IdentityTransform())
        choose_fonts(text)
        return text


def _boxes_around(point: FloatArray, size: FloatArray, gap: float, sides: FloatArray) -> list[Bbox]:
    """Return a box of the given size on each side of a point, `gap` away from it."""
    gap_along_axes = gap / np.linalg.norm(sides, axis=1, keepdims=True)
    centres = point + sides * (size / 2 + gap_along_axes)
    return [Bbox([centre - size / 2, centre + size / 2]) for centre in centres]


def _count_crossings(box: Bbox, lines: Sequence[Path]) -> int:
    """Count the lines that pass through a box."""
    return sum(line.intersects_bbox(box, filled=False) for line in lines)
