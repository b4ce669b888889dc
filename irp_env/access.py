"""Which vehicles can serve whom, by the exclusions, the time windows and the shifts.

These are the least that a visit takes, on a day with nothing else to do. Travel times need not
obey the triangle inequality, so a way through other customers may be quicker than the direct road.
"""

from typing import NamedTuple

import numpy as np

from .fleet import Fleet
from .roads import earliest_arrivals
from .utils import TOLERANCE, BoolArray, FloatArray


class SiteTimes(NamedTuple):
    """A network's times, over nodes."""

    driving: FloatArray
    earliest: FloatArray
    latest: FloatArray
    unloading: FloatArray


class Visits(NamedTuple):
    """For each customer, when its unloading can start, and when the vehicle can be back."""

    start: FloatArray
    back: FloatArray

    def in_time(self, times: SiteTimes, shift: float) -> BoolArray:
        """(customers,) Whose visit keeps to the due time and to a shift."""
        return (self.start <= times.latest[1:] + TOLERANCE) & (self.back <= shift + TOLERANCE)


def permitted(fleet: Fleet, customers: int) -> BoolArray:
    """(types, customers) Whom each type may visit."""
    allowed = np.ones((len(fleet), customers), dtype=bool)
    for row, kind in zip(allowed, fleet, strict=True):
        row[np.array(kind.excluded, dtype=int) - 1] = False
    return allowed


def direct_visits(times: SiteTimes) -> Visits:
    """The visits of a vehicle that drives straight to a customer, and straight back."""
    start = np.maximum(times.driving[0], times.earliest)
    back = start + times.unloading + times.driving[:, 0]
    return Visits(start[1:], back[1:])


def quickest_visits(times: SiteTimes, allowed: BoolArray) -> Visits:
    """The visits by the quickest ways, through any of the (customers,) that are `allowed`.

    The way back ignores the time windows on it, so no visit is quicker, but it may be slower.
    """
    barred = np.append(False, ~allowed)
    latest = np.where(barred, -np.inf, times.latest + TOLERANCE)
    start = earliest_arrivals(times.driving, times.unloading, latest, times.earliest)
    way_back = earliest_arrivals(times.driving.T, times.unloading, np.where(barred, -1, np.inf))
    back = start + times.unloading + way_back
    return Visits(start[1:], back[1:])
