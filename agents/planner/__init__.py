"""Our own optimiser: it forecasts demand, and searches visit days, quantities and routes together."""

from ..forecasting import Forecast, forecast, stockout_risk
from .agent import Planner
from .plan import Plan

__all__ = ["Forecast", "Plan", "Planner", "forecast", "stockout_risk"]
