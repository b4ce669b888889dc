"""Due and unloading times, in minutes."""

import math
import re

import numpy as np

from ...errors import InputError
from ...utils import FloatArray
from ..files.grid import Value
from .numbers import DecimalMark, read_numbers
from .table import Cells, InputTable

MINUTES_PER_HOUR = 60

_CLOCK = re.compile(
    r"(?P<hours>\d\d?)(?:[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_HOURS = re.compile(r"\b(h|hrs?|hours?)\b")
_SECONDS = re.compile(r"\b(s|secs?|seconds?)\b")


def read_departure(departure: object) -> float:
    """Return the minutes from midnight to a time of day."""
    minutes = _clock_minutes(str(departure))
    if math.isnan(minutes):
        raise InputError(f"The departure {departure!r} is no time of day. Write it like 06:30.")
    return minutes


def read_minutes(
    table: InputTable, column: int, decimal: DecimalMark | None, start: float | None
) -> FloatArray:
    """Read a column of times.

    Args:
        table: The table of sites.
        column: The column. Its numbers are minutes, unless its heading gives another unit.
        decimal: The decimal mark of ambiguous numbers.
        start: The minute of the day from which a time like 10:30 counts. `None` rejects those.

    Returns:
        (rows,) Minutes, with NaN for blank cells.
    """
    cells = table.column(column)
    minutes = cells.map(_clock_minutes, float)
    on_clock = ~np.isnan(minutes)
    if start is None:
        cells.reject_first(
            on_clock, "is a time of day. Say when the vehicles leave, as in --departure 06:00."
        )
    else:
        minutes -= start
        cells.reject(
            minutes < 0, "is before the vehicles leave. Correct it, or set an earlier --departure."
        )

    numbers = read_numbers(Cells(table, table.rows[~on_clock], column), decimal)
    minutes[~on_clock] = _minutes_per_unit(table.headings[column]) * numbers
    cells.reject(minutes < 0, "is negative. Correct it.")
    return minutes


def _minutes_per_unit(heading: Value) -> float:
    """Return the length of the unit that a heading names, which is by default a minute."""
    words = str(heading).casefold().replace("_", " ")
    if _HOURS.search(words):
        return MINUTES_PER_HOUR
    if _SECONDS.search(words):
        return 1 / 60
    return 1


def _clock_minutes(value: Value) -> float:
    """Return the minutes from midnight to a time like 13:30 or 1 pm, or NaN for anything else."""
    clock = _CLOCK.fullmatch(" ".join(str(value).split()))
    if not clock or not (clock["minutes"] or clock["half"]):
        return math.nan
    hours = int(clock["hours"])
    latest_hour = 12 if clock["half"] else 24
    if hours > latest_hour:
        return math.nan
    if clock["half"]:
        hours %= 12
        if clock["half"].lower() == "p":
            hours += 12
    return MINUTES_PER_HOUR * hours + int(clock["minutes"] or 0) + int(clock["seconds"] or 0) / 60
