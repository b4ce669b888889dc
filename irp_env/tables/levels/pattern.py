"""How demand differs from day to day: by the day of the week, and slowly over the months.

Sites run empty on their busiest days, and are often refilled on the same day of each week, so the
days that must be estimated are no average days. Each effect is shrunk towards none, as far as
chance could explain it (empirical Bayes).
"""

from typing import NamedTuple, Self

import numpy as np

from ...utils import FloatArray

WEEK = 7

_REACH = 14  # the days on either side that give a day's level
_SMALLEST_FACTOR = 0.02  # so that no interval is expected to have no demand at all
_CAUTION = 2.5  # on the variance that chance explains, as estimated days only echo the pattern
_TINY = 1e-12


class DemandPattern(NamedTuple):
    """Factors on each site's mean demand.

    Attributes:
        weekdays: (7, sites) For day 0, day 1 and so on, in a cycle.
        trend: (days, sites) For each day that has been seen.
    """

    weekdays: FloatArray
    trend: FloatArray

    @classmethod
    def flat(cls, days: int, sites: int) -> Self:
        """Return the pattern in which all days are alike."""
        return cls(np.ones((WEEK, sites)), np.ones((days, sites)))

    def factors(self, days: int) -> FloatArray:
        """Return (days, sites) both factors together. Later days keep the last trend."""
        each = np.arange(days)
        return self.weekdays[each % WEEK] * self.trend[np.minimum(each, len(self.trend) - 1)]

    def refitted(self, demand: FloatArray, weights: FloatArray) -> Self:
        """Return a better pattern, from (days, sites) demand and how much of each day is known."""
        factors = self.factors(len(demand))
        means = _ratio((weights * demand).sum(axis=0), (weights * factors).sum(axis=0))
        weights = weights * (means > 0)
        relative = _ratio(demand, means)
        squares = (weights * (relative - factors) ** 2).sum(axis=0)
        variance = _ratio(squares, weights.sum(axis=0)) + _TINY

        sums = _by_weekday(weights * relative)
        counts = _by_weekday(weights * self.trend)
        precision = (counts / variance.clip(min=np.median(variance))).sum(axis=1, keepdims=True)
        common = _ratio(sums.sum(axis=1), counts.sum(axis=1))[:, None]
        common = _shrunk(common, np.ones_like(common), precision)
        weekdays = _shrunk(_ratio(sums, counts), common, counts / variance)
        weekdays /= weekdays.mean(axis=0)

        nearby = _nearby_sums(weights * weekdays[np.arange(len(demand)) % WEEK])
        levels = _ratio(_nearby_sums(weights * relative), nearby)
        return type(self)(weekdays, _shrunk(levels, np.ones(1), nearby / variance))


def _shrunk(estimates: FloatArray, prior: FloatArray, precision: FloatArray) -> FloatArray:
    """Move each column towards the prior, by the share of its spread that is error."""
    excess = np.where(precision > 0, precision * (estimates - prior) ** 2 - _CAUTION, 0.0)
    true_variance = np.maximum(_ratio(excess.sum(axis=0), precision.sum(axis=0)), 0.0)
    trust = true_variance * precision / (true_variance * precision + 1)
    return np.asarray(np.maximum(prior + trust * (estimates - prior), _SMALLEST_FACTOR))


def _by_weekday(values: FloatArray) -> FloatArray:
    """Add up (days, sites) values for each day of the week."""
    return np.array([values[weekday::WEEK].sum(axis=0) for weekday in range(WEEK)])


def _nearby_sums(values: FloatArray) -> FloatArray:
    """Add up (days, sites) values over the days within reach of each."""
    days = np.arange(len(values))
    running = np.pad(values.cumsum(axis=0), ((1, 0), (0, 0)))
    stops = np.minimum(days + _REACH + 1, len(values))
    return np.asarray(running[stops] - running[np.maximum(days - _REACH, 0)])


def _ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Divide, with 0 where there is nothing to divide by."""
    return np.where(bottom > _TINY, top, 0.0) / np.maximum(bottom, _TINY)
