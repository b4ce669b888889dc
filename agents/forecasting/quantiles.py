"""How a forecast describes a distribution: by its quantiles at fixed probabilities."""

import numpy as np
from scipy.special import ndtr, ndtri

from irp_env.utils import FloatArray

from .fitting import HistoryFit

_NORMAL_SCORES = np.linspace(-4.0, 4.0, 33)
_NORMAL_DENSITY = np.exp(-(_NORMAL_SCORES**2) / 2)
_LEAST_SKEWNESS = 1e-3  # the approximation below divides by it

PROBABILITIES = ndtr(_NORMAL_SCORES)
"""Where a forecast gives its quantiles. They crowd into the tails, which set the safety stock."""

WEIGHTS = _NORMAL_DENSITY / _NORMAL_DENSITY.sum()
"""The share of the distribution that each quantile stands for. `quantiles @ WEIGHTS` is a mean."""


def fitted_quantiles(fit: HistoryFit) -> FloatArray:
    """The (days, customers, len(PROBABILITIES)) quantiles of intermittent demand.

    A period either has no demand, or has a sale whose size follows a shifted gamma distribution.
    """
    chance = fit.chance_of_sale
    mean_size = fit.mean / chance
    mean_square_size = (fit.deviation**2 + fit.mean**2) / chance
    size_deviation = np.sqrt(np.maximum(mean_square_size - mean_size**2, 0.0))

    # The lowest probabilities belong to the periods with no sale, and come out negative here.
    among_sales = 1 - (1 - PROBABILITIES) / chance[:, None]
    scores = _gamma_scores(np.maximum(among_sales, PROBABILITIES[0]), fit.skewness[:, None])
    sizes = np.maximum(mean_size[..., None] + size_deviation[..., None] * scores, 0.0)
    quantiles = np.where(among_sales > 0, sizes, 0.0)

    # Cutting off at zero has moved the mean, so scale it back.
    correction = fit.mean / np.maximum(quantiles @ WEIGHTS, 1e-300)
    return quantiles * correction[..., None]


def _gamma_scores(probabilities: FloatArray, skewness: FloatArray) -> FloatArray:
    """Quantiles of a gamma with mean 0 and deviation 1, after Wilson and Hilferty (1931)."""
    skewness = np.maximum(skewness, _LEAST_SKEWNESS)
    cube_root = 1 + skewness * ndtri(probabilities) / 6 - skewness**2 / 36
    return 2 / skewness * (cube_root**3 - 1)
