"""Pictures of an episode. Each `plot_` function draws on `ax`, or on a new figure, and returns the axes."""

from .animation import draw_episode, save_animation
from .routes import plot_routes
from .stock import plot_stock, plot_stock_levels
from .style import save_figure

__all__ = ["draw_episode", "plot_routes", "plot_stock", "plot_stock_levels", "save_animation", "save_figure"]
