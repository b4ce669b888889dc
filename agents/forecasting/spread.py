"""How demand is spread around its mean. Histories and errors are (periods, customers)."""

import numpy as np

from irp_env.utils import BoolArray, FloatArray

from .mean import TINY

_SEASON_POWERS = (0.5, 0.75, 1.0, 0.25, 0.0)  # a tie goes to the first, which is Poisson's
_LEAST_SEASON = 0.05
_TRADING = 0.1  # the factor on mean demand below which a customer counts as shut

_PRIOR_VARIATION = 0.5  # the coefficient of variation, before any evidence
_POOLED_OBSERVATIONS = 2.0  # what the other customers' variation counts for in a short history
_SHORT_HISTORY = 10  # periods; beyond it, the other customers count for less and less

_GAMMA_RATIO = 2.0  # of a gamma distribution's skewness to its coefficient of variation
_GAMMA_WEIGHT = 2.0  # what that ratio counts for beside the evidence
_MOST_SKEWNESS = 2.5


def error_scale(errors: FloatArray, season: FloatArray) -> FloatArray:
    """How errors grow with the season: by the power of it that is likeliest for all customers.

    `season` goes on past the errors into the coming days, and so does the answer.
    """
    varying = errors.any(axis=0)

    def deviance(scale: FloatArray) -> float:
        """Twice the negative log-likelihood of normal errors, for each period."""
        past_scale = scale[: len(errors)]
        variance = ((errors / past_scale) ** 2).mean(axis=0)
        by_customer = np.log(variance + TINY) + 2 * np.log(past_scale).mean(axis=0)
        return by_customer[varying].sum()

    scales = [np.maximum(season, _LEAST_SEASON) ** power for power in _SEASON_POWERS]
    return min(scales, key=deviance)


def error_variance(errors: FloatArray, mean: FloatArray, cycle: int) -> FloatArray:
    """(customers,) The variance of a new period's error.

    A short history leans on how much the other customers vary, relative to their `mean`.
    """
    past = len(errors)
    degrees_of_freedom = max(past - cycle, 0)
    squares = (errors**2).sum(axis=0)

    buying = mean > 0
    typical_squares = np.median(squares[buying] / mean[buying] ** 2) if buying.any() else 0.0
    pooled = (typical_squares + _PRIOR_VARIATION**2 / past) / (degrees_of_freedom + 1 / past)
    weight = _POOLED_OBSERVATIONS * min(1.0, _SHORT_HISTORY / past) ** 2
    variance = (squares + weight * pooled * mean**2) / (degrees_of_freedom + weight)
    return variance * (1 + cycle / past)  # the mean is itself an estimate


def chance_of_sale(history: FloatArray, season: FloatArray) -> FloatArray:
    """(customers,) The chance that a period has any demand."""
    trading = season > _TRADING  # a shop that shuts on Sundays is no slow seller
    sales = ((history > 0) & trading).sum(axis=0)
    chance = (sales + TINY) / (trading.sum(axis=0) + TINY)
    return np.maximum(chance, 1 / len(history))


def periods_with_sales(history: FloatArray, profile: FloatArray) -> BoolArray:
    """(periods, customers) Where there was demand, and the `profile` of the mean was not shut."""
    return (history > 0) & (profile > _TRADING)


def sale_skewness(history: FloatArray, profile: FloatArray) -> FloatArray:
    """(customers,) The skewness of the size of a sale, apart from the `profile` of its mean.

    One customer's history says little of it. So it is taken to be in proportion to the coefficient
    of variation, as for a gamma distribution, at a ratio that all customers share.
    """
    is_sale = periods_with_sales(history, profile)
    sales = np.maximum(is_sale.sum(axis=0), 1)
    sizes = np.where(is_sale, history / np.maximum(profile, _TRADING), 0.0)
    mean_size = np.maximum(sizes.sum(axis=0) / sales, TINY)
    relative_errors = np.where(is_sale, sizes / mean_size - 1, 0.0)
    variation = np.sqrt((relative_errors**2).sum(axis=0) / sales)
    skewness = (relative_errors**3).sum(axis=0) / sales / np.maximum(variation, 1e-6) ** 3

    # A regression of skewness on variation through the origin, drawn towards a gamma's ratio.
    products = (sales * variation * skewness).sum() + _GAMMA_RATIO * _GAMMA_WEIGHT
    squares = (sales * variation**2).sum() + _GAMMA_WEIGHT
    return np.clip(products / squares * variation, 0.0, _MOST_SKEWNESS)
