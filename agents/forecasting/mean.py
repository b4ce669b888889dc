"""The three factors of mean demand: season, trend and level. A history is (periods, customers)."""

import numpy as np

from irp_env.utils import FloatArray

TINY = 1e-12
"""Keeps a division or a logarithm finite for a customer who buys nothing."""

_SIGNIFICANT = 3.5  # standard errors: among hundreds of customers, two would find trends in noise
_NOISE_FLOOR = 0.01  # keeps one very regular customer from setting the common season alone
_SHORTEST_TREND = 8  # periods
_FITTED_TERMS = 4  # the degrees of freedom that the test of a slope gives up
_TREND_DAMPING = 0.95
_LEAST_TREND_FACTOR = 0.05
_DISCOUNTS = np.array([1.0, 0.9, 0.7])  # what an observation keeps of its weight after a period
_LEAST_EXPOSURE = 0.1  # in average periods; a level that rests on less is not judged


def seasonal_factors(history: FloatArray, cycle: int) -> FloatArray:
    """(cycle, customers) Demand in each phase of the cycle, as a multiple of the average.

    Each customer's own pattern is shrunk towards the common one, as far as noise explains the
    difference between them.
    """
    if cycle == 1:
        return np.ones((1, history.shape[1]))
    phase_means = np.array([history[phase::cycle].mean(axis=0) for phase in range(cycle)])
    level = np.maximum(phase_means.mean(axis=0), TINY)
    own = phase_means / level

    # Changes from one cycle to the next measure the noise whether or not there is a trend.
    changes = (history[cycle:] - history[:-cycle]) / level
    period_variance = (changes**2).mean(axis=0) / 2
    factor_variance = period_variance * cycle / len(history)

    precision = np.where(level > TINY, 1 / (factor_variance + _NOISE_FLOOR), 0.0)
    common = np.average(own, axis=1, weights=precision + TINY)[:, None]
    difference = ((own - common) ** 2).sum(axis=0) / (cycle - 1)
    shrinkage = np.minimum(factor_variance / np.maximum(difference, TINY), 1.0)
    return own + (common - own) * shrinkage


def trend_factors(history: FloatArray, season: FloatArray, days: int) -> FloatArray:
    """(periods + days, customers) A line through the past that flattens in the coming days.

    It is level, at 1, unless its slope is significant. `season` has the shape of `history`.
    """
    past = len(history)
    if past < _SHORTEST_TREND:
        return np.ones((past + days, history.shape[1]))
    damped_future = past - 1 + np.cumsum(_TREND_DAMPING ** np.arange(days))
    time = np.concatenate([np.arange(past), damped_future])[:, None]

    # Least squares, weighted by the season. Centring the time separates the slope from the level.
    weight = np.maximum(season.sum(axis=0), TINY)
    time = time - (time[:past] * season).sum(axis=0) / weight
    past_time = time[:past]
    level = np.maximum(history.sum(axis=0) / weight, TINY)
    leverage = np.maximum((past_time**2 * season).sum(axis=0), TINY)
    slope = (past_time * history).sum(axis=0) / leverage

    residuals = history - (level + slope * past_time) * season
    squares = ((past_time * residuals) ** 2).sum(axis=0)
    standard_error = np.sqrt(squares * past / (past - _FITTED_TERMS)) / leverage
    growth = np.where(np.abs(slope) > _SIGNIFICANT * standard_error, slope / level, 0.0)
    return np.maximum(1 + time * growth, _LEAST_TREND_FACTOR)


def fit_level(history: FloatArray, profile: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The (customers,) level by which to multiply `profile`, and the errors that it leaves.

    It is the plain mean, unless exponential smoothing would have forecast clearly better.
    """
    past, customers = history.shape
    levels, errors = _smooth(history, profile)
    deviance = past * np.log((errors**2).sum(axis=0) + TINY)
    deviance[1:] += _SIGNIFICANT**2  # the first discount is the plain mean's
    best = deviance.argmin(axis=0)

    everyone = np.arange(customers)
    level = levels[best, everyone]
    residuals = history - level * profile
    return level, np.where(best == 0, residuals, errors[:, best, everyone])


def _smooth(history: FloatArray, profile: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Exponential smoothing at each discount.

    Returns the (discounts, customers) last levels, and the (periods, discounts, customers) errors
    of forecasting one period ahead.
    """
    # A discounted sum is a plain running sum of terms that grow, scaled back. A history is too
    # short for them to overflow.
    growth = (_DISCOUNTS ** -np.arange(len(history))[:, None])[..., None]
    demand = np.cumsum(history[:, None] * growth, axis=0) / growth
    exposure = np.cumsum(profile[:, None] * growth, axis=0) / growth
    levels = demand / (exposure + TINY)

    errors = np.zeros_like(levels)
    errors[1:] = history[1:, None] - levels[:-1] * profile[1:, None]
    errors[1:] *= exposure[:-1] > _LEAST_EXPOSURE
    return levels[-1], errors
