"""The periods of an instance: when they start, and which sales are its past and its future."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from ..demand import ResampledDemand, detect_cycle
from ..errors import InputError
from ..stated_horizon import LOOK_AHEAD, horizon_beyond
from ..utils import FloatArray, count
from .cells.dates import iso_date
from .cells.weekdays import DAYS_PER_WEEK
from .notices import counted, notify
from .sales.gaps import Missing, history_and_replay
from .sales.periods import Period, SalesSeries
from .sales.records import SalesRecords

_LONGEST_DEFAULT_REPLAY = 28
_LEAST_WEEKLY_GAP = 5
_FRIDAY = 4


class Horizon(NamedTuple):
    """An instance's periods.

    Attributes:
        arguments: Keyword arguments of `Instance`, for its name, periods, history and demand.
        first_day: The day number on which the first period starts.
        period_days: The days in a period.
    """

    arguments: dict[str, Any]
    first_day: int
    period_days: int

    @property
    def start_date(self) -> datetime.date:
        """The day on which the first period starts."""
        return datetime.date.fromordinal(self.first_day)

    @property
    def periods_ahead(self) -> int:
        """The periods that agents see, which in a replay go on beyond the records."""
        return int(self.arguments.get("stated_periods", self.arguments["periods"]))


def records_before(
    source: str, records: SalesRecords, date: int | None, period: Period | None
) -> SalesRecords:
    """Leave out the records that were not complete at the start of a day."""
    if date is None:
        return records
    known = records.days + _days_covered(records, period) <= date
    if known.all():
        return records
    if not known.any():
        raise InputError(
            f"{source} has no sales before --date {iso_date(date)}. "
            f"Its records start on {iso_date(int(records.days.min()))}, so give a later date."
        )
    unused = counted(int(np.count_nonzero(~known)), "record")
    notify(
        f"{source}: left out {unused} of sales from {iso_date(date)} on, because of --date. "
        "The sites' stock is not changed to what it was then."
    )
    return records._replace(
        days=records.days[known],
        customers=records.customers[known],
        quantities=records.quantities[known],
    )


def choose_horizon(
    series: SalesSeries,
    records: SalesRecords,
    *,
    missing: Missing,
    replay_periods: int | None,
    date: int | None,
) -> Horizon:
    """Split the sales into a past and a future.

    Args:
        series: The sales in each period.
        records: The records that they add up.
        missing: What a period with no record had.
        replay_periods: How many of the latest periods are replayed. With 0, for a plan, none.
        date: The day number of a plan, if it is not the day after the records.

    Returns:
        The periods.
    """
    period_days = 1 if series.period == "day" else DAYS_PER_WEEK
    last_day = datetime.date.fromisoformat(series.last_date).toordinal()
    next_day = last_day + _days_covered(records, series.period)
    replayed = periods_replayed(series.source, len(series.demand), series.period, replay_periods)
    sales, later_sales = history_and_replay(series, missing, len(series.demand) - replayed)
    name = f"sales by {series.period} to {series.last_date}"

    if replayed:
        if date is not None and date > next_day:
            notify(f"The replay ends with the records, on {series.last_date}, before --date.")
        return replay_horizon(name, sales, later_sales, next_day, period_days)

    if date is not None and date > next_day:
        notify(
            f"The sales end on {iso_date(next_day - 1)}, and the plan is for {iso_date(date)}. The "
            "sites' stock is taken as of that day, with no sales taken off for the days between."
        )
    return plan_horizon(name, sales, next_day, date or next_day, period_days)


def replay_horizon(
    name: str, history: FloatArray, demand: FloatArray, next_day: int, period_days: int
) -> Horizon:
    """Return the periods of a replay of some demand, which ends before `next_day`."""
    arguments = {
        "name": name,
        "periods": len(demand),
        "stated_periods": horizon_beyond(len(demand)),
        "history": history,
        "demand": demand,
    }
    return Horizon(arguments, next_day - len(demand) * period_days, period_days)


def plan_horizon(
    name: str, history: FloatArray, next_day: int, date: int, period_days: int
) -> Horizon:
    """Return the periods of a plan for a date, from a history that ends before `next_day`."""
    if date > next_day:
        history = _bridged(history, round((date - next_day) / period_days), period_days)
    arguments = {
        "name": name,
        "periods": LOOK_AHEAD,
        "history": history,
        "demand": ResampledDemand(history),
    }
    return Horizon(arguments, date, period_days)


def _days_covered(records: SalesRecords, period: Period | None) -> int:
    """Return for how many days a record stands, from its own date on.

    A week's sales have the date on which it starts, unless that is a Friday, Saturday or Sunday.
    """
    days = np.flatnonzero(np.bincount(records.days - records.days.min())) + records.days.min()
    if period == "day" or len(days) < 2 or np.median(np.diff(days)) < _LEAST_WEEKLY_GAP:
        return 1
    usual_weekday = np.bincount((days - 1) % DAYS_PER_WEEK).argmax()  # day 1 was a Monday
    return DAYS_PER_WEEK if usual_weekday < _FRIDAY else 1


def periods_replayed(source: str, periods: int, period: Period, replay_periods: int | None) -> int:
    """Return how many periods are replayed, which must leave some as history."""
    if replay_periods is None:
        replayed = min(max(periods // 3, 1), _LONGEST_DEFAULT_REPLAY)
    else:
        replayed = count("replay_periods", replay_periods, low=0)
    if replayed >= periods:
        remedy = "Give more records"
        if replayed > 1:
            remedy += ", or a smaller --replay-periods"
        raise InputError(
            f"{source} covers {counted(periods, period)}, too few to replay "
            f"{replayed} and keep some as history. {remedy}."
        )
    return replayed


def _bridged(history: FloatArray, periods: int, period_days: int) -> FloatArray:
    """Return a history whose cycle goes on as if some more periods had passed.

    Agents take the first period to follow on from the history. So the periods that are left over
    after whole cycles are added, as they were in the last cycle.
    """
    cycle = detect_cycle(history)
    if cycle == 1 and period_days == 1 and len(history) >= DAYS_PER_WEEK:
        cycle = DAYS_PER_WEEK
    return np.concatenate([history, history[-cycle:][: periods % cycle]])
