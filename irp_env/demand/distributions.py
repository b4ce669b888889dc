"""Demand that is independent between periods and customers: a distribution for each customer."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError
from ..utils import FloatArray, amounts
from .censored_normal import censored_moments, rounded_moments

_TINY = 1e-9  # stands in for a zero parameter, where a distribution has no such member


class Distribution(ABC):
    """The base of the built-in distributions. The last axis of every array runs over customers.

    Attributes:
        mean: (customers,) The mean, as a parameter. `moments` gives that of the draws.
        deviation: (customers,) The standard deviation, likewise.
    """

    mean: FloatArray
    deviation: FloatArray

    @abstractmethod
    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""

    @abstractmethod
    def _scipy(self, stats: Any) -> Any:
        """The same distribution, frozen from `scipy.stats`, which is slow to import."""

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """The (customers,) mean and standard deviation of what `sample` draws."""
        return self.mean, self.deviation

    def cdf(self, level: ArrayLike) -> FloatArray:
        """The chance that a period's demand is at most some level.

        Args:
            level: (..., customers) The levels.

        Returns:
            The chances, of the same shape.
        """
        from scipy import stats

        if_certain = np.asarray(level) >= self.mean
        return np.where(self.deviation > 0, self._scipy(stats).cdf(level), if_certain)

    def quantile(self, probability: ArrayLike) -> FloatArray:
        """The least level that covers a period's demand with some probability.

        Args:
            probability: (..., customers) The probabilities, or one for all.

        Returns:
            The levels, of shape (..., customers).
        """
        from scipy import stats

        levels = np.maximum(self._scipy(stats).ppf(probability), 0.0)
        return np.where(self.deviation > 0, levels, self.mean)

    def _size(self, periods: int) -> tuple[int, int]:
        """The shape of one episode's demand, also in a stack of models."""
        return periods, self.mean.shape[-1]

    def _set_moments(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self.mean = _row("mean demand", mean)
        self.deviation = amounts("deviation of demand", deviation, self.mean.shape)


class NormalDemand(Distribution):
    """Normal demand, raised to zero where it is negative.

    Raising and rounding move the moments: `NormalDemand([1], [5])` draws 2.5 on average. Agents
    are given those of the draws, from `moments`.

    Args:
        mean: (customers,) Of the normal distribution.
        deviation: (customers,) Its standard deviation, or one for all.
        whole: Whether demand is rounded to whole units.

    Raises:
        InputError: A parameter is negative or of a wrong shape.
    """

    def __init__(self, mean: ArrayLike, deviation: ArrayLike, whole: bool = True) -> None:
        self._set_moments(mean, deviation)
        self.whole = bool(whole)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        demand = rng.standard_normal(self._size(periods))
        demand *= self.deviation
        demand += self.mean
        np.maximum(demand, 0.0, out=demand)
        return np.rint(demand, out=demand) if self.whole else demand

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """The (customers,) mean and standard deviation of what `sample` draws."""
        return self._drawn_moments

    def cdf(self, level: ArrayLike) -> FloatArray:
        """The chance that a period's demand is at most each (..., customers) `level`."""
        level = np.asarray(level, dtype=np.float64)
        before_rounding = np.floor(level) + 0.5 if self.whole else level
        return np.where(level < 0, 0.0, super().cdf(before_rounding))

    def quantile(self, probability: ArrayLike) -> FloatArray:
        """The least (..., customers) level that covers a period's demand with `probability`."""
        levels = super().quantile(probability)
        return np.rint(levels) if self.whole else levels

    def __getstate__(self) -> dict[str, Any]:
        # Equal models must pickle alike, whether or not anyone has asked for their moments.
        return {name: value for name, value in vars(self).items() if name != "_drawn_moments"}

    @cached_property
    def _drawn_moments(self) -> tuple[FloatArray, FloatArray]:
        formula = rounded_moments if self.whole else censored_moments
        mean, deviation = formula(self.mean, self.deviation)
        return amounts("mean demand", mean), amounts("deviation of demand", deviation)

    def _scipy(self, stats: Any) -> Any:
        return stats.norm(self.mean, np.maximum(self.deviation, _TINY))


class ExponentialDemand(Distribution):
    """Exponential demand.

    Args:
        mean: (customers,) The mean demand.

    Raises:
        InputError: A mean is negative, or they are not one row.
    """

    def __init__(self, mean: ArrayLike) -> None:
        self._set_moments(mean, mean)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        return rng.standard_exponential(self._size(periods)) * self.mean

    def _scipy(self, stats: Any) -> Any:
        return stats.expon(scale=np.maximum(self.mean, _TINY))


class PoissonDemand(Distribution):
    """Poisson demand, in whole units.

    Args:
        mean: (customers,) The mean demand.

    Raises:
        InputError: A mean is negative, or they are not one row.
    """

    def __init__(self, mean: ArrayLike) -> None:
        self._set_moments(mean, np.sqrt(_row("mean demand", mean)))

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        return rng.poisson(self.mean, self._size(periods)).astype(np.float64)

    def _scipy(self, stats: Any) -> Any:
        return stats.poisson(self.mean)


class _PositiveDistribution(Distribution):
    """A family given by its mean and deviation, whose members scale with the mean."""

    def __init__(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self._set_moments(mean, deviation)
        # Demand that is never negative cannot vary around a mean of zero.
        self._set_moments(self.mean, np.where(self.mean > 0, self.deviation, 0.0))
        self._scale = np.maximum(self.mean, _TINY)
        # The square of the coefficient of variation.
        self._variation = np.maximum(self.deviation / self._scale, _TINY) ** 2

    def _scaled(self, factors: FloatArray) -> FloatArray:
        """Demand, from draws whose mean is 1."""
        return np.where(self.deviation > 0, factors, 1.0) * self.mean


class LognormalDemand(_PositiveDistribution):
    """Lognormal demand.

    Args:
        mean: (customers,) The mean of the demand, not of its logarithm.
        deviation: (customers,) Its standard deviation, or one for all.

    Raises:
        InputError: A parameter is negative or of a wrong shape.
    """

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        log_variance = np.log1p(self._variation)
        scores = rng.standard_normal(self._size(periods))
        return self._scaled(np.exp(scores * np.sqrt(log_variance) - log_variance / 2))

    def _scipy(self, stats: Any) -> Any:
        median = self._scale / np.sqrt(1 + self._variation)
        return stats.lognorm(np.sqrt(np.log1p(self._variation)), scale=median)


class GammaDemand(_PositiveDistribution):
    """Gamma demand.

    Args:
        mean: (customers,) The mean demand.
        deviation: (customers,) Its standard deviation, or one for all.

    Raises:
        InputError: A parameter is negative or of a wrong shape.
    """

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        shape = 1 / self._variation
        return self._scaled(rng.gamma(shape, self._variation, self._size(periods)))

    def _scipy(self, stats: Any) -> Any:
        return stats.gamma(1 / self._variation, scale=self._scale * self._variation)


class UniformDemand(Distribution):
    """Demand in whole units, each amount of a range as likely as another.

    Args:
        low: (customers,) The least demand.
        high: (customers,) The greatest, or one for all.

    Raises:
        InputError: A limit is negative or no whole number, or `low` is above `high`.
    """

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self.low = _row("lowest demand", low)
        self.high = amounts("highest demand", high, self.low.shape)
        if (self.high < self.low).any() or (self.low % 1).any() or (self.high % 1).any():
            raise FieldError("Uniform demand needs whole numbers, with low at most high.", "demand")
        values = self.high - self.low + 1
        self._set_moments((self.low + self.high) / 2, np.sqrt((values**2 - 1) / 12))

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        values = self.high - self.low + 1
        return self.low + np.floor(rng.random(self._size(periods)) * values)

    def _scipy(self, stats: Any) -> Any:
        return stats.randint(self.low, self.high + 1)


def _row(name: str, values: ArrayLike) -> FloatArray:
    row = amounts(name, values)
    if row.ndim != 1:
        message = f"The {name} has shape {row.shape}. Give one value for each customer."
        raise FieldError(message, "demand")
    return row
