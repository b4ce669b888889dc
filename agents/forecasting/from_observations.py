"""The next few periods' demand, as far as an observation shows it."""

from typing import NamedTuple

import numpy as np

from irp_env.envs import AHEAD, RECENT, Observation

DAYS = 4
_CYCLES = np.arange(2, RECENT)


class Forecast(NamedTuple):
    """Both are (DAYS, lanes, customers), from this period on, in the units of the observation."""

    mean: Observation
    deviation: Observation


def forecast(seen: dict[str, Observation]) -> Forecast:
    """The known demand if there is any, or else the last cycle's if demand repeats, or else its mean."""
    mean, deviation, known = seen["demand_mean"], seen["demand_deviation"], seen["demand_known"] > 0
    past = np.stack([seen[f"demand_past_{back + 1}"] for back in range(RECENT)])
    cycle, unexplained = _find_cycle(past, deviation)
    back = cycle - 1 - np.arange(DAYS)[:, None] % cycle
    repeated = past[back, np.arange(len(cycle))]
    repeats = (unexplained < 1)[:, None]
    spread = deviation * np.sqrt(2 * unexplained)[:, None] * (repeated + mean) / (2 * mean + 1e-6)
    result = Forecast(np.where(repeats, repeated, mean), np.where(repeats, spread, deviation))
    for day in range(AHEAD):
        result.mean[day] = np.where(known, seen[f"demand_ahead_{day}"], result.mean[day])
        result.deviation[day] *= ~known
    return result


def _find_cycle(past: Observation, deviation: Observation) -> tuple[np.ndarray, Observation]:
    """Each lane's best cycle, and the share of the variance that it leaves, which is 1 unless the cycle is clear."""
    varies = (deviation > 1e-4) & past[-1].any(axis=-1, keepdims=True)
    scaled = past * (varies / (deviation + 1e-6))
    pairs = np.maximum((RECENT - _CYCLES)[:, None] * varies.sum(axis=-1), 1e-6)
    left = np.stack([((scaled[lag:] - scaled[:-lag]) ** 2).sum(axis=(0, 2)) for lag in _CYCLES]) / (
        2 * pairs
    )
    margin = left - np.exp(
        -0.5 - 3.5 / np.sqrt(pairs)
    )  # few pairs can agree by chance, and must agree closely
    best, lanes = margin.argmin(axis=0), np.arange(past.shape[1])
    return _CYCLES[best], np.where(margin[best, lanes] < 0, left[best, lanes], 1.0).astype(
        np.float32
    )
