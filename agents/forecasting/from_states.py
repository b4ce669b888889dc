"""The demand expected in the coming periods, from whatever a state shows of it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from irp_env import MAX_PERIODS, State
from irp_env.demand import DemandModel, Distribution
from irp_env.utils import FloatArray, count

from .fitting import fit_history
from .quantiles import PROBABILITIES, WEIGHTS, fitted_quantiles, stated_quantiles

ForecastSource = Literal["schedule", "distribution", "history", "storage"]

_SAMPLED_EPISODES = 400
_GUESSED_COVER = 4.0  # periods of demand that storage is taken to hold, where nothing else is known


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """Each customer's demand in the coming periods. Row 0 is the period to decide.

    Attributes:
        mean: (days, customers) The expected demand.
        deviation: (days, customers) Its standard deviation, with the uncertainty of the estimates.
        quantiles: (days, customers, len(PROBABILITIES)) The demand at each of `PROBABILITIES`.
        weights: (customers, len(PROBABILITIES)) The chance that each quantile stands for, so that
            `(quantiles * weights).sum(axis=2)` is a mean. By default, `WEIGHTS` for everyone.
        source: What the forecast was made from.
        cycle: The length of the cycle found in the history, or 1.
    """

    mean: FloatArray
    deviation: FloatArray
    quantiles: FloatArray
    weights: FloatArray = field(default_factory=WEIGHTS.copy)
    source: ForecastSource
    cycle: int = 1

    def __post_init__(self) -> None:
        shape = (np.shape(self.mean)[-1], len(PROBABILITIES))
        object.__setattr__(self, "weights", np.broadcast_to(self.weights, shape))

    def first(self, days: int) -> "Forecast":
        """The same forecast for fewer days.

        Args:
            days: How many to keep.

        Returns:
            A forecast that shares this one's arrays.
        """
        return Forecast(
            mean=self.mean[:days],
            deviation=self.deviation[:days],
            quantiles=self.quantiles[:days],
            weights=self.weights,
            source=self.source,
            cycle=self.cycle,
        )


def forecast(state: State, days: int) -> Forecast:
    """Forecast demand from the best evidence in a state.

    That is the first that there is of: demand known in advance, a stated distribution, the
    history, and the sizes of the stores.

    Args:
        state: The state at the start of the period to decide.
        days: How many periods to forecast. Known demand, and that of a model which changes over
            time, is zero after the end of the horizon.

    Returns:
        The forecast.

    Raises:
        InputError: If `days` is not a whole number from 1 to `MAX_PERIODS`.
    """
    days = count("days", days, high=MAX_PERIODS)
    if state.schedule is not None:
        return _from_schedule(state.schedule, state.period, days)
    if isinstance(state.distribution, Distribution):
        return _from_distribution(state.distribution, days)
    if state.distribution is not None:
        return _from_samples(state.distribution, state, days)
    history = state.history
    if len(history):
        return _from_history(history, days, "history")
    largest_delivery = np.minimum(state.network.capacity, state.network.largest_delivery)
    guessed_history = largest_delivery[None] / _GUESSED_COVER
    return _from_history(guessed_history, days, "storage")


def _from_schedule(schedule: FloatArray, period: int, days: int) -> Forecast:
    """Demand that is known in advance, so that all its quantiles are equal."""
    demand = _coming_days(schedule, period, days)
    return Forecast(
        mean=demand,
        deviation=np.zeros_like(demand),
        quantiles=np.broadcast_to(demand[..., None], (*demand.shape, len(PROBABILITIES))),
        source="schedule",
    )


def _from_distribution(distribution: Distribution, days: int) -> Forecast:
    """Demand with the same stated distribution in every period."""
    mean, deviation = distribution.moments()
    quantiles, weights = stated_quantiles(distribution)
    return Forecast(
        mean=np.tile(mean, (days, 1)),
        deviation=np.tile(deviation, (days, 1)),
        quantiles=np.tile(quantiles, (days, 1, 1)),
        weights=weights,
        source="distribution",
    )


def _from_samples(model: DemandModel, state: State, days: int) -> Forecast:
    """Demand from a model that can only be sampled."""
    rng = np.random.default_rng(0)
    samples = np.empty((days, state.network.customers, _SAMPLED_EPISODES), dtype=np.float32)
    for sample in range(_SAMPLED_EPISODES):
        episode = np.asarray(model.sample(rng, state.network.periods))
        samples[..., sample] = _coming_days(episode, state.period, days)
    samples.sort()
    ranks = (PROBABILITIES * _SAMPLED_EPISODES).astype(np.int64)
    return Forecast(
        mean=samples.mean(axis=2, dtype=np.float64),
        deviation=samples.std(axis=2).astype(np.float64),
        quantiles=samples[..., ranks].astype(np.float64),
        source="distribution",
    )


def _from_history(history: FloatArray, days: int, source: ForecastSource) -> Forecast:
    """Demand that goes on as it has been."""
    fit = fit_history(history, days)
    quantiles, weights = fitted_quantiles(fit)
    return Forecast(
        mean=fit.mean,
        deviation=fit.deviation,
        quantiles=quantiles,
        weights=weights,
        source=source,
        cycle=fit.cycle,
    )


def _coming_days(episode: FloatArray, period: int, days: int) -> FloatArray:
    """An episode's demand from `period` on, with zeros after its end."""
    rows = episode[period : period + days]
    return np.pad(rows, ((0, days - len(rows)), (0, 0)))
