"""One site's demand in each interval, where its readings hide it, and on each day."""

from functools import cached_property

import numpy as np

from ...utils import TOLERANCE, FloatArray, IntArray
from .censoring import RateDistribution
from .intervals import Intervals
from .logs import SAME_MOMENT

_SHORT_SHARE = 0.1  # of the time, which lies in intervals shorter than the standard one
_SHORTEST_VARIED = 0.25  # days. Over shorter intervals, rates differ mostly by noise.
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread evenly from 0 to 1, in no order


class SiteTimeline:
    """A site's intervals, placed among the days. A length is an expected demand, in average days.

    Args:
        intervals: What each interval shows.
        times: (readings,) When the site was read, in trading time.
        edges: (readings,) The length up to each reading.
        midnights: (days + 1,) The length up to each midnight.
    """

    def __init__(
        self, intervals: Intervals, times: FloatArray, edges: FloatArray, midnights: FloatArray
    ) -> None:
        self.intervals = intervals
        self.gaps = np.diff(times)
        self.edges = edges
        self.midnights = midnights
        self.lengths = np.maximum(np.diff(edges), TOLERANCE**2)

    @cached_property
    def share_known(self) -> FloatArray:
        """(days,) The share of each day that lies in intervals which show something of demand."""
        return self.by_day(self.lengths * self.intervals.is_informative) / np.diff(self.midnights)

    def by_day(self, amounts: FloatArray, rate_outside: float = 0.0) -> FloatArray:
        """Share the intervals' amounts among the days, with a rate for the time outside them."""
        if len(self.edges) < 2:
            return rate_outside * np.diff(self.midnights)
        inside = np.interp(self.midnights, self.edges, np.append(0.0, amounts.cumsum()))
        outside = self.midnights - np.clip(self.midnights, self.edges[0], self.edges[-1])
        return np.diff(inside + rate_outside * outside)


class SiteDemand:
    """A site's rate of demand.

    Demand over a long interval varies less than over a short one, so the distribution is that of a
    standard interval, and a longer one is taken as several of those.

    Attributes:
        distribution: Of the rate over a standard interval.
        standard_gap: The days in one.
        mean: The demand on an average day.
    """

    def __init__(self, distribution: RateDistribution, standard_gap: float = 1.0) -> None:
        self.distribution = distribution
        self.standard_gap = standard_gap
        self.mean = distribution.mean

    @classmethod
    def fit(cls, timeline: SiteTimeline) -> "SiteDemand | None":
        """Estimate a site's demand, if any interval shows something of it."""
        intervals = timeline.intervals
        used = intervals.is_informative & (timeline.gaps > SAME_MOMENT)
        if not used.any():
            return None
        gaps = np.sort(timeline.gaps[used])
        standard_gap = float(gaps[np.searchsorted(gaps.cumsum(), _SHORT_SHARE * gaps.sum())])
        is_standard = used & (np.rint(timeline.gaps / standard_gap) == 1)
        amounts = np.where(intervals.is_exact, intervals.sold, intervals.at_least)[is_standard]
        lengths = timeline.lengths[is_standard]
        rates = RateDistribution.fit(amounts / lengths, intervals.is_exact[is_standard], lengths)

        demand = cls(rates, standard_gap)
        total = demand.expected(timeline, intervals)[used].sum()
        demand.mean = max(float(total / timeline.lengths[used].sum()), 0.0)
        return demand

    def expected(self, timeline: SiteTimeline, intervals: Intervals) -> FloatArray:
        """Return each interval's demand where it is known, and otherwise its conditional mean."""
        lengths = timeline.lengths
        expected = np.where(intervals.is_exact, intervals.sold, self.mean * lengths)
        censored = ~intervals.is_exact & (intervals.at_least > 0)
        terms = self._terms(timeline)
        for each in np.unique(terms[censored]).tolist():
            own = censored & (terms == each)
            bounds = intervals.at_least[own] / lengths[own]
            expected[own] = self.distribution.averaged(each).mean_above(bounds) * lengths[own]
        return expected

    def by_day(self, timeline: SiteTimeline, *, vary: bool) -> FloatArray:
        """Return each day's demand. What is estimated may `vary`, as known demand does."""
        intervals = timeline.intervals
        surplus = self.expected(timeline, intervals) - intervals.sold
        unseen = np.maximum(surplus, 0.0)
        if vary and unseen.any():
            unseen = self._varied(timeline, unseen)
            # Where more was sold than expected, there is that much less to add elsewhere.
            unseen *= max(surplus.sum(), 0.0) / unseen.sum()
        return timeline.by_day(intervals.sold + unseen, self.mean)

    def _varied(self, timeline: SiteTimeline, unseen: FloatArray) -> FloatArray:
        """Share out the same unseen demand as draws would. Means alone would understate risks."""
        intervals = timeline.intervals
        own = ~intervals.is_exact & (self._terms(timeline) == 1)
        lengths = timeline.lengths[own]
        shares = (np.arange(len(lengths)) + 0.5) * _GOLDEN_RATIO % 1
        rates = self.distribution.quantile_above(intervals.at_least[own] / lengths, shares)
        drawn = np.maximum(rates * lengths - intervals.sold[own], 0.0)
        varied = unseen.copy()
        if drawn.sum() > TOLERANCE and self.standard_gap >= _SHORTEST_VARIED:
            varied[own] = drawn * unseen[own].sum() / drawn.sum()
        return varied

    def _terms(self, timeline: SiteTimeline) -> IntArray:
        """Return how many standard intervals make up each one."""
        return np.rint(timeline.gaps / self.standard_gap).astype(np.int64)
