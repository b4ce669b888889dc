"""Due and unloading times, in minutes."""

import math
import re

import numpy as np

from ..errors import InputError
from ..utils import FloatArray
from .grid import Value
from .numbers import DecimalMark, read_numbers
from .table import Cells, Table

_CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d))?)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_MINUTES_IN = {r"\b(h|hrs?|hours?)\b": 60.0, r"\b(s|secs?|seconds?)\b": 1 / 60}


def read_departure(departure: object) -> float:
    if math.isnan(minutes := _clock_minutes(str(departure))):
        raise InputError(f"The departure {departure!r} is no time of day. Write it like 06:30.")
    return minutes


def read_minutes(
    table: Table, column: int, decimal: DecimalMark | None, start: float | None
) -> FloatArray:
    """Numbers are minutes unless the heading says otherwise. Times like 10:30 are counted from `start`."""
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
    heading = str(table.headings[column]).casefold().replace("_", " ")
    unit = next((size for words, size in _MINUTES_IN.items() if re.search(words, heading)), 1.0)
    minutes[~on_clock] = (
        unit * read_numbers({"": Cells(table, table.rows[~on_clock], column)}, decimal)[""]
    )
    cells.reject(minutes < 0, "is negative. Correct it.")
    return minutes


def _clock_minutes(value: Value) -> float:
    clock = _CLOCK.fullmatch(" ".join(str(value).split()))
    if not clock or not (clock[2] or clock[4]) or int(clock[1]) > (12 if clock[4] else 24):
        return math.nan
    hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
    return 60 * hours + int(clock[2] or 0) + int(clock[3] or 0) / 60
