"""The distribution of a rate of demand, some observations of which are only lower bounds.

It is the product-limit estimate of Kaplan and Meier (1958), which assumes no shape. Leaving out the
intervals that ended empty would understate demand, as they are the ones with the largest sales.
"""

from typing import NamedTuple, Self

import numpy as np

from ...utils import BoolArray, FloatArray, IntArray

_TIE = 1e-9  # a bound that equals an exact value allows that value
_TAIL_SHARE = 0.25
_SAMPLES = 256
_MOST_TERMS = 16

# A Latin hypercube: each row has the same evenly spaced shares, in an order of its own.
_SHARES = (np.random.default_rng(0).random((_MOST_TERMS, _SAMPLES)).argsort() + 0.5) / _SAMPLES


class RateDistribution(NamedTuple):
    """A discrete distribution.

    Attributes:
        rates: In rising order.
        chances: The probability of each.
        unseen: The probability of a rate above all exact observations, whose size is a guess.
    """

    rates: FloatArray
    chances: FloatArray
    unseen: float = 0.0

    @classmethod
    def constant(cls, rate: float) -> Self:
        """Return the distribution of a rate that is certain."""
        return cls(np.array([rate]), np.ones(1))

    @classmethod
    def fit(cls, rates: FloatArray, is_exact: BoolArray, weights: FloatArray) -> Self:
        """Estimate the distribution from weighted observations, of which there must be some."""
        order = np.argsort(np.where(is_exact, rates, _just_below(rates)), kind="stable")
        rates = rates[order]
        is_exact = is_exact[order]
        weights = weights[order]
        at_risk = weights[::-1].cumsum()[::-1]
        survival = np.cumprod(1 - is_exact * weights / at_risk)
        chances = -np.diff(survival, prepend=1.0)[is_exact]
        unseen = float(survival[-1])
        if is_exact[-1]:
            return cls(rates[is_exact], chances)
        beyond = rates[-1] + _tail_excess(rates[is_exact])
        return cls(np.append(rates[is_exact], beyond), np.append(chances, unseen), unseen)

    @property
    def mean(self) -> float:
        """The mean rate."""
        return float(self.rates @ self.chances)

    def averaged(self, terms: int) -> Self:
        """Return the distribution of the mean of so many rates, as over a longer interval."""
        if terms <= 1:
            return self
        shares = _SHARES[:terms]
        means = self.quantile_above(np.zeros(1), shares).mean(axis=0)
        return type(self)(np.sort(means), np.full(_SAMPLES, 1 / _SAMPLES))

    def mean_above(self, bounds: FloatArray) -> FloatArray:
        """Return the mean of a rate that is at least each bound. A bound of 0 says nothing."""
        first = self._first_allowed(bounds)
        chance = self.chances[::-1].cumsum()[::-1]
        total = (self.rates * self.chances)[::-1].cumsum()[::-1]
        return np.maximum(total[first] / np.maximum(chance[first], np.finfo(float).tiny), bounds)

    def quantile_above(self, bounds: FloatArray, shares: FloatArray) -> FloatArray:
        """Return quantiles of a rate that is at least each bound."""
        cumulative = self.chances.cumsum()
        below = (cumulative - self.chances)[self._first_allowed(bounds)]
        places = np.searchsorted(cumulative, below + shares * (1 - below))
        return self.rates[np.minimum(places, len(self.rates) - 1)]

    def _first_allowed(self, bounds: FloatArray) -> IntArray:
        first = np.where(bounds > 0, np.searchsorted(self.rates, _just_below(bounds)), 0)
        return np.minimum(first, len(self.rates) - 1)


def _just_below(rates: FloatArray) -> FloatArray:
    """Return rates less their rounding errors."""
    return rates * (1 - _TIE)


def _tail_excess(rates: FloatArray) -> float:
    """Return by how much the highest of some sorted rates exceed the lowest of those."""
    positive = rates[rates > 0]
    highest = positive[int(len(positive) * (1 - _TAIL_SHARE)) :]
    return float(highest.mean() - highest[0]) if len(highest) else 0.0
