"""From dated records of sales to each period's demand."""

from typing import Literal, NamedTuple

import numpy as np

from ...errors import InputError
from ...network import MAX_PERIODS
from ...utils import BoolArray, FloatArray, IntArray, round_half_up
from ..cells.dates import iso_date
from ..cells.names import SiteNames
from ..notices import counted, listed, notify
from .records import SalesRecords

Period = Literal["day", "week"]
Missing = Literal["zero", "mean"]

_DAYS_PER_WEEK = 7
_SPARSE_GAP = 5  # with a usual gap of so many days, the records are not daily
_SUM_DECIMALS = 9


class SalesSeries(NamedTuple):
    """The sales in each period, the oldest first.

    Attributes:
        source: How messages refer to the table.
        demand: (periods, customers) Sales less returns, and never below zero.
        recorded: (periods, customers) Where there was any record.
        period: The length of a period.
        last_date: The date of the last record.
    """

    source: str
    demand: FloatArray
    recorded: BoolArray
    period: Period
    last_date: str


def sum_by_period(
    source: str, records: SalesRecords, names: SiteNames, period: Period | None
) -> SalesSeries:
    """Add up the records of each period, whose length is by default that between the dates."""
    gaps = np.diff(np.unique(records.days)).astype(np.int64)
    period = period or _infer_period(source, gaps)
    last_day = int(records.days.max())
    periods_ago, periods = _periods_ago(source, last_day - records.days, period, gaps)
    if periods > MAX_PERIODS:
        raise InputError(
            f"{source} spans {periods:,} {period}s, above the limit of {MAX_PERIODS:,}. "
            "Remove old rows."
        )

    customers = len(names) - 1
    shape = (periods, customers)
    kept = periods_ago < periods
    places = np.ravel_multi_index((periods - 1 - periods_ago[kept], records.customers[kept]), shape)
    sums = np.bincount(places, records.quantities[kept], periods * customers).reshape(shape)
    recorded = np.bincount(places, minlength=sums.size).reshape(shape) > 0
    # Rounding makes the sums the same in whatever order the rows come.
    sums = sums.round(_SUM_DECIMALS)
    demand = np.where(sums > 0, sums, 0.0)

    returns = np.count_nonzero(records.quantities < 0)
    if returns:
        notify(
            f"{source}: took {counted(int(returns), 'negative value')} as returns, off the same "
            f"{period}'s sales. A {period} never counts as less than zero."
        )
    unseen_nodes = np.flatnonzero(~recorded.any(axis=0)) + 1
    unseen = [names.names[node] for node in unseen_nodes.tolist()]
    if unseen:
        notify(f"{source} has no record of {listed(unseen)}, so no sales are expected there.")
    return SalesSeries(source, demand, recorded, period, iso_date(last_day))


def fill_missing(series: SalesSeries, missing: Missing, past_periods: int) -> FloatArray:
    """Return the demand with a value for each period that has no record, and say what was done.

    Means come from the first `past_periods` only, so that the history shows nothing of a replay.
    """
    has_records = series.recorded.any(axis=0)
    gaps = int(np.count_nonzero(~series.recorded[:, has_records]))
    if not gaps:
        return series.demand

    found = f"{series.source}: {counted(gaps, f'missing {series.period}')}, over all customers,"
    if missing == "zero":
        notify(f"{found} counted as zero sales. If the sales are unknown, add --missing mean.")
        return series.demand
    if series.period == "day":
        notify(f"{found} filled with the customer's mean for that day of the week.")
        cycle = _DAYS_PER_WEEK
    else:
        notify(f"{found} filled with the customer's mean.")
        cycle = 1

    means = _means_by_phase(series, cycle, past_periods)
    if not (series.demand[:past_periods] % 1).any():  # goods in whole units stay so
        means = round_half_up(means)
    phases = np.arange(len(series.demand)) % cycle
    return np.where(series.recorded, series.demand, means[phases])


def _is_sparse(gaps: IntArray) -> bool:
    """Tell whether the gaps between the dates are too long for daily records."""
    return len(gaps) > 0 and bool(np.median(gaps) >= _SPARSE_GAP)


def _infer_period(source: str, gaps: IntArray) -> Period:
    """Return the period that the gaps between the dates show."""
    if not _is_sparse(gaps):
        return "day"
    usual_gap = np.median(gaps)
    if usual_gap == _DAYS_PER_WEEK and not (gaps % _DAYS_PER_WEEK).any():
        notify(
            f"{source} has a date every seven days, so a period is a week. "
            "If it is a day, add --period day."
        )
        return "week"
    raise InputError(
        f"The dates in {source} are neither daily nor a week apart: the usual gap is "
        f"{usual_gap:g} days. Add --period day if nothing was sold on the other days, "
        "or --period week if each record is a week's sales."
    )


def _periods_ago(
    source: str, days_ago: IntArray, period: Period, gaps: IntArray
) -> tuple[IntArray, int]:
    """Return how many periods before the last one each record lies, and how many are whole."""
    days = int(days_ago.max()) + 1
    if period == "day":
        return days_ago, days

    if _is_sparse(gaps):
        # Each record is a week's sales. A holiday may move its date, so take the nearest week.
        weeks_ago = (days_ago + _DAYS_PER_WEEK // 2) // _DAYS_PER_WEEK
        return weeks_ago, int(weeks_ago.max()) + 1

    weeks_ago = days_ago // _DAYS_PER_WEEK
    weeks = max(days // _DAYS_PER_WEEK, 1)
    if (weeks_ago >= weeks).any():
        notify(
            f"{source}: weeks end on the last date, so the first days, which make no whole week, "
            "are left out."
        )
    return weeks_ago, weeks


def _means_by_phase(series: SalesSeries, cycle: int, past_periods: int) -> FloatArray:
    """Return (cycle, customers) mean recorded sales. A phase with none takes the overall mean."""
    known = np.ma.masked_array(series.demand, ~series.recorded)[:past_periods]
    overall = known.mean(axis=0).filled(0.0)
    means = np.tile(overall, (cycle, 1))
    for phase in range(min(cycle, past_periods)):
        means[phase] = known[phase::cycle].mean(axis=0).filled(overall)
    return means
