"""Demand that is independent between periods and customers, with a distribution for each customer."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError
from ..utils import FloatArray, amounts

_TINY = 1e-9  # stands in for a zero parameter, where a distribution has no such member


class Distribution(ABC):
    """The last axis of every array runs over the customers."""

    mean: FloatArray
    deviation: FloatArray

    @abstractmethod
    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray: ...

    @abstractmethod
    def _scipy(self, stats: Any) -> Any:
        """The same distribution, frozen from `scipy.stats`, which is slow to import."""

    def cdf(self, level: ArrayLike) -> FloatArray:
        """The chance that a period's demand is at most `level`."""
        from scipy import stats

        return np.where(
            self.deviation > 0, self._scipy(stats).cdf(level), np.asarray(level) >= self.mean
        )

    def quantile(self, probability: ArrayLike) -> FloatArray:
        from scipy import stats

        return np.where(
            self.deviation > 0, np.maximum(self._scipy(stats).ppf(probability), 0.0), self.mean
        )

    def _set_moments(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self.mean = _row("mean demand", mean)
        self.deviation = amounts("deviation of demand", deviation, self.mean.shape)


class NormalDemand(Distribution):
    """Normal demand, raised to zero where it is negative and by default rounded to whole units."""

    def __init__(self, mean: ArrayLike, deviation: ArrayLike, whole: bool = True) -> None:
        self._set_moments(mean, deviation)
        self.whole = bool(whole)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        demand = rng.standard_normal((periods, len(self.mean)))
        demand *= self.deviation
        demand += self.mean
        np.maximum(demand, 0.0, out=demand)
        return np.rint(demand, out=demand) if self.whole else demand

    def cdf(self, level: ArrayLike) -> FloatArray:
        level = np.asarray(level, dtype=np.float64)
        return np.where(level < 0, 0.0, super().cdf(np.floor(level) + 0.5 if self.whole else level))

    def quantile(self, probability: ArrayLike) -> FloatArray:
        return (
            np.rint(super().quantile(probability)) if self.whole else super().quantile(probability)
        )

    def _scipy(self, stats: Any) -> Any:
        return stats.norm(self.mean, np.maximum(self.deviation, _TINY))


class ExponentialDemand(Distribution):
    def __init__(self, mean: ArrayLike) -> None:
        self._set_moments(mean, mean)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        return rng.standard_exponential((periods, len(self.mean))) * self.mean

    def _scipy(self, stats: Any) -> Any:
        return stats.expon(scale=np.maximum(self.mean, _TINY))


class PoissonDemand(Distribution):
    def __init__(self, mean: ArrayLike) -> None:
        self._set_moments(mean, np.sqrt(_row("mean demand", mean)))

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        return rng.poisson(self.mean, (periods, len(self.mean))).astype(np.float64)

    def _scipy(self, stats: Any) -> Any:
        return stats.poisson(self.mean)


class _PositiveDistribution(Distribution):
    """A family given by its mean and deviation, whose members scale with the mean."""

    def __init__(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self._set_moments(mean, deviation)
        self.deviation = amounts(
            "deviation of demand", np.where(self.mean > 0, self.deviation, 0.0)
        )
        self._scale = np.maximum(self.mean, _TINY)
        self._variation = np.maximum(self.deviation / self._scale, _TINY) ** 2


class LognormalDemand(_PositiveDistribution):
    """The mean and deviation are those of the demand, not of its logarithm."""

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        spread = np.log1p(self._variation)
        factor = np.exp(
            rng.standard_normal((periods, len(self.mean))) * np.sqrt(spread) - spread / 2
        )
        return np.where(self.deviation > 0, factor, 1.0) * self.mean

    def _scipy(self, stats: Any) -> Any:
        return stats.lognorm(
            np.sqrt(np.log1p(self._variation)), scale=self._scale / np.sqrt(1 + self._variation)
        )


class GammaDemand(_PositiveDistribution):
    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        factor = rng.gamma(1 / self._variation, self._variation, (periods, len(self.mean)))
        return np.where(self.deviation > 0, factor, 1.0) * self.mean

    def _scipy(self, stats: Any) -> Any:
        return stats.gamma(1 / self._variation, scale=self._scale * self._variation)


class UniformDemand(Distribution):
    """Whole units from `low` to `high`, both included."""

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        self.low = _row("lowest demand", low)
        self.high = amounts("highest demand", high, self.low.shape)
        if (self.high < self.low).any() or (self.low % 1).any() or (self.high % 1).any():
            raise FieldError("Uniform demand needs whole numbers, with low at most high.", "demand")
        self._set_moments(
            (self.low + self.high) / 2, np.sqrt(((self.high - self.low + 1) ** 2 - 1) / 12)
        )

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        return self.low + np.floor(
            rng.random((periods, len(self.low))) * (self.high - self.low + 1)
        )

    def _scipy(self, stats: Any) -> Any:
        return stats.randint(self.low, self.high + 1)


def _row(name: str, values: ArrayLike) -> FloatArray:
    row = amounts(name, values)
    if row.ndim != 1:
        raise FieldError(
            f"The {name} has shape {row.shape}. Give one value for each customer.", "demand"
        )
    return row
