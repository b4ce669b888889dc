"""What a period is expected to bring, in closed form, for the built-in distributions.

Each distribution has its first-order loss function here: the expected demand beyond a stock.
"""

from collections.abc import Callable
from typing import Any, TypeGuard

import numpy as np

from irp_env.demand import (
    DemandModel,
    Distribution,
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from irp_env.dynamics import StockFlow, expected_flow, meet_demand
from irp_env.utils import TOLERANCE, FloatArray

_TAIL_DEVIATIONS = 7.0  # a normal distribution has next to nothing further from its mean
_WIDE_DEVIATION = 25.0  # beyond it, rounding to whole units moves a loss by less than 0.001


def has_closed_form(model: DemandModel | None) -> TypeGuard[Distribution]:
    """Whether the model is a built-in distribution. A subclass may draw something else."""
    return type(model) in _LOSS_FUNCTIONS


def exact_flow(demand: Distribution, available: FloatArray) -> StockFlow:
    """The expected flow from each (..., customers) stock after delivery."""
    mean = demand.mean
    if isinstance(demand, NormalDemand):  # its negative values are raised to zero
        mean = _normal_loss(demand, np.zeros_like(mean))
    # The formulas divide by zero for a customer whose demand is certain, and are not used for it.
    with np.errstate(divide="ignore", invalid="ignore"):
        uncertain_loss = _LOSS_FUNCTIONS[type(demand)](demand, available)
    certain_loss = meet_demand(available, mean).lost
    lost = np.where(demand.deviation > 0, uncertain_loss, certain_loss).clip(0.0)
    stockout_chance = 1 - demand.cdf(available + TOLERANCE)
    flow = expected_flow(available, mean, lost, stockout_chance)
    return flow._replace(closing=flow.closing.clip(0.0))  # rounding may leave it a hair below


def _size_biased_loss(
    demand: Distribution, stock: FloatArray, biased_tail: FloatArray
) -> FloatArray:
    """The loss, given the chance that demand exceeds the stock when weighted by its own size."""
    return demand.mean * biased_tail - stock * (1 - demand.cdf(stock))


def _poisson_loss(demand: PoissonDemand, stock: FloatArray) -> FloatArray:
    """Weighted by its size, Poisson demand is the same but one unit larger."""
    return _size_biased_loss(demand, stock, 1 - demand.cdf(stock - 1))


def _lognormal_loss(demand: LognormalDemand, stock: FloatArray) -> FloatArray:
    """Weighted by its size, lognormal demand has its logarithm shifted up by its variance."""
    from scipy.special import ndtr  # slow to import

    log_deviation = np.sqrt(np.log1p((demand.deviation / demand.mean) ** 2))
    biased_tail = ndtr(np.log(demand.mean / stock) / log_deviation + log_deviation / 2)
    return _size_biased_loss(demand, stock, biased_tail)


def _gamma_loss(demand: GammaDemand | ExponentialDemand, stock: FloatArray) -> FloatArray:
    """Weighted by its size, gamma demand has a shape that is larger by one."""
    from scipy.special import gammaincc  # slow to import

    squared_variation = (demand.deviation / demand.mean) ** 2
    shape = 1 / squared_variation
    scale = demand.mean * squared_variation
    return _size_biased_loss(demand, stock, gammaincc(shape + 1, stock / scale))


def _uniform_loss(demand: UniformDemand, stock: FloatArray) -> FloatArray:
    """The mean excess of the whole values above the stock, times their share of all values."""
    first_above = np.clip(np.floor(stock) + 1, demand.low, demand.high + 1)
    values_above = demand.high + 1 - first_above
    mean_excess = (first_above + demand.high) / 2 - stock
    return values_above * mean_excess / (demand.high + 1 - demand.low)


def _normal_loss(demand: NormalDemand, stock: FloatArray) -> FloatArray:
    """The loss of normal demand, which may be rounded to whole units."""
    from scipy.special import ndtr  # slow to import

    mean = demand.mean
    deviation = np.maximum(demand.deviation, TOLERANCE)

    def tail(level: FloatArray) -> FloatArray:
        """The chance that unrounded demand exceeds a level."""
        return ndtr((mean - level) / deviation)

    def unrounded_loss(level: FloatArray) -> FloatArray:
        """The textbook loss function."""
        score = (level - mean) / deviation
        density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        return deviation * density + (mean - level) * tail(level)

    if not demand.whole:
        return unrounded_loss(stock)

    # Beyond a whole number, the loss is the sum over the units above it of the chance that each is
    # demanded. Those far below the mean are certain, and a wide distribution's sum is the integral.
    next_whole = np.ceil(stock)
    last_certain = np.maximum(next_whole, np.floor(mean - _TAIL_DEVIATIONS * deviation))
    uncertain_units = range(int(2 * _TAIL_DEVIATIONS * _WIDE_DEVIATION) + 2)
    uncertain = sum(tail(last_certain + unit + 0.5) for unit in uncertain_units)
    summed = last_certain - next_whole + uncertain
    beyond_whole = np.where(deviation <= _WIDE_DEVIATION, summed, unrounded_loss(next_whole))
    up_to_whole = (next_whole - stock) * tail(next_whole - 0.5)
    return up_to_whole + beyond_whole


_LOSS_FUNCTIONS: dict[type, Callable[[Any, FloatArray], FloatArray]] = {
    ExponentialDemand: _gamma_loss,
    GammaDemand: _gamma_loss,
    LognormalDemand: _lognormal_loss,
    NormalDemand: _normal_loss,
    PoissonDemand: _poisson_loss,
    UniformDemand: _uniform_loss,
}
