"""From dated records of sales to each period's demand."""

import datetime
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...errors import InputError
from ...network import MAX_PERIODS
from ...utils import BoolArray, FloatArray, IntArray
from ..cells.dates import iso_date
from ..cells.names import SiteNames
from ..cells.weekdays import DAYS_PER_WEEK
from ..notices import counted, listed, notify
from .records import SalesRecords
from .stoppages import last_real_day

Period = Literal["day", "week"]
ClosedOn = Callable[[IntArray], BoolArray]
"""For some day numbers, (days, customers) whom the user gave as closed."""

_MOST_RETURNS = 0.1  # as a share of the sales
_LIKE_DELIVERIES = 0.6  # likewise. Even bread and newspapers come back less often
_FEWEST_DELIVERIES = 3
_PICK_SALES = (
    "Remove the deliveries, or say in a column which rows are sales, and pick those with "
    "--only COLUMN=VALUE."
)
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
        names: The customers' names.
        keep_zeros: Whether every stretch without sales is a lack of demand.
        closed: (periods, customers) The days that the user gave as closed, if any.
    """

    source: str
    demand: FloatArray
    recorded: BoolArray
    period: Period
    last_date: str
    names: Sequence[str]
    keep_zeros: bool = False
    closed: BoolArray | None = None

    @property
    def cycle(self) -> int:
        """The periods in a week."""
        return DAYS_PER_WEEK if self.period == "day" else 1

    def date_of(self, period: int) -> datetime.date:
        """Return the date of a period, counted from 0, in step with the last record's."""
        days_ago = (len(self.demand) - 1 - period) * (DAYS_PER_WEEK // self.cycle)
        return datetime.date.fromisoformat(self.last_date) - datetime.timedelta(days_ago)


def sum_by_period(
    source: str,
    records: SalesRecords,
    names: SiteNames,
    period: Period | None,
    *,
    keep_zeros: bool = False,
    closed_on: ClosedOn | None = None,
) -> SalesSeries:
    """Add up the records of each period, whose length is by default that between the dates."""
    records = _as_positive_sales(source, records)
    if not keep_zeros:
        records = _without_days_to_come(source, records, closed_on)
    gaps = np.diff(np.unique(records.days)).astype(np.int64)
    period = period or _infer_period(source, gaps)
    last_day = int(records.days.max())
    periods_ago, periods = _periods_ago(source, last_day - records.days, period, gaps)
    check_span(source, periods, period)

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
    closed = None
    if closed_on is not None and period == "day":
        closed = closed_on(np.arange(last_day - periods, last_day) + 1)
    return SalesSeries(
        source, demand, recorded, period, iso_date(last_day), names.names[1:], keep_zeros, closed
    )


def _as_positive_sales(source: str, records: SalesRecords) -> SalesRecords:
    """Turn the signs of a stock ledger, in which what goes out is negative."""
    is_negative = records.quantities < 0
    if np.count_nonzero(is_negative) <= np.count_nonzero(records.quantities > 0):
        returned = -records.quantities[is_negative].sum()
        sold = records.quantities[~is_negative].sum()
        if (
            np.count_nonzero(is_negative) >= _FEWEST_DELIVERIES
            and returned > _LIKE_DELIVERIES * sold
        ):
            raise InputError(
                f"The negative quantities in {source} come to {returned / sold:.0%} of the others, "
                f"which is more like deliveries than returns. {_PICK_SALES}"
            )
        return records
    taken_out = -records.quantities[is_negative].sum()
    if records.quantities[~is_negative].sum() > _MOST_RETURNS * taken_out:
        raise InputError(
            f"Most quantities in {source} are negative, as if they were sales among deliveries. "
            f"{_PICK_SALES}"
        )
    notify(f"{source}: most quantities are negative, so every sign was turned to make them sales.")
    return records._replace(quantities=-records.quantities)


def _without_days_to_come(
    source: str, records: SalesRecords, closed_on: ClosedOn | None
) -> SalesRecords:
    """Leave out the zeros that fill a sheet up to the end of its month or year."""
    last_day = last_real_day(records.days, records.customers, records.quantities != 0)
    kept = records.days <= last_day
    if kept.all():
        return records
    if closed_on is not None and closed_on(np.unique(records.days[~kept])).all():
        return records
    notify(
        f"{source}: the records end on {iso_date(last_day)}, as the later dates, up to "
        f"{iso_date(records.days.max())}, have only zeros. If those are real, add --keep-zeros."
    )
    return records._replace(
        days=records.days[kept],
        customers=records.customers[kept],
        quantities=records.quantities[kept],
    )


def _is_sparse(gaps: IntArray) -> bool:
    """Tell whether the gaps between the dates are too long for daily records."""
    return len(gaps) > 0 and bool(np.median(gaps) >= _SPARSE_GAP)


def _infer_period(source: str, gaps: IntArray) -> Period:
    """Return the period that the gaps between the dates show."""
    if not _is_sparse(gaps):
        return "day"
    usual_gap = np.median(gaps)
    if usual_gap == DAYS_PER_WEEK and not (gaps % DAYS_PER_WEEK).any():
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
        weeks_ago = (days_ago + DAYS_PER_WEEK // 2) // DAYS_PER_WEEK
        return weeks_ago, int(weeks_ago.max()) + 1

    weeks_ago = days_ago // DAYS_PER_WEEK
    weeks = max(days // DAYS_PER_WEEK, 1)
    if (weeks_ago >= weeks).any():
        notify(
            f"{source}: weeks end on the last date, so the first days, which make no whole week, "
            "are left out."
        )
    return weeks_ago, weeks


def check_span(source: str, periods: int, period: Period) -> None:
    """Refuse records that cover too many periods."""
    if periods > MAX_PERIODS:
        raise InputError(
            f"{source} spans {periods:,} {period}s, above the limit of {MAX_PERIODS:,}. "
            "Remove old rows."
        )
