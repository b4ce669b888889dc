"""Readings that were given as sales.

A level falls in small steps and rises in a few large ones, like the teeth of a saw. Sales go up and
down alike, unless they peak on one day of the week and decline from there.
"""

import numpy as np

from ...utils import FloatArray
from ..cells.weekdays import DAYS_PER_WEEK
from ..notices import notify
from ..sales.records import SalesRecords

_LATEST_DAYS = 180
_FEWEST_CHANGES = 8  # at a site
_LEAST_SHARE_OF_FALLS = 0.55
_LEAST_WEIGHT_OF_RISES = 0.65  # in the sum of the squared changes
_SIGNIFICANT = 2.5  # standard errors
_MOSTLY = 0.8
_HALF_FULL = 0.5


def notice_levels(source: str, records: SalesRecords, capacity: FloatArray) -> None:
    """Say so if the sales look like stock levels. They are in the unit of `capacity`."""
    if look_like_levels(records, capacity):
        notify(
            f"{source} looks like readings of the stock level: the values mostly fall, and now and "
            "then leap up. They were taken as sales. If they are levels, give them as --levels, "
            "in place of --demand."
        )


def look_like_levels(records: SalesRecords, capacity: FloatArray) -> bool:
    """Tell whether the usual site's records are shaped like the teeth of a saw."""
    values = _daily_means(records, len(capacity))
    days, sites = np.nonzero(~np.isnan(values.T))[::-1]
    is_same_site = np.diff(sites) == 0
    changes = np.diff(values[days, sites]) * is_same_site
    days = days[1:]
    sites = sites[1:]

    def by_site(amounts: FloatArray) -> FloatArray:
        """Add up something of each change for each site."""
        return np.bincount(sites, amounts, len(capacity)).astype(float)

    moves = by_site(np.abs(np.sign(changes)))
    is_telling = moves >= _FEWEST_CHANGES
    if not is_telling.any():
        return False
    falls = by_site(-np.sign(changes.clip(max=0)))[is_telling]
    moves = moves[is_telling]
    rises = changes.clip(min=0) ** 2
    weight_of_rises = by_site(rises)[is_telling] / by_site(changes**2)[is_telling]
    if (
        np.median(falls / moves) < _LEAST_SHARE_OF_FALLS
        or np.median(weight_of_rises) < _LEAST_WEIGHT_OF_RISES
        or 2 * falls.sum() - moves.sum() < _SIGNIFICANT * np.sqrt(moves.sum())
    ):
        return False

    # Both a weekly round and a weekly peak rise on one day, but sales do not fill the store.
    by_weekday = np.zeros((len(capacity), DAYS_PER_WEEK))
    np.add.at(by_weekday, (sites, days % DAYS_PER_WEEK), rises)
    is_weekly = by_weekday.max(axis=1) > _MOSTLY * by_weekday.sum(axis=1)
    fills_store = np.nanmax(values[:, is_telling], axis=0) > _HALF_FULL * capacity[is_telling]
    return bool(fills_store.mean() > _HALF_FULL or is_weekly[is_telling].mean() < _HALF_FULL)


def _daily_means(records: SalesRecords, customers: int) -> FloatArray:
    """Return (days, customers) the mean of each of the latest days' records, or NaN."""
    days = records.days - (records.days.max() + 1 - _LATEST_DAYS)
    is_late = days >= 0
    places = days[is_late] * customers + records.customers[is_late]
    size = _LATEST_DAYS * customers
    counts = np.bincount(places, minlength=size)
    sums = np.bincount(places, records.quantities[is_late], size)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan).reshape(-1, customers)
