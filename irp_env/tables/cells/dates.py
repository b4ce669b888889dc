"""Dates in their usual spellings, as day numbers.

The cells are read with day, month and year in each order. The order that fits the most cells is
taken, and if two fit equally and disagree, the user must choose.
"""

import datetime
import re
import unicodedata
from functools import lru_cache, partial
from typing import Literal

import numpy as np

from ...utils import IntArray
from ..files.grid import Value
from .table import Cells

DateOrder = Literal["dmy", "mdy", "ymd"]

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_NO_DAY = 0
_FIRST_DAY = datetime.date(1970, 1, 1).toordinal()
_LAST_DAY = datetime.date(2099, 12, 31).toordinal()
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
_LONGEST_YEAR = 366
_A_LEAP_YEAR = 2024
_LONGEST_TEXT = 80
_SHORTEST_MONTH_NAME = 3

_MONTH_NAMES = (  # in English, German, French, Spanish, Italian and Dutch, without accents
    "january januar janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_PERIOD_WORDS = ("day", "daily", "week", "weekly", "month", "monthly", "q", "qtr", "year")
_SERIAL_NUMBER = re.compile(r"(?P<days>\d{5})([.,]\d+)?")
_YEAR_THEN_WEEK = re.compile(r"(?P<year>\d{4})[-/ ]*(?:w|cw|kw|week) ?(?P<week>\d\d?)")
_WEEK_THEN_YEAR = re.compile(r"(?:w|cw|kw|week) ?(?P<week>\d\d?)[-/, ]+(?P<year>\d{4})")
_YEAR_THEN_MONTH = re.compile(r"\d{4}[-_. ]\w+")
_UNSEPARATED = re.compile(r"(\d{4})(\d\d)(\d\d)")
_TIME_OF_DAY = re.compile(
    r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?"
    r" ?(z|utc|gmt)? ?([-+]\d\d(:?\d\d)?)?$"  # the zone
)
_FILLERS = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|(?<=\d)(st|nd|rd|th)\b"
    r"|\b(of|de)\b"
    r"|[\u0300-\u036f]"  # accents, once they are apart from their letters
)


def read_dates(cells: Cells, order: DateOrder | None) -> IntArray:
    """Return each cell's day number, or 0 where it is rejected. `None` infers the order."""
    readings = _best_readings(cells, _ORDERS if order is None else (order,))
    days, *rivals = readings.values()
    if rivals:
        disputed = (days != np.array(rivals)).any(axis=0)
        cells.reject_first(disputed, partial(_explain_ambiguity, orders=list(readings)))

    in_order = "" if order is None else f" in the order {order}"

    def explain(value: Value) -> str:
        """Say why a cell is no date."""
        if lacks_year(value):
            return "has no year. Write it like 2026-01-31. In a pivot table, ungroup the dates."
        return f"is not a date{in_order}. Write it like 2026-01-31, or a week like 2026-W05."

    cells.reject(days == _NO_DAY, explain)
    return days


@lru_cache(maxsize=4096)
def looks_like_date(value: Value) -> bool:
    """Tell whether a cell is a date in any order."""
    return any(_day_number(value, order) != _NO_DAY for order in _ORDERS)


def lacks_year(value: Value) -> bool:
    """Tell whether a cell is a day and a month's name, such as `1-Sep`."""
    return any(map(str.isalpha, str(value))) and looks_like_date(f"{value} {_A_LEAP_YEAR}")


def month_named(text: str) -> datetime.date | None:
    """Return the first day of the month that a text such as `Sep 2026` or `2026-09` names."""
    numbered = _YEAR_THEN_MONTH.fullmatch(text.strip())
    if not numbered and not re.search(r"\d{4}", text):  # `Sep 26` may be a day
        return None
    day = _day_number(f"{numbered[0]}-1" if numbered else f"1 {text}", "dmy")
    return None if day == _NO_DAY else datetime.date.fromordinal(day)


def names_a_period(value: Value) -> bool:
    """Tell whether a cell is a date, or a longer period such as `Sep`, `Week 3` or `Q1 2026`."""
    text = unicodedata.normalize("NFKD", str(value)[:_LONGEST_TEXT]).casefold()
    words = re.findall(r"[^\W\d_]+", text)
    if not words:
        return looks_like_date(value) or bool(re.fullmatch(r"\d{4}([-/]\d\d?)?", text))
    if any(map(_months, words)) and re.search(r"(?<!\d)\d\d?(?!\d)", text):
        return looks_like_date(value)  # with a day, as in `31 Sep`, it is meant as a date
    return looks_like_date(value) or all(word in _PERIOD_WORDS or _months(word) for word in words)


