"""Forecasts of demand, for every agent."""

from .from_observations import ObservedForecast, forecast_observed
from .from_states import Forecast, forecast
from .quantiles import PROBABILITIES, WEIGHTS
from .risk import simulate_stockouts, stockout_risk

__all__ = [
    "PROBABILITIES",
    "WEIGHTS",
    "Forecast",
    "ObservedForecast",
    "forecast",
    "forecast_observed",
    "simulate_stockouts",
    "stockout_risk",
]
