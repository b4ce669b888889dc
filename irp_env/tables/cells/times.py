"""Times of day and lengths of time, in minutes."""

import datetime
import math
import re

import numpy as np

from ...errors import InputError
from ...utils import FloatArray
from ..files.grid import Value
from ..measures import MINUTES, MINUTES_PER_HOUR, Unit, unit_named
from ..notices import notify, quoted
from .headings import split_heading
from .numbers import DecimalMark, read_numbers
from .table import Cells
from .units import Quantities, tidy

MINUTES_PER_DAY = 1440

_CLOCK = re.compile(
    r"(?:1899-12-3[01][ t]|1900-01-01[ t])?"  # the day that spreadsheets give to a bare time
    r"(?P<hours>\d\d?)(?:(?:[:h]|\.(?=\d\d ?[apu]))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d)(?:\.0+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|(?P<clock>uhr|o'clock)|h|hrs)?",
    re.IGNORECASE,
)
_CLOCK_WITHOUT_COLON = re.compile(r"(?P<hours>\d\d?)(?:[.,]?(?P<minutes>[0-5]\d))? ?h?")
_DAY_FRACTION = re.compile(r"0[.,]\d+")
_CLOCK_WORDS = {"noon": 720.0, "midday": 720.0, "midnight": 0.0}
_NO_TIME = (
    *("", "-", "–", "—", "n/a", "any", "any time", "anytime", "none", "always"),
    *("24/7", "24h", "24 h", "24 hours", "24 hrs", "24hrs"),
)
_CLOCK_RANGE = re.compile(r"(?P<start>.+?) ?(?:[-–—]|\bto\b|\bbis\b) ?(?P<end>.+)")
# A spreadsheet in American English saves a typed 0:40 as 12:40:00 AM.
_SAVED_AS_CLOCK = re.compile(r"\d\d?:\d\d:\d\d [AP]M")
_HOURS_AND_MINUTES = re.compile(
    r"(?P<hours>\d{1,5})(?::| ?(?:h|hrs?|hours?) ?)(?P<minutes>[0-5]?\d)"
    r"(?::(?P<seconds>[0-5]\d)(?:\.0+)?)? ?(?:h|hrs?|m|mins?|minutes?)?",
    re.IGNORECASE,
)
_NUMBER_AND_WORD = re.compile(r"(?P<number>[-+]?[\d.,]+) ?(?P<word>[^\W\d]+\.?)")
_LONGEST_TEXT = 40


def read_departure(departure: object) -> float:
    """Return the minutes from midnight to a time of day."""
    minutes = _clock_minutes(str(departure))
    if math.isnan(minutes):
        raise InputError(f"The departure {departure!r} is no time of day. Write it like 06:30.")
    return minutes


def as_time(minutes: float) -> datetime.time:
    """Return the time of day that is some minutes after midnight."""
    return (datetime.datetime.min + datetime.timedelta(seconds=round(60 * minutes))).time()


def is_time_of_day(value: Value) -> bool:
    """Tell whether a cell is written like 13:30 or 1 pm."""
    return not math.isnan(_clock_minutes(value))


def is_duration(value: Value) -> bool:
    """Tell whether a cell is written like 1:30 or 1 h 30."""
    return not math.isnan(_hours_and_minutes(value))


def is_no_time(value: Value) -> bool:
    """Tell whether a cell is blank, or says that any time will do."""
    return str(value).casefold() in _NO_TIME


def read_times_of_day(cells: Cells) -> FloatArray:
    """Read cells that can only be times of day, as minutes from midnight. Blank ones are NaN."""
    minutes = cells.map(_time_of_day, float)
    blank = cells.map(is_no_time, bool)
    cells.reject(np.isnan(minutes) & ~blank, "is no time of day. Write it like 08:30.")
    minutes[blank] = np.nan

    guessed = np.flatnonzero(~np.isnan(minutes) & ~cells.map(is_time_of_day, bool))
    if len(guessed):
        example = cells.distinct[cells.value_index[guessed[0]]]
        time = as_time(minutes[guessed[0]])
        notify(f"{cells.table.name}: read {quoted(example)} as the time of day {time:%H:%M}.")
    return minutes


def is_time_range(value: Value) -> bool:
    """Tell whether a cell is one stretch of a day, like 08:00-17:00."""
    return not any(math.isnan(_time_of_day(end)) for end in _range_ends(value))


def split_time_ranges(cells: Cells) -> tuple[Cells, Cells]:
    """Return the starts and the ends of cells like 08:00-17:00. Any others become blank."""
    ranges = [_range_ends(value) if is_time_range(value) else ("", "") for value in cells.distinct]
    starts, ends = zip(*ranges, strict=True)
    return cells.with_values(list(starts)), cells.with_values(list(ends))


def _range_ends(value: Value) -> tuple[str, str]:
    """Split a cell at its dash. One that has none gives two empty texts."""
    ends = _CLOCK_RANGE.fullmatch(_text(value))
    return (ends["start"], ends["end"]) if ends else ("", "")


