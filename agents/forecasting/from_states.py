"""What demand is expected in the coming periods, from whatever a state shows of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from irp_env import MAX_PERIODS, State
from irp_env.demand import DemandModel, Distribution
from irp_env.utils import FloatArray, count

from .fitting import Fit, fit_history

_SCORES = np.linspace(-4.0, 4.0, 33)
PROBABILITIES = ndtr(_SCORES)
"""Where a forecast gives its quantiles. They crowd into the tails, on which safety stock depends."""
WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
"""The share of the distribution that each quantile stands for."""

_DRAWS = 400
_GUESSED_COVER = 4.0  # periods of demand that storage is taken to hold, where nothing else is known


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """Each customer's demand in the coming periods. Row 0 is the period to decide."""

    mean: FloatArray
    """(days, customers)"""
    deviation: FloatArray
    """(days, customers) Includes the uncertainty of the estimates."""
    quantiles: FloatArray
    """(days, customers, len(PROBABILITIES))"""
    source: Literal["schedule", "distribution", "history", "storage"]
    cycle: int = 1
    """The length of the cycle found in the history, or 1."""


def forecast(state: State, days: int) -> Forecast:
    """Forecast from the first that there is of: known demand, a stated distribution, the history, storage sizes.

    Known demand, and that of a model which changes over time, is zero after the end of the horizon.
    """
    days = count("days", days, high=MAX_PERIODS)
    if state.schedule is not None:
        mean = _coming(state.schedule, state.period, days)
        quantiles = np.broadcast_to(mean[..., None], (*mean.shape, len(WEIGHTS)))
        return Forecast(
            mean=mean, deviation=np.zeros_like(mean), quantiles=quantiles, source="schedule"
        )
    if isinstance(state.distribution, Distribution):
        return _stated(state.distribution, days)
    if state.distribution is not None:
        return _sampled(state.distribution, state, days)
    if len(history := state.history):
        fit = fit_history(history, days)
        return Forecast(
            mean=fit.mean,
            deviation=fit.deviation,
            quantiles=_quantiles(fit),
            source="history",
            cycle=fit.cycle,
        )
    guess = np.minimum(state.network.capacity, state.network.vehicle_capacity) / _GUESSED_COVER
    fit = fit_history(guess[None], days)
    return Forecast(
        mean=fit.mean, deviation=fit.deviation, quantiles=_quantiles(fit), source="storage"
    )


def _coming(episode: FloatArray, period: int, days: int) -> FloatArray:
    rows = episode[period : period + days]
    return np.pad(rows, ((0, days - len(rows)), (0, 0)))


def _stated(distribution: Distribution, days: int) -> Forecast:
    return Forecast(
        mean=np.tile(distribution.mean, (days, 1)),
        deviation=np.tile(distribution.deviation, (days, 1)),
        quantiles=np.tile(distribution.quantile(PROBABILITIES[:, None]).T, (days, 1, 1)),
        source="distribution",
    )


def _sampled(model: DemandModel, state: State, days: int) -> Forecast:
    rng = np.random.default_rng(0)
    draws = np.empty((days, state.network.customers, _DRAWS), dtype=np.float32)
    for draw in range(_DRAWS):
        draws[..., draw] = _coming(
            np.asarray(model.sample(rng, state.network.periods)), state.period, days
        )
    draws.sort()
    return Forecast(
        mean=draws.mean(axis=2, dtype=np.float64),
        deviation=draws.std(axis=2).astype(np.float64),
        quantiles=draws[..., (PROBABILITIES * _DRAWS).astype(np.int64)].astype(np.float64),
        source="distribution",
    )


def _quantiles(fit: Fit) -> FloatArray:
    """Demand is nothing, or else a sale whose size has a shifted gamma distribution (by Wilson and Hilferty, 1931)."""
    chance = fit.chance_of_sale
    size = fit.mean / chance
    spread = np.sqrt(np.maximum((fit.deviation**2 + fit.mean**2) / chance - size**2, 0.0))
    rank = 1 - (1 - PROBABILITIES) / chance[:, None]
    skew = np.maximum(fit.skewness, 1e-3)[:, None]
    shape = (
        2
        / skew
        * ((1 + skew * ndtri(np.maximum(rank, PROBABILITIES[0])) / 6 - skew**2 / 36) ** 3 - 1)
    )
    quantiles = np.maximum(size[..., None] + spread[..., None] * shape, 0.0) * (rank > 0)
    return quantiles * (fit.mean / np.maximum(quantiles @ WEIGHTS, 1e-300))[..., None]
