"""Runs of equal entries, and whether chance could have made them."""

import math

import numpy as np

from ...utils import BoolArray


def runs_of(flags: BoolArray, shortest: int) -> list[tuple[int, int]]:
    """Return the start and the stop of each run of at least `shortest` true entries."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop) for start, stop in runs[runs[:, 1] - runs[:, 0] >= shortest].tolist()]


def chance_of_run(length: int, true_entries: int, entries: int, *, anywhere: bool) -> float:
    """Return how likely a run of true entries is, if the same entries are shuffled.

    The run is at a given place, such as the end, or else `anywhere`, for which this is a bound.
    """
    log_chance = _log_arrangements(true_entries, length) - _log_arrangements(entries, length)
    places = entries - length + 1 if anywhere else 1
    return min(places * math.exp(log_chance), 1.0)


def _log_arrangements(items: int, taken: int) -> float:
    """Return the logarithm of the number of ways to take some of the items, in order."""
    return math.lgamma(items + 1) - math.lgamma(items - taken + 1)
