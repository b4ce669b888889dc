"""The patterns of demand in `dsirp` and `varied`: from each customer's level to a demand model."""

import math
from typing import Literal, get_args

import numpy as np

from ..demand import DemandModel, DiscreteDemand, LumpyDemand, NormalDemand, SeasonalDemand
from ..demand.stacks import model_or_stack
from ..formats.dsirp import HISTORY_PERIODS
from ..utils import FloatArray, require_choice

DemandPattern = Literal["steady", "seasonal", "correlated", "weekly", "lumpy", "two-peaked"]
"""How generated demand moves from period to period."""

UNSTACKABLE_PATTERNS = ("lumpy", "two-peaked")
"""Those that are drawn for one generator at a time, and never for a batch."""

# A cycle's means as multiples of the customer's level, like those of the public instances.
_CYCLE = np.array([0.5, 1.0, 1.75, 1.0, 0.5])
_CYCLE_NOISE = 0.09

_WEEK = 7
_SHARED_DAY_FACTOR = (0.4, 1.6)
_OWN_DAY_FACTOR = (0.8, 1.2)
_WEEK_NOISE = 0.2
_IDLE_DAY_ONE_IN = 4  # so many networks has a day of the week on which nobody sells

_ODDS_OF_NO_SALE = (0.4, 2.0)
_SALE_SHAPE = 4.0
_LARGEST_SALE_SHAPE = 1e4  # at which sizes are as good as Poisson

_HIGH_PEAK_CHANCE = (0.3, 0.5)
_LOW_PEAK_DROP = 0.6  # below the mean, as a share of it
_LARGEST_DROP = 0.95
_PEAK_NOISE = 0.1
_NARROWEST_PEAK = 0.4  # units, so that a peak between two whole amounts reaches both
_PEAK_REACH = 4  # deviations


def draw_demand_model(
    rng: np.random.Generator,
    pattern: DemandPattern,
    mean: FloatArray,
    deviation: FloatArray,
    variation: float,
) -> DemandModel:
    """Make the model of a pattern, drawing its cycle or its shape if it has one.

    Args:
        rng: The network's generator.
        pattern: The pattern.
        mean: (customers,) The mean demand.
        deviation: (customers,) The standard deviation of steady demand. A cycle adds to it. Lumpy
            and two-peaked demand have their own.
        variation: A factor on how far demand strays from its mean, or from its cycle.

    Returns:
        The model.

    Raises:
        InputError: There is no such pattern.
    """
    require_choice("demand", pattern, get_args(DemandPattern))
    if pattern == "steady":
        return model_or_stack(NormalDemand, mean, variation * deviation)
    if pattern == "lumpy":
        return _lumpy(rng, mean, variation)
    if pattern == "two-peaked":
        return _two_peaked(rng, mean, variation)

    customers = mean.shape[-1]
    if pattern == "weekly":
        factor = _week(rng, customers)
        noise = variation * np.hypot(deviation, _WEEK_NOISE * mean)
    else:
        factor = _five_days(rng, phases=customers if pattern == "seasonal" else 1)
        noise = variation * np.hypot(deviation, _CYCLE_NOISE * mean)
    return model_or_stack(SeasonalDemand, factor * mean[..., None, :], factor * noise[..., None, :])


def draw_history(rng: np.random.Generator, model: DemandModel) -> FloatArray:
    """Draw the demand before an episode. It ends with a cycle, so the episode goes on in phase."""
    cycle = model.mean.shape[-2] if isinstance(model, SeasonalDemand) else 1
    whole_cycles = math.ceil(HISTORY_PERIODS / cycle) * cycle
    return model.sample(rng, whole_cycles)[..., -HISTORY_PERIODS:, :]


def _five_days(rng: np.random.Generator, phases: int) -> FloatArray:
    """(5, phases) Multiples of the mean: the same cycle, from a random day in each column."""
    length = len(_CYCLE)
    phase = rng.integers(length, size=phases)
    return _CYCLE[(np.arange(length)[:, None] + phase[..., None, :]) % length]


def _week(rng: np.random.Generator, customers: int) -> FloatArray:
    """(7, customers) Multiples of the mean: a week that all share, which each changes a little."""
    shared = rng.uniform(*_SHARED_DAY_FACTOR, (_WEEK, 1))
    idle_day = rng.integers(_IDLE_DAY_ONE_IN * _WEEK, size=(1, 1))
    shared[np.arange(_WEEK)[:, None] == idle_day] = 0.0
    factor = shared * rng.uniform(*_OWN_DAY_FACTOR, (_WEEK, customers))
    return np.asarray(factor / factor.mean(axis=-2, keepdims=True))


def _lumpy(rng: np.random.Generator, mean: FloatArray, variation: float) -> LumpyDemand:
    """No sale in some periods, and a larger one in the others."""
    odds = variation**2 * rng.uniform(*_ODDS_OF_NO_SALE, len(mean))
    chance = np.minimum(1 / (1 + odds), mean)  # a sale is at least one unit
    shape = _SALE_SHAPE / max(variation**2, _SALE_SHAPE / _LARGEST_SALE_SHAPE)
    return LumpyDemand(chance, mean / chance, shape)


def _two_peaked(rng: np.random.Generator, mean: FloatArray, variation: float) -> DiscreteDemand:
    """Quiet periods and busy ones, which come to each customer independently."""
    high_chance = rng.uniform(*_HIGH_PEAK_CHANCE, len(mean))
    drop = min(variation * _LOW_PEAK_DROP, _LARGEST_DROP) * mean
    low = mean - drop
    high = mean + drop * (1 - high_chance) / high_chance  # which leaves the mean as it is
    width = np.maximum(variation * _PEAK_NOISE * mean, _NARROWEST_PEAK)
    amounts = math.ceil((high + _PEAK_REACH * width).max()) + 1
    low_peak = bell(low, width, amounts)
    high_peak = bell(high, width, amounts)
    return DiscreteDemand((1 - high_chance) * low_peak + high_chance * high_peak)


def bell(centre: FloatArray, deviation: FloatArray, amounts: int) -> FloatArray:
    """(amounts, customers) The chances of each whole amount from 0, in the shape of a bell."""
    units = np.arange(amounts)[:, None]
    density = np.exp(-(((units - centre) / deviation) ** 2) / 2)
    return np.asarray(density / density.sum(axis=0))
