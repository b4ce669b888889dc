"""How far a site's readings can be trusted: their noise and glitches, and what empty reads as."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...utils import TOLERANCE, BoolArray, FloatArray
from .logs import SiteLog

# These are shares of a site's highest reading.
_LARGEST_NOISE = 0.15
_HIGHEST_FLOOR = 0.15

_FEWEST_RISES = 3
_FEWEST_OWN_RISES = 8  # with fewer, a site's noise is taken to be like that of all sites
_NOISE_IN_MEDIANS = 5  # of the small rises, which is 3.4 standard deviations of a normal error
_FEWEST_FLAT_INTERVALS = 2
_GLITCH_FACTOR = 3  # on the largest ordinary fall
_FEWEST_FALLS = 5


class Gauge(NamedTuple):
    """What a site's readings mean.

    Attributes:
        noise: The largest rise that is no refill.
        floor: The level below which nothing can be sold, as in a tank with its outlet raised.
    """

    noise: float
    floor: float

    @property
    def empty_level(self) -> float:
        """The highest reading at which the site may have been empty."""
        return self.floor + self.noise

    def is_refill(self, sold: FloatArray) -> BoolArray:
        """Tell which apparent sales are rises that noise does not explain."""
        return sold < -self.noise - TOLERANCE


def largest_ordinary_fall(log: SiteLog) -> float:
    """Return the largest fall between readings that is not next to a rise, if there are enough."""
    steps = np.diff(log.levels)
    falls = -steps
    # A glitch is undone at once, so a rise of about its size comes just before or after.
    padded = np.pad(steps, 1)
    is_undone = np.maximum(padded[:-2], padded[2:]) > falls / 2
    ordinary = falls[(falls > 0) & ~is_undone]
    return float(ordinary.max()) if len(ordinary) >= _FEWEST_FALLS else np.inf


def find_glitches(log: SiteLog, largest_fall: float) -> BoolArray:
    """Tell which readings leap away and back, as a sensor's does that drops out and reports 0."""
    is_glitch = np.zeros(len(log.levels), bool)
    steps = np.diff(log.levels)
    leaps = np.flatnonzero(np.abs(steps) > _GLITCH_FACTOR * largest_fall)
    for away, back in zip(leaps[:-1].tolist(), leaps[1:].tolist(), strict=True):
        between = log.levels[away + 1 : back + 1]
        fall = log.levels[away] - log.levels[back + 1]
        returns = -largest_fall / 2 <= fall <= (back + 1 - away) * largest_fall
        # After a real refill comes no leap down, and after a real leap down the level stays low.
        stays = np.ptp(between) <= TOLERANCE and steps[away] * steps[back] < 0
        if returns and stays and not is_glitch[away] and not _has_delivery(log, away, back + 1):
            is_glitch[away + 1 : back + 1] = True
    return is_glitch


def calibrate(logs: Sequence[SiteLog], sold: Sequence[FloatArray]) -> list[Gauge]:
    """Return each site's gauge, given what it seems to have sold between its readings."""
    scales = [max(float(log.levels.max(initial=0.0)), TOLERANCE) for log in logs]
    rises = [-sales[sales < -TOLERANCE] / scale for sales, scale in zip(sold, scales, strict=True)]
    usual_noise = _noise_share(np.concatenate(rises))
    gauges = []
    for log, scale, own in zip(logs, scales, rises, strict=True):
        has_enough = np.count_nonzero(own < _LARGEST_NOISE) >= _FEWEST_OWN_RISES
        noise = scale * (_noise_share(own) if has_enough else usual_noise)
        gauges.append(Gauge(noise, _floor(log.levels, noise, scale)))
    return gauges


def _has_delivery(log: SiteLog, first: int, last: int) -> bool:
    """Tell whether a delivery may have come between two readings."""
    deliveries = log.deliveries
    return bool(
        np.any((deliveries.latest > log.times[first]) & (deliveries.earliest < log.times[last]))
    )


def _noise_share(rises: FloatArray) -> float:
    """Return the largest rise that noise explains. Unlike refills, its rises crowd towards zero."""
    small = rises[rises < _LARGEST_NOISE]
    smallest = np.count_nonzero(small < _LARGEST_NOISE / 2)
    if smallest < _FEWEST_RISES + 2 * (len(small) - smallest):
        return 0.0
    return min(_NOISE_IN_MEDIANS * float(np.median(small)), _LARGEST_NOISE)


def _floor(levels: FloatArray, noise: float, scale: float) -> float:
    """Return the lowest level, if that is low and the readings come to rest there, or else 0."""
    lowest = float(levels.min(initial=np.inf))
    if lowest > _HIGHEST_FLOOR * scale or lowest <= 0:
        return 0.0
    at_rest = levels <= lowest + noise + TOLERANCE
    if np.count_nonzero(at_rest[:-1] & at_rest[1:]) < _FEWEST_FLAT_INTERVALS:
        return 0.0
    return float(np.median(levels[at_rest]))
