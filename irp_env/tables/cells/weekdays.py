"""Lists of days, such as `Sat, Sun`, `Mo-Fr` or `weekends; 2026-12-25`."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from ..files.grid import Value

DAYS_PER_WEEK = 7

_WEEKS = (  # in English, German, French, Spanish, Italian and Dutch, without accents
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
_GROUPS = {
    "weekend": (5, 6),
    "wochenende": (5, 6),
    "weekday": range(5),
    "daily": range(7),
    "all": range(7),
    "everyday": range(7),
    "none": (),
    "never": (),
    "no": (),
}
_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?: 00:00:00)?")
_RANGE = re.compile(r"\s*(?:[-–—]|\b(?:to|through|thru|until|bis|t/m|au|a)\b)\s*")
_SEPARATOR = re.compile(r"[\s,;/|&+.]+|\b(?:and|und|et|en|y|e)\b")
_SHORTEST_NAME = 2
_LONGEST_TEXT = 2000


class Days(NamedTuple):
    """Days of every week, and single dates.

    Attributes:
        weekdays: From 0 for Monday.
        dates: Day numbers.
    """

    weekdays: frozenset[int] = frozenset()
    dates: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.weekdays or self.dates)

    def union(self, other: "Days") -> "Days":
        """Return these days together with others."""
        return Days(self.weekdays | other.weekdays, self.dates | other.dates)


def read_day_lists(values: Iterable[Value]) -> list[Days | None]:
    """Read each value as a list of days, or as `None` if it is none or could be several.

    `Do` is Thursday in German and Sunday in Spanish, so the values are read in the languages that
    fit the most of them.
    """
    values = list(values)
    readings = [[_read_days(value, week.split()) for value in values] for week in _WEEKS]
    failures = [reading.count(None) for reading in readings]
    best = [
        each for each, failed in zip(readings, failures, strict=True) if failed == min(failures)
    ]
    return [days[0] if len(set(days)) == 1 else None for days in zip(*best, strict=True)]


def _read_days(value: Value, week: list[str]) -> Days | None:
    """Read a list of days in one language."""
    text = unicodedata.normalize("NFKD", str(value)[:_LONGEST_TEXT]).casefold()
    text = re.sub(r"[\u0300-\u036f]|(?<=week)-(?=end)|(?<=every) |^n/a$", "", text)
    try:
        dates = {datetime.date.fromisoformat(day).toordinal() for day in _ISO_DATE.findall(text)}
        if re.search(r"\d\s*(\.\.|[-–—]|to)\s*\d", _ISO_DATE.sub("0", text)):
            return None  # a range of dates, of which only the ends would be read
        text = _RANGE.sub("-", _ISO_DATE.sub(" ", text).replace(".", " "))
        words = [word for word in _SEPARATOR.split(text) if word not in ("", "-")]
        weekdays = {day for word in words for day in _weekdays(word, week)}
    except ValueError:
        return None
    return Days(frozenset(weekdays), frozenset(dates))


def _weekdays(word: str, week: list[str]) -> Iterable[int]:
    """Return the days of a name, a range or a word such as `weekend`, or raise `ValueError`."""
    if word.removesuffix("s") in _GROUPS:
        return _GROUPS[word.removesuffix("s")]
    days = [_weekday(name, week) for name in word.split("-")]
    if len(days) != 2:  # Mon-Wed-Fri is a list
        return days
    first, last = days
    return [(first + step) % DAYS_PER_WEEK for step in range((last - first) % DAYS_PER_WEEK + 1)]


def _weekday(name: str, week: list[str]) -> int:
    """Return the one day whose name starts so, or raise `ValueError`."""
    stem = name.removesuffix("s") if len(name) > _SHORTEST_NAME else name  # Sundays, Weds
    (day,) = (day for day, full in enumerate(week) if full.startswith(stem))
    if len(stem) < _SHORTEST_NAME:
        raise ValueError(name)
    return day
