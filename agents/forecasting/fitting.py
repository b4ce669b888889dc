"""Level, trend, cycle and spread of past demand. Each is taken to be the plainest that the evidence allows."""

from typing import NamedTuple

import numpy as np

from irp_env.demand import detect_cycle
from irp_env.utils import FloatArray

_LONGEST_HISTORY = 364
_SIGNIFICANT = 3.5  # standard errors: among hundreds of customers, two would find trends in noise
_TREND_DAMPING = 0.95
_MEMORIES = (1.0, 0.9, 0.7)  # what an observation keeps of its weight from one period to the next
_PRIOR_VARIATION = 0.5
_PRIOR_OBSERVATIONS = 2.0
_TINY = 1e-12


class Fit(NamedTuple):
    mean: FloatArray
    """(days, customers)"""
    deviation: FloatArray
    """(days, customers)"""
    chance_of_sale: FloatArray
    """(customers,) That a period has any demand."""
    skewness: FloatArray
    """(customers,) Of the size of a sale."""
    cycle: int


def fit_history(history: FloatArray, days: int) -> Fit:
    """Extend a (periods, customers) history of at least one row by `days`."""
    history = history[-_LONGEST_HISTORY:]
    past = len(history)
    cycle = detect_cycle(history)
    season = _seasonal_factors(history, cycle)[np.arange(past + days) % cycle]
    shape = season * _trend_factors(history, season[:past], days)
    level, errors = _level(history, shape[:past])
    mean = level * shape[past:]
    scale = _error_scale(errors, season)
    variance = _variance(errors / scale[:past], history.mean(axis=0), cycle)
    trading = season[:past] > 0.1  # a shop that shuts on Sundays is no slow seller
    chance = (((history > 0) & trading).sum(axis=0) + _TINY) / (trading.sum(axis=0) + _TINY)
    deviation = np.sqrt(variance) * scale[past:] * (mean > 0)
    return Fit(
        mean, deviation, np.maximum(chance, 1 / past), _skewness(history, shape[:past]), cycle
    )


def _seasonal_factors(history: FloatArray, cycle: int) -> FloatArray:
    """(cycle, customers) Each customer's own pattern, drawn towards the common one as far as noise explains the gap."""
    if cycle == 1:
        return np.ones((1, history.shape[1]))
    means = np.array([history[phase::cycle].mean(axis=0) for phase in range(cycle)])
    level = np.maximum(means.mean(axis=0), _TINY)
    own = means / level
    # Changes from one cycle to the next measure the noise whether or not there is a trend.
    noise = (
        (((history[cycle:] - history[:-cycle]) / level) ** 2).mean(axis=0)
        / 2
        * cycle
        / len(history)
    )
    common = np.average(own, axis=1, weights=(level > _TINY) / (noise + 0.01) + _TINY)[:, None]
    gap = ((own - common) ** 2).sum(axis=0) / (cycle - 1)
    return own + (common - own) * np.minimum(noise / np.maximum(gap, _TINY), 1.0)


def _trend_factors(history: FloatArray, season: FloatArray, days: int) -> FloatArray:
    """(past + days, customers) A line through the past where its slope is significant, which flattens ahead."""
    past = len(history)
    if past < 8:
        return np.ones((past + days, history.shape[1]))
    time = np.concatenate(
        [np.arange(past), past - 1 + np.cumsum(_TREND_DAMPING ** np.arange(days))]
    )[:, None]
    total = np.maximum(season.sum(axis=0), _TINY)
    time = time - (time[:past] * season).sum(axis=0) / total
    level = np.maximum(history.sum(axis=0) / total, _TINY)
    leverage = np.maximum((time[:past] ** 2 * season).sum(axis=0), _TINY)
    slope = (time[:past] * history).sum(axis=0) / leverage
    residual = history - (level + slope * time[:past]) * season
    error = np.sqrt(((time[:past] * residual) ** 2).sum(axis=0) * past / (past - 4)) / leverage
    return np.maximum(
        1 + time * np.where(np.abs(slope) > _SIGNIFICANT * error, slope / level, 0.0), 0.05
    )


def _level(history: FloatArray, shape: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The level and its errors: the plain mean, unless a shorter memory would have forecast clearly better."""
    past, customers = history.shape
    memory = np.array(_MEMORIES)[:, None]
    sold, exposure = np.zeros((2, len(memory), customers))
    errors = np.zeros((past, len(memory), customers))
    for period in range(past):
        errors[period] = (history[period] - sold / (exposure + _TINY) * shape[period]) * (
            exposure > 0.1
        )
        sold, exposure = memory * sold + history[period], memory * exposure + shape[period]
    misfit = past * np.log((errors**2).sum(axis=0) + _TINY) + _SIGNIFICANT**2 * (memory < 1)
    best, everyone = misfit.argmin(axis=0), np.arange(customers)
    level = (sold / (exposure + _TINY))[best, everyone]
    return level, np.where(best == 0, history - level * shape, errors[:, best, everyone])


def _error_scale(errors: FloatArray, season: FloatArray) -> FloatArray:
    """How errors grow with the season: by whichever power of it is likeliest for all customers together."""
    scales = [np.maximum(season, 0.05) ** power for power in (0.5, 0.75, 1.0, 0.25, 0.0)]
    varying = errors.any(axis=0)

    def misfit(scale: FloatArray) -> float:
        scale = scale[: len(errors)]
        return (
            np.log(((errors / scale) ** 2).mean(axis=0) + _TINY) + 2 * np.log(scale).mean(axis=0)
        )[varying].sum()

    return min(scales, key=misfit)


def _variance(errors: FloatArray, mean: FloatArray, cycle: int) -> FloatArray:
    """The variance of a new period's error. A short history leans on how much the other customers vary."""
    past = len(errors)
    freedom = max(past - cycle, 0)
    squares = (errors**2).sum(axis=0)
    relative = squares[mean > 0] / mean[mean > 0] ** 2
    pooled = np.median(relative) if len(relative) else 0.0
    common = (pooled + _PRIOR_VARIATION**2 / past) / (freedom + 1 / past)
    weight = _PRIOR_OBSERVATIONS * min(1.0, 10 / past) ** 2
    return (squares + weight * common * mean**2) / (freedom + weight) * (1 + cycle / past)


def _skewness(history: FloatArray, shape: FloatArray) -> FloatArray:
    """Skewness in proportion to variation, as for a gamma distribution, at the ratio that the customers share."""
    sale = (history > 0) & (shape > 0.1)
    sales = np.maximum(sale.sum(axis=0), 1)
    sizes = history / np.maximum(shape, 0.1) * sale
    size = np.maximum(sizes.sum(axis=0) / sales, _TINY)
    relative = (sizes / size - 1) * sale
    variation = np.sqrt((relative**2).sum(axis=0) / sales)
    skewness = (relative**3).sum(axis=0) / sales / np.maximum(variation, 1e-6) ** 3
    prior = 2.0  # the weight given to a gamma's ratio, which is 2
    ratio = ((sales * variation * skewness).sum() + 2 * prior) / (
        (sales * variation**2).sum() + prior
    )
    return np.clip(ratio * variation, 0.0, 2.5)
