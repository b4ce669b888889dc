"""From the sites' logs to each day's demand, and to the stock on a given day.

All that is learned comes from the days of history, so that it shows nothing of a replay.
"""

from collections.abc import Sequence

import numpy as np

from ...utils import TOLERANCE, FloatArray
from .censoring import RateDistribution
from .clock import DayProfile, usual_offset
from .gauges import calibrate, find_glitches, largest_ordinary_fall
from .intervals import (
    Intervals,
    apparent_sales,
    blind_spots,
    choose_timing,
    classify,
    delivered_between,
    delivered_since,
)
from .logs import SAME_MOMENT, SiteLog
from .pattern import WEEK, DemandPattern
from .timelines import SiteDemand, SiteTimeline

_ROUNDS = 3  # of fitting the pattern and the sites' demand in turn
_SIGNIFICANT = 1.0  # standard errors. Few, as needless caution costs little and the reverse much.
_MOSTLY = 0.9
_FULL = 0.98  # of the highest reading
_FRESH = 0.5  # days, for which a reading stands as the stock


class LevelModel:
    """What the days of history show of the sites' gauges, deliveries and demand.

    Args:
        logs: Each site's records, with day 0 as the first day.
        capacity: (sites,) The storage.
        past: The number of days of history.
        is_all_history: Whether readings after the last midnight belong to the history too.

    Attributes:
        logs: Each site's records in the history, without glitches.
        glitches: How many readings of each site were left out there.
        timing: Where deliveries belong among the readings.
        gauges: What each site's readings mean.
        timelines: Each site's intervals in the history.
        fitted: Each site's demand, or `None` if its readings show nothing of it.
    """

    def __init__(
        self, logs: Sequence[SiteLog], capacity: FloatArray, past: int, *, is_all_history: bool
    ) -> None:
        end = np.inf if is_all_history else past + SAME_MOMENT
        self._capacity = capacity
        self._past = past
        self._offsets = [usual_offset(log.until(end).times) for log in logs]
        self._whole_logs = list(map(SiteLog.earlier_by, logs, self._offsets))
        seen = [log.until(end) for log in self._whole_logs]
        self._largest_falls = [largest_ordinary_fall(log) for log in seen]
        self.logs = self._without_glitches(seen)
        self.glitches = [len(a.times) - len(b.times) for a, b in zip(seen, self.logs, strict=True)]

        self.timing = choose_timing(self.logs)
        sold = [apparent_sales(log, self.timing) for log in self.logs]
        self.gauges = calibrate(self.logs, sold)
        self._blind_spots = list(map(blind_spots, self.logs, sold, self.gauges))
        self._fit(deliveries_come_late=False)
        if self._ran_empty_before_deliveries():
            self._fit(deliveries_come_late=True)

    def demand(self, days: int) -> FloatArray:
        """Return the (days, sites) demand, first of the history and then of any later days."""
        demand = self._by_day(self.timelines, vary=True)
        if days > self._past:
            logs = self._without_glitches(self._whole_logs)
            intervals = self._classify(logs, self._deliveries_come_late)
            later = self._by_day(self._timelines(logs, intervals, days), vary=False)
            demand = np.vstack([demand, later[self._past :]])
        # A rise that is only noise is taken off the next days' demand.
        running = np.maximum.accumulate(np.maximum(demand.cumsum(axis=0), 0.0), axis=0)
        return np.diff(running, axis=0, prepend=0.0)

    def stock_on(self, day: int) -> tuple[FloatArray, FloatArray]:
        """Return each site's stock at the start of a day, and its last reading's age in days.

        The stock is that reading with any later deliveries. A fresh one has an age of 0, and from
        any other the demand expected since is taken. Both are NaN for a site with no reading.
        """
        stock = np.full(len(self.logs), np.nan)
        ages = stock.copy()
        lengths = self._lengths(day)
        midnights = np.arange(lengths.shape[1]) - WEEK
        for site, log in enumerate(self.logs):
            if not len(log.times):
                continue
            last = log.times[-1]
            age = day - last - self._offsets[site]
            ages[site] = age if age > _FRESH else 0.0
            daily = self._demands[site].mean if ages[site] else 0.0

            # Delivery by delivery, as a store that has run empty sells nothing meanwhile.
            times, quantities = delivered_since(log, self.timing)
            times = self._profile.trading_time(np.clip([last, *times, day], last, None))
            demands = daily * np.diff(np.interp(times, midnights, lengths[site]))
            level = log.levels[-1]
            for quantity, demand in zip([0.0, *quantities], demands.clip(min=0), strict=True):
                level = max(min(level + quantity, self._capacity[site]) - demand, 0.0)
            stock[site] = level
        return stock, ages

    def _without_glitches(self, logs: Sequence[SiteLog]) -> list[SiteLog]:
        pairs = zip(logs, self._largest_falls, strict=True)
        return [log.keeping(~find_glitches(log, fall)) for log, fall in pairs]

    def _classify(self, logs: Sequence[SiteLog], deliveries_come_late: bool) -> list[Intervals]:
        return [
            classify(log, self.timing, gauge, blind, deliveries_come_late=deliveries_come_late)
            for log, gauge, blind in zip(logs, self.gauges, self._blind_spots, strict=True)
        ]

    def _fit(self, *, deliveries_come_late: bool) -> None:
        """Fit the pattern and the sites' demand in turn, as in expectation-maximisation."""
        self._deliveries_come_late = deliveries_come_late
        intervals = self._classify(self.logs, deliveries_come_late)
        self._profile = DayProfile(self.logs, intervals)
        self._pattern = DemandPattern.flat(self._past, len(self.logs))
        self._fit_sites(intervals)
        for _ in range(_ROUNDS):
            known = np.column_stack([timeline.share_known for timeline in self.timelines])
            self._pattern = self._pattern.refitted(self._by_day(self.timelines, vary=False), known)
            self._fit_sites(intervals)

    def _fit_sites(self, intervals: Sequence[Intervals]) -> None:
        """Fit each site's demand. One that shows none gets the others', for its size."""
        self.timelines = self._timelines(self.logs, intervals, self._past)
        self.fitted = [SiteDemand.fit(timeline) for timeline in self.timelines]
        pairs = list(zip(self.fitted, self._capacity.tolist(), strict=True))
        turnovers = [own.mean / capacity for own, capacity in pairs if own and capacity > 0]
        turnover = float(np.median(turnovers)) if turnovers else 0.0
        self._demands = [
            own or SiteDemand(RateDistribution.constant(turnover * capacity))
            for own, capacity in pairs
        ]

    def _timelines(
        self, logs: Sequence[SiteLog], intervals: Sequence[Intervals], days: int
    ) -> list[SiteTimeline]:
        lengths = self._lengths(days)
        midnights = np.arange(-WEEK, days + WEEK + 1)
        timelines = []
        for log, own, length in zip(logs, intervals, lengths, strict=True):
            times = self._profile.trading_time(log.times)
            edges = np.interp(times, midnights, length)
            timelines.append(SiteTimeline(own, times, edges, length[WEEK:-WEEK]))
        return timelines

    def _lengths(self, days: int) -> FloatArray:
        """Return (sites, midnights) the demand expected up to each midnight, in average days.

        A spare week on either side has room for readings beyond the first day and the last.
        """
        week_before = self._pattern.weekdays * self._pattern.trend[0]
        factors = np.vstack([week_before, self._pattern.factors(days + WEEK)])
        return np.pad(factors.cumsum(axis=0), ((1, 0), (0, 0))).T.copy()

    def _by_day(self, timelines: Sequence[SiteTimeline], *, vary: bool) -> FloatArray:
        pairs = zip(self._demands, timelines, strict=True)
        return np.column_stack([demand.by_day(timeline, vary=vary) for demand, timeline in pairs])

    def _ran_empty_before_deliveries(self) -> bool:
        """Tell whether sites that were low before a delivery seem to have lost sales meanwhile.

        They did if they sold less than expected, or if the readings follow the deliveries at once.
        """
        if not any(len(log.deliveries.quantities) for log in self.logs):
            return False
        shortfalls = []
        are_full = []
        cautious = self._classify(self.logs, deliveries_come_late=True)
        for log, timeline, demand, intervals in zip(
            self.logs, self.timelines, self._demands, cautious, strict=True
        ):
            is_supplied = delivered_between(log, self.timing)[1:-1] > 0
            doubtful = is_supplied & intervals.ran_empty
            trusted = demand.expected(timeline, timeline.intervals)
            shortfall = (demand.expected(timeline, intervals) - trusted)[doubtful]
            shortfalls.append(shortfall / max(demand.mean, TOLERANCE))
            are_full.append(log.levels[1:][is_supplied] >= _FULL * log.levels.max(initial=0.0))
        shortfall = np.concatenate(shortfalls)
        is_full = np.concatenate(are_full)
        sold_less = shortfall.sum() > _SIGNIFICANT * np.linalg.norm(shortfall) + TOLERANCE
        return bool(sold_less or (len(shortfall) and is_full.sum() > _MOSTLY * len(is_full)))
