"""How a forecast describes a distribution: by its quantiles at fixed probabilities, with weights.

A quantile's weight is the chance of the demand that is nearest to it. For a smooth distribution
that is always about `WEIGHTS`. Where the distribution jumps, as from no sale to a sale or from one
peak to another, those would give up to a twentieth of all periods to the wrong side of the jump.
"""

import numpy as np
from scipy.special import ndtr

from irp_env.demand import Distribution
from irp_env.utils import FloatArray

from .fitting import HistoryFit
from .shape import gamma_scores, observed_scores, share_up_to

NORMAL_SCORES = np.linspace(-4.0, 4.0, 33)
_NORMAL_DENSITY = np.exp(-(NORMAL_SCORES**2) / 2)

PROBABILITIES = ndtr(NORMAL_SCORES)
"""Where a forecast gives its quantiles. They crowd into the tails, which set the safety stock."""

WEIGHTS = _NORMAL_DENSITY / _NORMAL_DENSITY.sum()
"""The share of a smooth distribution that each quantile stands for."""

_SMOOTH_BOUNDARIES = WEIGHTS.cumsum()[:-1]  # the probabilities that part neighbouring quantiles


def fitted_quantiles(fit: HistoryFit) -> tuple[FloatArray, FloatArray]:
    """The quantiles of intermittent demand and their weights, shaped as in `Forecast`.

    A period either has no demand, or has a sale whose size has one of the shapes of `shape.py`.
    """
    chance = fit.chance_of_sale
    mean_size = fit.mean / chance
    mean_square_size = (fit.deviation**2 + fit.mean**2) / chance
    size_deviation = np.sqrt(np.maximum(mean_square_size - mean_size**2, 0.0))

    # The lowest probabilities belong to the periods with no sale, and come out negative here.
    among_sales = 1 - (1 - PROBABILITIES) / chance[:, None]
    is_sale = among_sales > 0
    among_sales = np.maximum(among_sales, PROBABILITIES[0])
    scores = gamma_scores(among_sales, fit.skewness[:, None])
    boundaries = np.tile(_SMOOTH_BOUNDARIES, (len(chance), 1))

    own = fit.has_own_shape
    if own.any():
        sample = fit.sales.of(own)
        scores[own] = observed_scores(sample, among_sales[own])
        share_below = share_up_to(sample, _midpoints(scores[own]))
        observed = 1 - chance[own, None] * (1 - share_below)
        boundaries[own] = np.where(share_below < 1, observed, _SMOOTH_BOUNDARIES)
    is_first_sale = is_sale[:, 1:] & ~is_sale[:, :-1]
    weights = _weights(np.where(is_first_sale, 1 - chance[:, None], boundaries))

    sizes = np.maximum(mean_size[..., None] + size_deviation[..., None] * scores, 0.0)
    quantiles = np.where(is_sale, sizes, 0.0)
    # Cutting off at zero has moved the mean, so scale it back.
    correction = fit.mean / np.maximum((quantiles * weights).sum(axis=2), 1e-300)
    return quantiles * correction[..., None], weights


def stated_quantiles(distribution: Distribution) -> tuple[FloatArray, FloatArray]:
    """The (customers, len(PROBABILITIES)) quantiles of a distribution, and their weights."""
    quantiles = distribution.quantile(PROBABILITIES[:, None]).T
    has_jumps = (np.diff(quantiles) == 0).any(axis=1, keepdims=True)
    boundaries = np.tile(_SMOOTH_BOUNDARIES, (len(quantiles), 1))
    if has_jumps.any():
        partings = np.where(quantiles[:, :-1] > 0, _midpoints(quantiles), 0.0)  # no sale is apart
        boundaries = np.where(has_jumps, distribution.cdf(partings.T).T, boundaries)
    return quantiles, _weights(boundaries)


def _midpoints(quantiles: FloatArray) -> FloatArray:
    """What lies halfway between each quantile and the next."""
    return (quantiles[:, :-1] + quantiles[:, 1:]) / 2


def _weights(boundaries: FloatArray) -> FloatArray:
    """The quantiles' weights, given the chance that demand is nearer to each than to later ones."""
    # Equal quantiles would otherwise leave all their weight to the first.
    boundaries = np.clip(boundaries, PROBABILITIES[:-1], PROBABILITIES[1:])
    return np.diff(boundaries, prepend=0.0, append=1.0)
