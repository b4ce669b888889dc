"""A forecast of the next few periods' demand, from what an observation shows.

1. Look for a cycle that all of a network's customers share, by comparing their recent demand with
   itself at each lag (`_find_cycle`).
2. If there is one, repeat the last cycle: the seasonal naive forecast. If not, use the mean.
3. Where demand is known in advance, use that.

Saved policies were trained on these numbers. Changing them needs a new policy format.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from irp_env.envs import AHEAD, RECENT, Observation

from .from_states import Forecast
from .quantiles import PROBABILITIES, WEIGHTS
from .shape import gamma_scores

_PERIODS = 4
_CYCLES = np.arange(2, RECENT)
_LEAST_DEVIATION = 1e-4  # demand that varies less says nothing about a cycle
_EPSILON = 1e-6
_MOST_SKEWNESS = 2.0

# A cycle counts if the logarithm of the share of variance that it leaves is below a threshold.
# The threshold is stricter when there are few pairs to compare, as those can agree by chance.
_LOG_THRESHOLD = -0.5
_SMALL_SAMPLE_PENALTY = 3.5


class ObservedForecast(NamedTuple):
    """The demand of this period and the next three, as shares of each customer's storage.

    Attributes:
        mean: (periods, envs, customers)
        deviation: The standard deviation, of the same shape.
    """

    mean: Observation
    deviation: Observation


def forecast_observed(observed: Mapping[str, Observation]) -> ObservedForecast:
    """Forecast demand from a batch of observations.

    Args:
        observed: The observations' columns by name: (envs, customers) for a customer's feature,
            and (envs, 1) for a global one.

    Returns:
        The forecast.
    """
    usual_mean = observed["demand_mean"]
    usual_deviation = observed["demand_deviation"]
    past = np.stack([observed[f"demand_past_{back}"] for back in range(1, RECENT + 1)])
    cycle, unexplained = _find_cycle(past, usual_deviation)

    # `past` has the latest period first, so the last cycle began at index `cycle - 1`.
    place_in_cycle = np.arange(_PERIODS)[:, None] % cycle
    repeated = past[cycle - 1 - place_in_cycle, np.arange(len(cycle))]
    # The error holds two periods' noise, and is larger where the cycle is high.
    noise = usual_deviation * np.sqrt(2 * unexplained)[:, None]
    error = noise * (repeated + usual_mean) / (2 * usual_mean + _EPSILON)

    has_cycle = (unexplained < 1)[:, None]
    mean = np.where(has_cycle, repeated, usual_mean)
    deviation = np.where(has_cycle, error, usual_deviation)

    known = observed["demand_known"] > 0
    for ahead in range(AHEAD):
        mean[ahead] = np.where(known, observed[f"demand_ahead_{ahead}"], mean[ahead])
        deviation[ahead] = np.where(known, 0, deviation[ahead])
    return ObservedForecast(mean, deviation)


def observed_distribution(observed: Mapping[str, Observation], days: int) -> Forecast:
    """A whole forecast from a batch of observations, in units of each network's mean storage.

    Days beyond those of `forecast_observed` have the usual demand, up to the horizon. Each day's
    demand is as skewed as a Poisson variable of the same mean and deviation.

    Args:
        observed: The columns that `forecast_observed` takes, and `periods_left`.
        days: How many periods to forecast.

    Returns:
        One forecast for the first network's customers, then the second's, and so on.
    """
    near = forecast_observed(observed)
    in_horizon = np.arange(days)[:, None, None] < observed["periods_left"]

    def extended(first_days: Observation, usual: Observation) -> np.ndarray:
        """(days, all customers) A moment of the demand."""
        values = np.tile(usual.astype(float), (days, 1, 1))
        values[:_PERIODS] = first_days[:days]
        return (values * in_horizon * observed["capacity"]).reshape(days, -1)

    mean = extended(near.mean, observed["demand_mean"])
    deviation = extended(near.deviation, observed["demand_deviation"])
    skewness = np.minimum(deviation / (mean + _EPSILON), _MOST_SKEWNESS)
    scores = gamma_scores(PROBABILITIES, skewness[..., None])
    quantiles = np.maximum(mean[..., None] + deviation[..., None] * scores, 0.0)
    # Cutting off at zero has moved the mean, so scale it back.
    quantiles *= (mean / np.maximum(quantiles @ WEIGHTS, 1e-300))[..., None]
    return Forecast(mean=mean, deviation=deviation, quantiles=quantiles, source="history")


def _find_cycle(past: Observation, deviation: Observation) -> tuple[np.ndarray, Observation]:
    """Each network's likeliest cycle, and the share of variance that it leaves: 1 if in doubt."""
    history_is_full = past[-1].any(axis=-1, keepdims=True)
    informative = (deviation > _LEAST_DEVIATION) & history_is_full
    standardised = past * np.where(informative, 1 / (deviation + _EPSILON), 0)

    # Rows are cycles, and columns are networks.
    pairs = np.maximum((RECENT - _CYCLES)[:, None] * informative.sum(axis=-1), _EPSILON)
    differences = [standardised[lag:] - standardised[:-lag] for lag in _CYCLES]
    squares = np.stack([(difference**2).sum(axis=(0, 2)) for difference in differences])
    unexplained = squares / (2 * pairs)
    threshold = np.exp(_LOG_THRESHOLD - _SMALL_SAMPLE_PENALTY / np.sqrt(pairs))
    over_threshold = unexplained - threshold

    best = over_threshold.argmin(axis=0)
    envs = np.arange(past.shape[1])
    is_clear = over_threshold[best, envs] < 0
    return _CYCLES[best], np.where(is_clear, unexplained[best, envs], 1.0).astype(np.float32)
