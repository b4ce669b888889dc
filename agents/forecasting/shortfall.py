"""The demand that a stock would fail to meet over the coming days, if nothing were delivered.

Over any span of days, what is lost is the total demand beyond the stock. The first day's demand has
the forecast's own quantiles. A longer span's total is taken to be a shifted gamma variable with the
right mean, variance and skewness (`_total_quantiles`).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from irp_env import InputError
from irp_env.utils import TOLERANCE, FloatArray, IntArray, inlined, kernel, no_negative_indices

from .from_states import Forecast
from .quantiles import NORMAL_SCORES, WEIGHTS
from .shape import gamma_score

_MOST_SKEWNESS = 3.0  # beyond it, the approximation of a gamma's quantiles breaks down


class Shortfall(NamedTuple):
    """What is expected to go unmet, by customer, span of days and level of stock.

    Attributes:
        lost: (customers, spans, levels) The units lost over the whole span.
        chance: (customers, spans, levels) The chance of losing any.
    """

    lost: FloatArray
    chance: FloatArray


def expected_shortfall(forecast: Forecast, stock: ArrayLike, spans: ArrayLike) -> Shortfall:
    """What each customer would lose over the first so many days, from each of some stocks.

    Args:
        forecast: The demand. Any after its last day is taken to be zero.
        stock: (customers, levels) The stocks to try, in rising order for each customer.
        spans: The numbers of days, in rising order.

    Returns:
        The expected units lost, and the chance of a stock-out.

    Raises:
        InputError: If the stocks have another shape, or they or the spans are out of order.
    """
    levels = np.ascontiguousarray(stock, np.float64)
    days = np.ascontiguousarray(spans, np.int64)
    customers = forecast.mean.shape[1]
    if levels.ndim != 2 or len(levels) != customers or (levels[:, 1:] < levels[:, :-1]).any():
        raise InputError(f"stock needs a row of rising levels for each of {customers} customers.")
    if days.ndim != 1 or (days < 1).any() or (np.diff(days) < 0).any():
        raise InputError("spans must be numbers of days from 1, in rising order.")

    shape = (customers, len(days), levels.shape[1])
    shortfall = Shortfall(np.empty(shape), np.empty(shape))
    # Arrays that are views or cannot be written would each need the kernel compiled again.
    quantiles = np.require(forecast.quantiles[: days.max(initial=1)], np.float64, ["C", "W"])
    weights = np.require(forecast.weights, np.float64, ["C", "W"])
    _tabulate(quantiles, weights, levels, days, shortfall)
    return shortfall


@kernel
def _tabulate(
    quantiles: FloatArray, weights: FloatArray, levels: FloatArray, spans: IntArray, out: Shortfall
) -> None:
    """Fill in the tables, adding each day's cumulants to those of the days before."""
    total = np.empty(len(WEIGHTS))
    for index in range(len(levels)):
        day = 0
        mean = variance = third_moment = 0.0
        for span in range(len(spans)):
            while day < min(spans[span], len(quantiles)):
                of_day = _cumulants(quantiles[day, index], weights[index])
                mean += of_day[0]
                variance += of_day[1]
                third_moment += of_day[2]
                day += 1
            lost = out.lost[index, span]
            chance = out.chance[index, span]
            if day == 1:
                _losses(quantiles[0, index], weights[index], mean, levels[index], lost, chance)
            else:
                _total_quantiles(mean, variance, third_moment, total)
                _losses(total, WEIGHTS, mean, levels[index], lost, chance)


@inlined
@no_negative_indices
def _cumulants(quantiles: FloatArray, weights: FloatArray) -> tuple[float, float, float]:
    """The mean, the variance and the third central moment of a day's demand."""
    mean = square = cube = 0.0
    for point in range(len(weights)):
        term = weights[point] * quantiles[point]
        mean += term
        square += term * quantiles[point]
        cube += term * quantiles[point] ** 2
    variance = max(square - mean**2, 0.0)
    return mean, variance, cube - 3 * mean * variance - mean**3


@inlined
@no_negative_indices
def _total_quantiles(mean: float, variance: float, third_moment: float, out: FloatArray) -> None:
    """Write the quantiles of a shifted gamma variable, cut off at zero and scaled to its mean."""
    deviation = math.sqrt(variance)
    skewness = min(third_moment / max(variance * deviation, 1e-300), _MOST_SKEWNESS)
    for point in range(len(out)):
        out[point] = max(mean + deviation * gamma_score(NORMAL_SCORES[point], skewness), 0.0)
    reached = 1e-300
    for point in range(len(out)):
        reached += WEIGHTS[point] * out[point]
    correction = mean / reached
    for point in range(len(out)):
        out[point] *= correction


@inlined
@no_negative_indices
def _losses(
    quantiles: FloatArray,
    weights: FloatArray,
    mean: float,
    levels: FloatArray,
    lost: FloatArray,
    chance: FloatArray,
) -> None:
    """Write the first-order loss function at each level, and the chance of demand above it."""
    met = 0  # how many of the quantiles the level covers
    unmet_weight = 1.0
    unmet_demand = mean
    for level in range(len(levels)):
        while met < len(weights) and quantiles[met] <= levels[level] + TOLERANCE:
            unmet_weight -= weights[met]
            unmet_demand -= weights[met] * quantiles[met]
            met += 1
        is_short = met < len(weights)
        lost[level] = is_short * max(unmet_demand - levels[level] * unmet_weight, 0.0)
        chance[level] = is_short * max(unmet_weight, 0.0)
