"""Pictures of an episode.

Each `plot_` function draws on the axes that it is given, or on a new figure, and returns the axes.
"""

from . import style
from .animation import busiest_period, draw_episode, save_animation
from .routes import named_on_map, plot_routes
from .site_names import numbered_customers
from .stock import plot_stock, plot_stock_levels
from .style import (
    any_script,
    check_picture_path,
    data_uri,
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
    "data_uri",
    "draw_episode",
    "dress",
    "legend_below",
    "named_on_map",
    "new_figure",
    "numbered_customers",
    "plot_routes",
    "plot_stock",
    "plot_stock_levels",
    "plot_timeline",
    "save_animation",
    "save_figure",
    "series",
    "style",
]
