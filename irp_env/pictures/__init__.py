"""Pictures of an episode.

Each `plot_` function draws on the axes that it is given, or on a new figure, and returns the axes.
"""

from . import style
from .animation import busiest_period, draw_episode, save_animation
from .routes import plot_routes
from .stock import plot_stock, plot_stock_levels
from .style import (
    any_script,
    check_picture_path,
    dress,
    legend_below,
    new_figure,
    save_figure,
    series,
)
from .timeline import plot_timeline

__all__ = [
    "any_script",
    "busiest_period",
    "check_picture_path",
    "draw_episode",
    "dress",
    "legend_below",
    "new_figure",
    "plot_routes",
    "plot_stock",
    "plot_stock_levels",
    "plot_timeline",
    "save_animation",
    "save_figure",
    "series",
    "style",
]
