"""The times of day of readings and deliveries, and their order where those do not give it."""

import re

import numpy as np

from ...utils import FloatArray, IntArray
from ..cells.table import Cells
from ..cells.times import MINUTES_PER_DAY, read_times_of_day
from ..files.grid import Value

_CLOCK = re.compile(r"(?<![\d:])\d\d?:\d\d(:\d\d)?( ?[ap]\.?m)?", re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"\d{5}[.,](?P<decimals>\d+)")


def read_day_fractions(dates: Cells, time_column: int | None) -> FloatArray:
    """Return the share of its day that had passed at each record, or NaN where it has no time.

    The time stands in a column of its own, or after the date.
    """
    if time_column is None:
        cells = dates.with_values([_time_in(value) for value in dates.distinct])
    else:
        table = dates.table
        is_long = dates.rows.shape == table.rows.shape and dates.rows.flat[0] != table.header_row
        cells = table.column(time_column) if is_long else table.block(time_column)
    fractions = read_times_of_day(cells) / MINUTES_PER_DAY
    # Spreadsheets and pandas write a bare date as its midnight.
    return fractions if np.nansum(fractions) else np.full_like(fractions, np.nan)


def in_order(sites: IntArray, times: FloatArray) -> IntArray:
    """Return the indices that sort records by site and time, and ties in the table's direction."""
    by_site = np.argsort(sites, kind="stable")
    steps = np.diff(times[by_site])[np.diff(sites[by_site]) == 0]
    direction = -1 if np.sign(steps).sum() < 0 else 1
    return np.lexsort((direction * np.arange(len(sites)), times, sites))


def spread_over_days(days: IntArray, levels: FloatArray) -> FloatArray:
    """Return times for one site's readings that have only dates, in order.

    A day's last reading is at its end, and any others divide it evenly. A rise takes no time, as
    those are the readings before and after a refill.
    """
    is_first = np.diff(days, prepend=0) > 0
    steps = np.cumsum(is_first | (np.diff(levels, prepend=0.0) <= 0))
    first = np.searchsorted(days, days, side="left")
    last = np.searchsorted(days, days, side="right") - 1
    return np.asarray(days + (steps - steps[first] + 1) / (steps[last] - steps[first] + 1))


def _time_in(date: Value) -> str:
    """Return the time of day in a cell such as `2026-01-31 06:30` or `46053.27`, if it has one."""
    serial = _SERIAL_NUMBER.fullmatch(str(date))
    if serial:
        minutes = round(float(f"0.{serial['decimals']}") * MINUTES_PER_DAY)
        return "{}:{:02}".format(*divmod(minutes, 60))
    clock = _CLOCK.search(str(date))
    return clock[0] if clock else ""
