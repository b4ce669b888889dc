"""What people need to read a plan, and the simulation ignores: dates, addresses and units."""

import dataclasses
import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from .errors import FieldError, InputError
from .utils import count, number, require_choice

MINUTES = "minutes"
"""The `time_unit` in which a plan's times can be shown on the clock."""

_FIELD = "presentation"
_UNITS = ("distance_unit", "quantity_unit", "time_unit")
_MOST_DAYS_IN_A_PERIOD = 366
_LAST_YEAR = 3000  # so that the longest horizon ends within the calendar


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """How a network's periods, times, sites and amounts are shown. No result depends on it.

    Example:
        >>> Presentation(start_date="2026-03-02", departure="06:30", distance_unit="miles")

    Attributes:
        start_date: The first day of the first period, as a date or as text like `2026-03-02`.
        period_days: The days in a period: 1, or 7 for weeks.
        departure: The time of day at which vehicles leave, which is the network's time 0, as a
            time or as text like `06:30`.
        depot_closes: The network's time at which the depot closes, to tell the shifts that end
            for that reason from those that were set. It is the shifts that limit the routes.
        addresses: (nodes,), the depot's first, or none. One that is not known is empty.
        distance_unit: As it is written after a number: `km`, `miles`, `metres` or `minutes`.
        quantity_unit: Likewise, such as `litres`.
        time_unit: Likewise. It is `minutes` if there is a `departure`, and for tables.

    Raises:
        InputError: A field is wrong.
    """

    start_date: datetime.date | None = None
    period_days: int = 1
    departure: datetime.time | None = None
    depot_closes: float | None = None
    addresses: Sequence[str] = ()
    distance_unit: str = ""
    quantity_unit: str = ""
    time_unit: str = ""

    def __post_init__(self) -> None:
        try:
            vars(self).update(_checked(vars(self)))
        except InputError as error:
            raise FieldError(str(error), _FIELD) from None

    def __bool__(self) -> bool:
        """Whether anything is set."""
        return self != NO_PRESENTATION

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed.

        Args:
            **changes: New values, by the names of the fields.

        Returns:
            The copy.

        Raises:
            InputError: There is no such field, or a value is wrong.
        """
        for name in changes:
            require_choice("field of a presentation:", name, list(vars(self)))
        return dataclasses.replace(self, **changes)

    def date_of(self, period: int) -> datetime.date | None:
        """The first day of a period.

        Args:
            period: The period, counted from 0.

        Returns:
            The day, or `None` if there is no `start_date`.
        """
        if self.start_date is None:
            return None
        return self.start_date + datetime.timedelta(days=int(period) * self.period_days)

    @property
    def is_in_minutes(self) -> bool:
        """Whether the network's times are known to be minutes."""
        return self.time_unit == MINUTES

    def clock(self, time: float) -> tuple[int, str]:
        """Read the clock at one of the network's times, to the nearest minute.

        Args:
            time: Minutes since the departure, which is taken to be at midnight if it is not set.

        Returns:
            How many midnights have passed, and the time of day, such as `06:30`.
        """
        start = self.departure or datetime.time()
        minutes = 60 * start.hour + start.minute + start.second / 60 + time
        hours, minute = divmod(math.floor(minutes + 0.5), 60)
        days, hour = divmod(hours, 24)
        return days, f"{hour:02}:{minute:02}"

    def address_of(self, node: int) -> str:
        """A site's address.

        Args:
            node: 0 for the depot, or a customer's number.

        Returns:
            The address, which is empty if it is not known.
        """
        return self.addresses[node] if self.addresses else ""

    def to_dict(self) -> dict[str, Any]:
        """The fields that are set, in the types that JSON has."""
        defaults = vars(NO_PRESENTATION)
        content = {name: value for name, value in vars(self).items() if value != defaults[name]}
        if self.start_date is not None:
            content["start_date"] = self.start_date.isoformat()
        if self.departure is not None:
            content["departure"] = self.departure.isoformat()
        if self.addresses:
            content["addresses"] = list(self.addresses)
        return content


def checked_presentation(given: object, nodes: int) -> Presentation:
    """A network's presentation, from one, from a dictionary of its fields or from `None`.

    Raises:
        InputError: It is something else, or its addresses do not fit the sites.
    """
    if given is None:
        return NO_PRESENTATION
    if isinstance(given, dict):
        try:
            given = NO_PRESENTATION.replace(**given)
        except InputError as error:
            raise FieldError(str(error), _FIELD) from None
    if not isinstance(given, Presentation):
        raise FieldError(f"presentation must be a Presentation, not {given!r}.", _FIELD)
    if given.addresses and len(given.addresses) != nodes:
        raise FieldError(
            f"There are {len(given.addresses)} addresses for {nodes} nodes. Give one for each, "
            "the depot's first.",
            _FIELD,
        )
    return given


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    """A presentation's fields in the form in which it keeps them."""
    checked: dict[str, Any] = {
        "start_date": _date(given["start_date"]),
        "period_days": count("period_days", given["period_days"], high=_MOST_DAYS_IN_A_PERIOD),
        "departure": _time(given["departure"]),
        "depot_closes": _closing_time(given["depot_closes"]),
        "addresses": _addresses(given["addresses"]),
    }
    for name in _UNITS:
        if not isinstance(given[name], str):
            raise InputError(f"{name} must be text, not {given[name]!r}.")
    if checked["departure"] is not None:
        if given["time_unit"] not in ("", MINUTES):
            raise InputError(
                f"With a departure, times are minutes, not {given['time_unit']}. "
                "Leave out the departure or the time_unit."
            )
        checked["time_unit"] = MINUTES
    return checked


def _date(given: Any) -> datetime.date | None:
    if given is None:
        return None
    try:
        day = datetime.datetime.fromisoformat(str(given)).date()
    except ValueError:
        raise InputError(f"The date {given!r} is no date. Write it like 2026-03-02.") from None
    if day.year > _LAST_YEAR:
        raise InputError(f"The date {day} is after the year {_LAST_YEAR}. Correct it.")
    return day


def _time(given: Any) -> datetime.time | None:
    if given is None:
        return None
    text = str(given)
    try:
        hours, rest = text.split(":", 1)
        return datetime.time.fromisoformat(f"{hours:0>2}:{rest}").replace(tzinfo=None)
    except ValueError:
        message = f"The departure {given!r} is no time of day. Write it like 06:30."
        raise InputError(message) from None


def _closing_time(given: Any) -> float | None:
    return None if given in (None, math.inf) else number("depot_closes", given)


def _addresses(given: Any) -> tuple[str, ...]:
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        raise InputError(f"addresses must be a list with the depot's first, not {given!r}.")
    addresses = tuple("" if address is None else str(address) for address in given)
    return addresses if any(addresses) else ()


NO_PRESENTATION = Presentation()
