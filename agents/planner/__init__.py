"""Our own optimiser: it forecasts demand, and searches visit days, quantities and routes together."""

from .agent import Planner
from .forecasting import Forecast, forecast
from .plan import Plan
from .risk import stockout_risk

__all__ = ["Forecast", "Plan", "Planner", "forecast", "stockout_risk"]
