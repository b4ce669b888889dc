"""Records that were given as sales, but look like levels, running totals or another unit.

A level falls in small steps and rises in a few large ones, like the teeth of a saw. Sales go up and
down alike, unless they peak on one day of the week and decline from there.
"""

import numpy as np

from ...utils import FloatArray, IntArray
from ..cells.weekdays import DAYS_PER_WEEK
from ..notices import notify
from .records import SalesRecords

_LATEST_DAYS = 180
_FEWEST_CHANGES = 8  # at a site
_LEAST_SHARE_OF_FALLS = 0.55
_LEAST_WEIGHT_OF_RISES = 0.65  # in the sum of the squared changes
_SIGNIFICANT = 2.5  # standard errors
_MOSTLY = 0.8
_HALF_FULL = 0.5
_MOST_RESTARTS = 0.07  # as a share of the changes: once a month, but not once a week
_MOST_STORES_SOLD = 2


def notice_mistaken_sales(source: str, records: SalesRecords, capacity: FloatArray) -> None:
    """Say so if the sales look like something else. They are in the unit of `capacity`."""
    values = _daily_means(records, len(capacity))
    if _look_like_running_totals(values):
        notify(
            f"{source} looks like running totals, as a meter gives: the values almost never fall. "
            "They were taken as sales. If they are totals, give the differences between them."
        )
    elif _look_like_levels(values, capacity):
        notify(
            f"{source} looks like readings of the stock level: the values mostly fall, and now and "
            "then leap up. They were taken as sales. If they are levels, give them as --levels, "
            "in place of --demand."
        )
    elif _dwarf_the_stores(values, capacity):
        notify(
            f"{source}: at most sites, a usual sale is more than {_MOST_STORES_SOLD} times what "
            "the store holds. If the sales are in another unit, write it in the heading."
        )


def _changes(values: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the day, the site and the size of each change since that site's last record."""
    days, sites = np.nonzero(~np.isnan(values.T))[::-1]
    changes = np.diff(values[days, sites]) * (np.diff(sites) == 0)
    return days[1:], sites[1:], changes


def _look_like_running_totals(values: FloatArray) -> bool:
    """Tell whether most sites' records only rise, but for a meter that starts again."""
    _, sites, changes = _changes(values)
    moves = np.bincount(sites, changes != 0)
    falls = np.bincount(sites, changes < 0)
    is_telling = moves >= _FEWEST_CHANGES
    only_rises = falls[is_telling] < _MOST_RESTARTS * moves[is_telling]
    return bool(2 * only_rises.sum() > len(only_rises))


def _dwarf_the_stores(values: FloatArray, capacity: FloatArray) -> bool:
    """Tell whether most sales, at most sites, are several times the storage."""
    sales = (values > 0).sum(axis=0)
    too_large = (values > _MOST_STORES_SOLD * capacity).sum(axis=0)
    return bool(2 * (2 * too_large > sales).sum() > np.count_nonzero(sales))


def _look_like_levels(values: FloatArray, capacity: FloatArray) -> bool:
    """Tell whether the usual site's records are shaped like the teeth of a saw."""
    days, sites, changes = _changes(values)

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
