"""Forecasts of demand, for every agent."""

from .from_states import PROBABILITIES, WEIGHTS, Forecast, forecast
from .risk import stockout_risk

__all__ = ["PROBABILITIES", "WEIGHTS", "Forecast", "forecast", "stockout_risk"]
