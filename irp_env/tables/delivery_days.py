"""The calendar: dates that the user gives, and the days on which customers take deliveries."""

import datetime
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import InputError
from ..utils import BoolArray, IntArray
from .cells.dates import DateOrder, iso_date, read_dates
from .cells.table import InputTable
from .cells.weekdays import DAYS_PER_WEEK, Days, read_day_lists
from .files.grid import Grid
from .horizon import Horizon
from .notices import listed, notify

DateLike = str | datetime.date

_RANGE = re.compile(r"\s*\.\.\s*|\s+(?:to|-)\s+")


def read_date(flag: str, date: DateLike, order: DateOrder | None) -> int:
    """Return the day number of a date that the user gave, in any spelling that a table may have."""
    text = str(date)
    table = InputTable(Grid.from_rows(flag, [["date"], [text]]), lambda row: 0)
    days = read_dates(table.column(0), order)
    try:
        table.require_rows()
        table.raise_faults()
    except InputError as error:
        ambiguous = "ambiguous" in str(error)
        fault = "could have the day or the month first" if ambiguous else "is no date"
        raise InputError(f"{flag} {text!r} {fault}. Write it like 2026-01-31.") from None
    return int(days[0])


def read_closed(closed: DateLike | Iterable[DateLike], order: DateOrder | None) -> Days:
    """Read the days on which no one takes deliveries: dates, ranges of dates, or weekdays."""
    weekdays: set[int] = set()
    dates: set[int] = set()
    for given in [closed] if isinstance(closed, str | datetime.date) else closed:
        (days,) = read_day_lists([str(given)])
        if days:
            weekdays |= days.weekdays
            dates |= days.dates
            continue
        ends = [read_date("--closed", end, order) for end in _RANGE.split(str(given), maxsplit=1)]
        if ends[0] > ends[-1]:
            raise InputError(f"--closed {given!r} ends before it starts. Swap the dates.")
        dates.update(range(ends[0], ends[-1] + 1))
    return Days(frozenset(weekdays), frozenset(dates))


def open_days(closed: Sequence[Days], everyone: Days, horizon: Horizon) -> BoolArray:
    """Tell who takes deliveries in which period.

    Args:
        closed: (nodes,) Each site's closed days. The depot's are everyone's.
        everyone: Days on which no one takes deliveries.
        horizon: The periods. One of several days is closed only if all of them are.

    Returns:
        (periods, customers) Whether each customer is open.
    """
    first_day = horizon.first_day
    periods = horizon.periods_ahead
    period_days = horizon.period_days
    days = first_day + np.arange(periods * period_days)
    by_day = closed_on_days(closed, everyone, days)

    if period_days > 1 and by_day.any():
        notify(
            "A period is a week, so a customer is closed only if it is so on all seven days. "
            "Choose the day of each delivery yourself."
        )
    past = sorted(day for day in everyone.dates if day < first_day)
    if past:
        notify(
            f"--closed {listed([iso_date(day) for day in past])} has no effect, as the first "
            f"period starts on {iso_date(first_day)}."
        )
    return np.asarray(~by_day.reshape(periods, period_days, -1).all(axis=1))


def closed_on_days(closed: Sequence[Days], everyone: Days, days: IntArray) -> BoolArray:
    """Return (days, customers) who takes no deliveries, from the arguments of `open_days`."""
    shut = {each: _falls_on(each, days) for each in {*closed, everyone}}
    nobody = shut[closed[0]] | shut[everyone]
    return np.column_stack([shut[each] | nobody for each in closed[1:]])


def _falls_on(days: Days, day_numbers: IntArray) -> BoolArray:
    """Tell which day numbers are among some days."""
    weekdays = (day_numbers - 1) % DAYS_PER_WEEK  # day 1 was a Monday
    return np.isin(weekdays, list(days.weekdays)) | np.isin(day_numbers, list(days.dates))
