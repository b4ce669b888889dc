"""Distributions in whole units that have no single peak: intermittent sales, and any table."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError
from ..utils import FloatArray, amounts
from .distributions import Distribution, _row

_ROUNDING = 1e-12  # of a sum of chances
_SUM_TOLERANCE = 1e-6


class LumpyDemand(Distribution):
    """Intermittent demand: no sale in most periods, and a skewed one in the others.

    A sale is one unit plus a negative binomial number of units.

    Args:
        chance: (customers,) The chance of a sale in a period.
        size: (customers,) The mean size of a sale, at least 1, or one for all.
        shape: (customers,) The negative binomial's shape, or one for all. At 1 the sizes are
            geometric, and the larger it is, the less they vary.

    Raises:
        InputError: A parameter is out of range or of a wrong shape.
    """

    def __init__(self, chance: ArrayLike, size: ArrayLike, shape: ArrayLike = 2.0) -> None:
        self.chance = _row("chance of a sale", chance)
        self.size = amounts("size of a sale", size, self.chance.shape)
        self.shape = amounts("shape of a sale", shape, self.chance.shape)
        if (self.chance > 1).any() or (self.size < 1).any() or (self.shape == 0).any():
            raise FieldError(
                "Lumpy demand needs a chance of at most 1, a size of at least 1 and a shape "
                "above 0.",
                "demand",
            )
        extra_units = self.size - 1
        self._success = self.shape / (self.shape + extra_units)
        size_variance = extra_units / self._success
        variance = self.chance * (size_variance + (1 - self.chance) * self.size**2)
        self._set_moments(self.chance * self.size, np.sqrt(variance))

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        draws = (periods, len(self.chance))
        has_sale = rng.random(draws) < self.chance
        sizes = 1.0 + rng.negative_binomial(self.shape, self._success, draws)
        return np.where(has_sale, sizes, 0.0)

    def _scipy(self, stats: Any) -> Any:
        sizes = stats.nbinom(self.shape, self._success, loc=1)
        no_sale = 1 - self.chance

        def cdf(level: ArrayLike) -> FloatArray:
            return np.where(np.asarray(level) < 0, 0.0, no_sale + self.chance * sizes.cdf(level))

        def ppf(probability: ArrayLike) -> FloatArray:
            excess = np.asarray(probability) - no_sale
            among_sales = np.clip(excess / np.maximum(self.chance, _ROUNDING), 0.0, 1.0)
            return np.where(excess > _ROUNDING, sizes.ppf(among_sales), 0.0)

        return SimpleNamespace(cdf=cdf, ppf=ppf)


class DiscreteDemand(Distribution):
    """Demand in whole units with any chances, such as those of a distribution with two peaks.

    Args:
        chances: (amounts, customers) Row `k` has each customer's chance of a demand of `k` units.

    Raises:
        InputError: A chance is negative, they are no table, or a column does not add up to 1.
    """

    def __init__(self, chances: ArrayLike) -> None:
        self.chances = amounts("chance of demand", chances)
        if self.chances.ndim != 2 or not self.chances.size:
            raise FieldError(
                f"The chances of demand have shape {self.chances.shape}. "
                "Give a row for each amount from 0, and a column for each customer.",
                "demand",
            )
        totals = self.chances.sum(axis=0)
        worst = int(np.abs(totals - 1).argmax())
        if abs(totals[worst] - 1) > _SUM_TOLERANCE:
            raise FieldError(
                f"The chances of demand of customer {worst + 1} add up to {totals[worst]:g}. "
                "Make each customer's column add up to 1.",
                "demand",
            )
        cumulative = self.chances.cumsum(axis=0)
        self._at_most = cumulative / cumulative[-1]
        exact_chances = self.chances / totals
        units = np.arange(len(self.chances))[:, None]
        mean = (exact_chances * units).sum(axis=0)
        self._set_moments(mean, np.sqrt((exact_chances * (units - mean) ** 2).sum(axis=0)))

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        return self._levels(rng.random((periods, len(self.mean))))

    def _scipy(self, stats: Any) -> Any:
        return SimpleNamespace(cdf=self._cdf, ppf=self._levels)

    def _cdf(self, level: ArrayLike) -> FloatArray:
        """The chance of at most each (..., customers) level."""
        level = np.asarray(level)
        row = np.clip(level, 0, len(self._at_most) - 1).astype(np.int64)
        return np.where(level < 0, 0.0, self._at_most[row, np.arange(len(self.mean))])

    def _levels(self, probability: ArrayLike) -> FloatArray:
        """The least amounts that cover demand with each (..., customers) probability."""
        wanted = np.maximum(np.asarray(probability) - _ROUNDING, _ROUNDING)
        wanted = np.broadcast_to(wanted, np.broadcast_shapes(wanted.shape, self.mean.shape))
        levels = np.empty(wanted.shape)
        for customer, at_most in enumerate(self._at_most.T):
            levels[..., customer] = at_most.searchsorted(wanted[..., customer])
        return levels
