"""What the time between two readings shows of a site's demand."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...utils import TOLERANCE, BoolArray, FloatArray, IntArray
from .gauges import Gauge
from .logs import SiteLog
from .pattern import WEEK

_LONG_GAP = 1.5  # in usual gaps between readings
_SHORT_GAP = 0.25
_FEWEST_REFILLS = 3
_USUALLY = 0.6


class Timing(Enum):
    """Where a delivery belongs that may have come before a reading or after it."""

    BEFORE_READING = auto()
    AFTER_READING = auto()
    AT_LARGEST_RISE = auto()


class BlindSpots(NamedTuple):
    """Where a site may sell all that an unrecorded refill brought, so that its level still falls.

    Attributes:
        longest_gap: In intervals of more days than this.
        weekdays: (7,) On the days of the week on which it is usually refilled.
    """

    longest_gap: float
    weekdays: BoolArray


class Intervals(NamedTuple):
    """Arrays with an entry for each interval between a site's readings.

    Attributes:
        sold: The sales that the readings show. Noise may make them slightly negative.
        is_exact: Whether those are all of the demand.
        at_least: Otherwise, the stock that demand used up, or 0 if nothing is known of it.
        is_refill: Whether the level rose by more than the deliveries explain.
        ran_empty: Whether the site was empty, or may have been, in some of the interval.
    """

    sold: FloatArray
    is_exact: BoolArray
    at_least: FloatArray
    is_refill: BoolArray
    ran_empty: BoolArray

    @property
    def is_informative(self) -> BoolArray:
        """Which intervals say anything of demand."""
        return self.is_exact | (self.at_least > 0)


def choose_timing(logs: Sequence[SiteLog]) -> Timing:
    """Return the timing under which sales are the most even. A misplaced delivery is a spike."""
    supplied = [log for log in logs if len(log.deliveries.quantities) and len(log.times) > 1]
    return min(Timing, key=lambda timing: sum(_unevenness(log, timing) for log in supplied))


def delivered_between(log: SiteLog, timing: Timing) -> FloatArray:
    """Return (readings + 1,) what came before each reading since the last, and after them all."""
    places = _next_readings(log, timing)
    return np.bincount(places, log.deliveries.quantities, len(log.times) + 1).astype(float)


def delivered_since(log: SiteLog, timing: Timing) -> tuple[FloatArray, FloatArray]:
    """Return the times and quantities of the deliveries after the last reading."""
    is_later = _next_readings(log, timing) == len(log.times)
    earliest, latest, quantities = (values[is_later] for values in log.deliveries)
    return (earliest + latest) / 2, quantities


def apparent_sales(log: SiteLog, timing: Timing) -> FloatArray:
    """Return each interval's fall in level plus its deliveries."""
    return delivered_between(log, timing)[1:-1] - np.diff(log.levels)


def blind_spots(log: SiteLog, sold: FloatArray, gauge: Gauge) -> BlindSpots:
    """Find where a site's refills may go unseen, from those that are seen."""
    gaps = np.diff(log.times)
    is_refill = gauge.is_refill(sold)
    fallen = sold[~is_refill].sum()
    # Whoever reads the level just before and after each refill misses none.
    if not is_refill.any() or fallen <= 0 or np.median(gaps[is_refill]) < _SHORT_GAP * gaps.mean():
        return BlindSpots(np.inf, np.zeros(WEEK, bool))
    days_in_a_refill = np.median(-sold[is_refill]) * gaps[~is_refill].sum() / fallen
    longest_gap = max(days_in_a_refill / 2, _LONG_GAP * np.median(gaps))

    weekdays = _weekdays(log)
    refills = np.bincount(weekdays, is_refill, WEEK)
    is_usual = (refills >= _FEWEST_REFILLS) & (
        refills > _USUALLY * np.bincount(weekdays, None, WEEK)
    )
    is_usual &= 2 * is_usual[weekdays].sum() < len(weekdays)  # or too little would be left
    return BlindSpots(float(longest_gap), is_usual)


def classify(
    log: SiteLog, timing: Timing, gauge: Gauge, blind: BlindSpots, *, deliveries_come_late: bool
) -> Intervals:
    """Say what each interval shows.

    Args:
        log: The site's records.
        timing: Where its deliveries belong.
        gauge: What its readings mean.
        blind: Where a refill may go unseen.
        deliveries_come_late: Whether a site may run empty between a reading and a delivery.
            If not, what is delivered in an interval is on sale throughout it.

    Returns:
        The intervals.
    """
    sold = apparent_sales(log, timing)
    delivered = delivered_between(log, timing)[1:-1]
    on_sale = log.levels[:-1] - gauge.empty_level
    if not deliveries_come_late:
        on_sale = on_sale + delivered
    is_refill = gauge.is_refill(sold)
    is_blind = (np.diff(log.times) > blind.longest_gap) | blind.weekdays[_weekdays(log)]
    is_unknown = is_refill | (is_blind & (delivered == 0))
    ran_empty = (sold >= on_sale - TOLERANCE) | (on_sale <= TOLERANCE)
    return Intervals(
        sold=np.where(is_refill, 0.0, sold),
        is_exact=~is_unknown & ~ran_empty,
        at_least=np.where(is_unknown | (on_sale <= TOLERANCE), 0.0, on_sale),
        is_refill=is_refill,
        ran_empty=ran_empty & ~is_refill,
    )


def _weekdays(log: SiteLog) -> IntArray:
    """Return the day of the week in the middle of each interval, counted from day 0."""
    return np.floor((log.times[:-1] + log.times[1:]) / 2).astype(np.int64) % WEEK


def _next_readings(log: SiteLog, timing: Timing) -> IntArray:
    """Return the index of the first reading that includes each delivery."""
    first = np.searchsorted(log.times, log.deliveries.earliest, side="left")
    last = np.searchsorted(log.times, log.deliveries.latest, side="right")
    if timing is Timing.BEFORE_READING:
        return first
    if timing is Timing.AFTER_READING:
        return last
    # Before the first reading and after the last, a delivery would show no rise.
    rises = np.concatenate([[0.0], np.diff(log.levels), [0.0]])
    candidates = np.minimum(
        first[:, None] + np.arange((last - first).max(initial=0) + 1), last[:, None]
    )
    return np.asarray(first + rises[candidates].argmax(axis=1))


def _unevenness(log: SiteLog, timing: Timing) -> float:
    """Return how far a site's sales lie from a constant rate, as a share of its highest level."""
    sold = apparent_sales(log, timing)
    gaps = np.diff(log.times)
    even = gaps * sold.sum() / gaps.sum()
    return float(
        np.abs(sold - even).sum()
        / max(log.levels.max(), log.deliveries.quantities.max(), TOLERANCE)
    )