def read_durations(cells: Cells, heading: Value, decimal: DecimalMark | None) -> Quantities:
    """Read lengths of time such as `1:30`, `1 h 30`, `1.5 h` or `90`.

    Returns:
        Minutes, with NaN for blank cells. A bare number is in the heading's unit. If that names
        none, it stays as it is, and the result has no unit.
    """
    spelled_out = cells.map(_hours_and_minutes, float)
    saved = next((value for value in cells.distinct if _SAVED_AS_CLOCK.fullmatch(str(value))), None)
    if saved is not None:
        length = _hours_and_minutes(saved)
        notify(f"{cells.table.name}: took {quoted(saved)} as a length of {length:g} minutes.")
    parts = [_number_and_unit(value) for value in cells.distinct]
    numbers = read_numbers(cells.with_values([number for number, _ in parts]), decimal)
    sizes = np.array([unit.size if unit else np.nan for _, unit in parts])[cells.value_index]

    unit = heading_time_unit(cells, heading)
    bare = np.isnan(sizes) & ~np.isnan(numbers)
    sizes[bare] = unit.size if unit else 1.0
    minutes = np.where(np.isnan(spelled_out), tidy(numbers * sizes), spelled_out)
    cells.reject(minutes < 0, "is negative. Correct it.")

    if unit is None and (bare & (numbers > 0)).any():
        in_other_units = {each.symbol for _, each in parts if each and each != MINUTES}
        if in_other_units:
            cells.reject_first(
                bare & (numbers > 0),
                f"has no unit, while other cells are in {' or '.join(sorted(in_other_units))}. "
                "Write the unit in each cell, or in the heading for those that have none.",
            )
        return Quantities(minutes, None)
    return Quantities(minutes, MINUTES)


def read_clock_times(cells: Cells) -> FloatArray:
    """Read the cells that are written like 13:30, as minutes from midnight. Others are NaN."""
    return cells.map(_clock_minutes, float)


def read_due_minutes(
    cells: Cells, heading: Value, decimal: DecimalMark | None, departure: float
) -> FloatArray:
    """Read times of day, or lengths of time, as minutes from the vehicles' departure."""
    clock = read_clock_times(cells) - departure
    on_clock = ~np.isnan(clock)
    cells.reject(
        clock < 0, "is before the vehicles leave. Correct it, or set an earlier --departure."
    )
    others = cells.with_values(["" if is_time_of_day(each) else each for each in cells.distinct])
    return np.where(on_clock, clock, read_durations(others, heading, decimal).values)


def time_unit(unit: Unit | None) -> Unit | None:
    """Return a unit if it is one of time. Among times, `m` is minutes."""
    if unit is not None and unit.symbol == "m":
        return MINUTES
    return unit if unit is not None and unit.kind == "time" else None


def heading_time_unit(cells: Cells, heading: Value) -> Unit | None:
    """Return the unit of time that a heading names, and refuse any other unit."""
    parts = split_heading(heading)
    for unit in parts.per:
        if unit.kind != "time":
            raise cells.table.header_error(
                f"{quoted(heading)} counts by {unit}, but must be a whole length of time. "
                "Convert it."
            )
    # In "Hours per day" the unit is hours, and in "Time (days)" it is days.
    named = parts.unit or next(iter(parts.per), None)
    if named is not None and time_unit(named) is None:
        raise cells.table.header_error(
            f"{quoted(heading)} is in {named}, but must be a length of time. Give it in minutes."
        )
    if parts.unit is None and re.search(r"per |/|daily", str(heading), re.IGNORECASE):
        return None
    return time_unit(named)


def _text(value: Value) -> str:
    """Return a cell as short text with single spaces."""
    return " ".join(str(value)[:_LONGEST_TEXT].split())


def _hours_and_minutes(value: Value) -> float:
    """Return the minutes in a length of time like 1:30 or 1 h 30, or NaN for anything else."""
    if _SAVED_AS_CLOCK.fullmatch(_text(value)):
        return _clock_minutes(value)
    time = _HOURS_AND_MINUTES.fullmatch(_text(value))
    return _minutes(int(time["hours"]), time) if time else math.nan


def _number_and_unit(value: Value) -> tuple[Value, Unit | None]:
    """Split a cell like `1.5 h`. One like 1:30 holds no plain number, and so becomes blank."""
    if is_duration(value):
        return "", None
    parts = _NUMBER_AND_WORD.fullmatch(_text(value))
    unit = time_unit(unit_named(parts["word"])) if parts else None
    return (parts["number"], unit) if parts and unit else (value, None)


def _clock_minutes(value: Value) -> float:
    """Return the minutes from midnight to a time like 13:30 or 1 pm, or NaN for anything else."""
    text = _text(value)
    clock = _CLOCK.fullmatch(text)
    if not clock or not (clock["minutes"] or clock["half"] or clock["clock"]):
        return _CLOCK_WORDS.get(text.casefold(), math.nan)
    hours = int(clock["hours"])
    latest_hour = 12 if clock["half"] else 24
    if hours > latest_hour:
        return math.nan
    if clock["half"]:
        hours %= 12
        if clock["half"].lower() == "p":
            hours += 12
    return _minutes(hours, clock)


def _time_of_day(value: Value) -> float:
    """Like `_clock_minutes`, but also for 8, 0830, 8.30 and a spreadsheet's 0.354167."""
    text = _text(value)
    if is_time_of_day(text):
        return _clock_minutes(text)
    if _DAY_FRACTION.fullmatch(text):
        return round(float(text.replace(",", ".")) * MINUTES_PER_DAY)
    clock = _CLOCK_WITHOUT_COLON.fullmatch(text)
    if not clock or re.search(r"[.,](25|50)", text):  # 8.50 may be half past eight
        return math.nan
    minutes = _minutes(int(clock["hours"]), clock)
    return minutes if minutes <= MINUTES_PER_DAY else math.nan


def _minutes(hours: int, time: re.Match[str]) -> float:
    """Add up some hours, and the minutes and seconds of a matched time."""
    seconds = int(time.groupdict().get("seconds") or 0)
    return MINUTES_PER_HOUR * hours + int(time["minutes"] or 0) + seconds / 60
