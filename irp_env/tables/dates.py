"""Dates in their usual spellings, as day numbers."""

import datetime
import re
import unicodedata
from typing import Literal

import numpy as np

from ..utils import IntArray
from .grid import Value
from .table import Cells

DateOrder = Literal["dmy", "mdy", "ymd"]

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_MONTHS = (  # in English, German, French, Spanish, Italian and Dutch, without accents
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
_TIME = re.compile(
    r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)? ?([-+]\d\d(:?\d\d)?)?$"
)
_FILLERS = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[\u0300-\u036f]"
)
_WEEK = re.compile(r"(?P<year>\d{4})[-/ ]*(?:w|cw|kw|week) ?(?P<week>\d\d?)")
_WEEK_FIRST = re.compile(r"(?:w|cw|kw|week) ?(?P<week>\d\d?)[-/, ]+(?P<year>\d{4})")
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_FIRST_DAY, _LAST_DAY = (
    datetime.date(1970, 1, 1).toordinal(),
    datetime.date(2099, 12, 31).toordinal(),
)


def read_dates(cells: Cells, order: DateOrder | None) -> IntArray:
    """Each cell's day number, or 0 where it is rejected. Without `order`, the dates must fit just one."""
    readings = {
        each: cells.map(lambda value: _day(value, each), int)
        for each in ([order] if order else _ORDERS)
    }  # noqa: B023
    most = max(np.count_nonzero(days) for days in readings.values())
    fitting = {each: days for each, days in readings.items() if np.count_nonzero(days) == most}
    if (
        most
        and "ymd" in fitting
        and _span(fitting["ymd"]) > min(map(_span, fitting.values())) + 366
    ):
        del fitting["ymd"]  # 29/03/26 and its neighbours are not spread over decades
    days, *rivals = fitting.values()
    if rivals:
        cells.reject_first(
            (days != np.array(rivals)).any(axis=0),
            lambda value: _explain_doubt(value, list(fitting)),
        )
    why = f"is not a date{f' in the order {order}' if order else ''}. Write it like 2026-01-31, or a week like 2026-W05."
    cells.reject(days == 0, why)
    return days


def looks_like_date(value: Value) -> bool:
    return any(_day(value, order) for order in _ORDERS)


def iso_date(day: int) -> str:
    return datetime.date.fromordinal(day).isoformat()


def _span(days: IntArray) -> int:
    return int(np.ptp(days[days > 0]))


def _explain_doubt(value: Value, orders: list[DateOrder]) -> str:
    days = {order: day for order in orders if (day := _day(value, order))}
    choices = [
        f"--date-order {order} if it is {datetime.date.fromordinal(day):%d %B %Y}"
        for order, day in days.items()
    ]
    return f"is ambiguous: the day or the month may come first. Add {', or '.join(choices)}."


def _day(value: Value, order: DateOrder) -> int:
    try:
        day = _parse(unicodedata.normalize("NFKD", str(value)[:80]).casefold(), order).toordinal()
    except (ValueError, OverflowError):
        return 0
    return day if _FIRST_DAY <= day <= _LAST_DAY else 0


def _parse(text: str, order: DateOrder) -> datetime.date:
    """The date as written, whatever the time of day and its zone."""
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):
        return datetime.date.fromordinal(_SERIAL_ZERO + int(serial[1]))
    if week := _WEEK.fullmatch(text) or _WEEK_FIRST.fullmatch(text):
        return datetime.date.fromisocalendar(int(week["year"]), int(week["week"]), 1)
    text = _FILLERS.sub("", _TIME.sub("", text))
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+|[a-z]+", text)
    if len(parts) != 3:
        raise ValueError(text)
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        raise ValueError(text)
    return datetime.date(int(year) + 2000 * (len(year) == 2), _month(month), int(day))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (month,) = (
        number
        for number, names in enumerate(_MONTHS, start=1)
        if len(text) > 2 and f" {text}" in f" {names}"
    )
    return month
