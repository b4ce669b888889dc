"""Forecasts of demand, for every agent."""

from .from_observations import ObservedForecast, forecast_observed, observed_distribution
from .from_states import Forecast, forecast
from .quantiles import PROBABILITIES, WEIGHTS
from .risk import simulate_stockouts, stockout_risk
from .shortfall import Shortfall, expected_shortfall

__all__ = [
    "PROBABILITIES",
    "WEIGHTS",
    "Forecast",
    "ObservedForecast",
    "Shortfall",
    "expected_shortfall",
    "forecast",
    "forecast_observed",
    "observed_distribution",
    "simulate_stockouts",
    "stockout_risk",
]
