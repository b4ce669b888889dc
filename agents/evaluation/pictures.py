"""Pictures of a comparison. This is the public name of `reporting.pictures`."""

from .reporting.pictures import plot_costs, plot_pareto

__all__ = ["plot_costs", "plot_pareto"]
