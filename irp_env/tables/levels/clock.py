"""Where readings fall in the day, and how a day's demand is spread over its hours."""

from collections.abc import Sequence

import numpy as np

from ...utils import FloatArray
from .intervals import Intervals
from .logs import SiteLog

_HOURS = 24
_NEARLY_A_DAY = 0.8
_QUIETEST_HOUR = 0.02  # as a share of the mean, so that time never stands still


def whole_days(logs: Sequence[SiteLog]) -> tuple[int, int]:
    """Return the midnights that are nearest to the first round of readings, and to the last."""
    firsts = np.array([log.times[0] for log in logs if len(log.times)])
    lasts = np.array([log.times[-1] for log in logs if len(log.times)])
    start = np.median(firsts[firsts < firsts.min() + _NEARLY_A_DAY])
    stop = np.median(lasts[lasts > lasts.max() - _NEARLY_A_DAY])
    return int(np.floor(start + 0.5)), int(np.floor(stop + 0.5))


def usual_offset(times: FloatArray) -> float:
    """Return how long after midnight a site is read, if that is at most once a day, or else 0.

    Its days are taken to change then. Sharing each interval between two dates would blur them.
    """
    if len(times) < 2 or np.median(np.diff(times)) < _NEARLY_A_DAY:
        return 0.0
    return float(np.quantile(times - np.floor(times + 0.5), 0.5, method="lower"))


class DayProfile:
    """The share of a day's demand that has come by each hour, over all sites that show it.

    Without it, a night spent empty would count as half a day of lost sales.
    """

    def __init__(self, logs: Sequence[SiteLog], intervals: Sequence[Intervals]) -> None:
        sums = np.zeros(_HOURS)
        counts = np.zeros(_HOURS)
        hours = (np.arange(_HOURS)[:, None] + 0.5) / _HOURS
        for log, own in zip(logs, intervals, strict=True):
            gaps = np.diff(log.times)
            used = own.is_exact & (gaps < _NEARLY_A_DAY)
            sold = own.sold[used]
            if 2 * len(sold) > np.count_nonzero(own.is_exact) and sold.sum() > 0:
                relative_rates = sold / gaps[used] * gaps[used].sum() / sold.sum()
                covers = (hours - log.times[:-1][used]) % 1 < gaps[used]
                sums += covers @ relative_rates
                counts += covers.sum(axis=1)
        rates = np.divide(sums, counts, out=np.ones(_HOURS), where=counts > 0)
        rates = np.maximum(rates, _QUIETEST_HOUR)
        self._shares = np.append(0.0, rates.cumsum() / rates.sum())

    def trading_time(self, times: FloatArray) -> FloatArray:
        """Return times on a clock that runs with demand, and agrees with ours at midnight."""
        days, fractions = np.divmod(times, 1.0)
        return np.asarray(days + np.interp(fractions * _HOURS, range(_HOURS + 1), self._shares))