def iso_date(day: int) -> str:
    """Write a day number like 2026-01-31."""
    return datetime.date.fromordinal(int(day)).isoformat()


def _best_readings(cells: Cells, orders: tuple[DateOrder, ...]) -> dict[DateOrder, IntArray]:
    """Return the cells' day numbers under each of the orders that fit the most cells."""
    readings = {order: cells.map(partial(_day_number, order=order), int) for order in orders}
    fitted = {order: np.count_nonzero(days) for order, days in readings.items()}
    most = max(fitted.values())
    best = {order: readings[order] for order in orders if fitted[order] == most}
    if most and "ymd" in best:
        # With the year first, 29/03/26 and its neighbours would be spread over decades.
        spans = {order: np.ptp(days[days != _NO_DAY]) for order, days in best.items()}
        if spans["ymd"] > min(spans.values()) + _LONGEST_YEAR:
            del best["ymd"]
    return best


def _explain_ambiguity(value: Value, orders: list[DateOrder]) -> str:
    """Give each meaning of a date, with the flag that chooses it."""
    choices = []
    for order in orders:
        day = _day_number(value, order)
        if day != _NO_DAY:
            date = datetime.date.fromordinal(day)
            choices.append(f"--date-order {order} if it is {date:%d %B %Y}")
    return f"is ambiguous: the day or the month may come first. Add {', or '.join(choices)}."


def _day_number(value: Value, order: DateOrder) -> int:
    """Return a cell's day number, or `_NO_DAY` if it is no plausible date."""
    text = unicodedata.normalize("NFKD", str(value)[:_LONGEST_TEXT]).casefold()
    try:
        day = _parse_date(text, order).toordinal()
    except (ValueError, OverflowError):
        return _NO_DAY
    return day if _FIRST_DAY <= day <= _LAST_DAY else _NO_DAY


def _parse_date(text: str, order: DateOrder) -> datetime.date:
    """Return the date as written, whatever the time of day and its zone, or raise `ValueError`."""
    serial = _SERIAL_NUMBER.fullmatch(text)
    if serial:
        return datetime.date.fromordinal(_SPREADSHEET_EPOCH + int(serial["days"]))
    week = _YEAR_THEN_WEEK.fullmatch(text) or _WEEK_THEN_YEAR.fullmatch(text)
    if week:
        return datetime.date.fromisocalendar(int(week["year"]), int(week["week"]), day=1)

    text = _FILLERS.sub("", _TIME_OF_DAY.sub("", text))
    unseparated = _UNSEPARATED.fullmatch(text)
    parts = list(unseparated.groups()) if unseparated else re.findall(r"\d+|[a-z]+", text)
    part_for = dict(zip(_evident_order(parts, order), parts, strict=True))
    return datetime.date(_year(part_for["y"]), _month(part_for["m"]), int(part_for["d"]))


def _evident_order(parts: list[str], assumed: DateOrder) -> DateOrder:
    """Return the order that a full year or a month's name shows, and otherwise the assumed one."""
    first, second, third = parts  # any other number of parts is a ValueError, as it should be
    if len(first) == 4 and first.isdigit():
        return "ymd"
    if first.isalpha():
        return "mdy"
    if second.isalpha() and (assumed == "mdy" or len(third) == 4):
        return "dmy"
    return assumed


def _year(text: str) -> int:
    """Read a year of four digits, or one of two in this century."""
    if len(text) == 4:
        return int(text)
    if len(text) == 2:
        return 2000 + int(text)
    raise ValueError(text)


def _month(text: str) -> int:
    """Read a month's number, or the start of a name that only one month has."""
    if text.isdigit():
        return int(text)
    (month,) = _months(text)  # any other number of them is a ValueError
    return month


def _months(text: str) -> list[int]:
    """Return the months that have a name which starts so."""
    if len(text) < _SHORTEST_MONTH_NAME:
        return []
    return [month for month, names in enumerate(_MONTH_NAMES, 1) if f" {text}" in f" {names}"]
