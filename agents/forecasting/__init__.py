"""Forecasts of demand, for every agent."""

from .from_states import Forecast, forecast
from .quantiles import PROBABILITIES, WEIGHTS
from .risk import simulate_stockouts, stockout_risk

__all__ = [
    "PROBABILITIES",
    "WEIGHTS",
    "Forecast",
    "forecast",
    "simulate_stockouts",
    "stockout_risk",
]
