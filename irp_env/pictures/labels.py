"""Names beside points, which never cover each other."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from ..utils import FloatArray
from .style import INK

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_MARKER_RADIUS = 4.0
_GAP = 7.0


class PointLabels(Artist):
    """Labels for some of `points`, the most important first. One with no free side is left out.

    They are placed while drawing, because only then is the size of the axes known.
    """

    zorder = 5

    def __init__(self, ax: Axes, points: FloatArray, labels: Sequence[tuple[int, str]]) -> None:
        super().__init__()
        self._ax, self._points, self._labels = ax, points, labels
        self.placed: dict[str, Bbox] = {}
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        pixels = self._ax.transData.transform(self._points)
        radius, gap = np.asarray(renderer.points_to_pixels(np.array([_MARKER_RADIUS, _GAP])))
        taken = [Bbox([point - radius, point + radius]) for point in pixels]
        drawn = [line for line in self._ax.lines if line.get_linestyle() != "None"]
        lines = [line.get_path().transformed(self._ax.transData) for line in drawn]
        self.placed = {}
        for index, label in self._labels:
            text = self._text(label)
            size = np.array(text.get_window_extent(renderer).size)
            centres = pixels[index] + _SIDES * (size / 2 + gap / np.hypot(*_SIDES.T)[:, None])
            boxes = [Bbox([centre - size / 2, centre + size / 2]) for centre in centres]
            if free := [box for box in boxes if self._holds(box) and not box.count_overlaps(taken)]:
                box = min(
                    free,
                    key=lambda box: sum(line.intersects_bbox(box, filled=False) for line in lines),
                )
                text.set_position(tuple(box.get_points().mean(axis=0)))
                text.draw(renderer)
                taken.append(box.padded(radius / 3))
                self.placed[label] = box

    def _holds(self, box: Bbox) -> bool:
        return all(self._ax.bbox.contains(*corner) for corner in box.get_points())

    def _text(self, label: str) -> Text:
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.6}
        text = Text(0, 0, label, color=INK, size=8, ha="center", va="center", bbox=backing)
        text.set(figure=self._ax.get_figure(), transform=IdentityTransform())
        return text
