"""How every form of a plan writes its dates, times, amounts and units, and users' own text."""

import datetime
import math
import re

from irp_env import Network
from irp_env.routing import Trip

LEAST_WAIT_SHOWN = 5
"""The minutes from which a wait is worth a word."""

_MINUTES_IN_AN_HOUR = 60
_DAYS_IN_A_WEEK = 7
_LINE_BREAK = re.compile(r",? ?[\r\n]+")
# Controls, what XML cannot hold, and the marks that would turn round the text after a name.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)


def printable(text: str) -> str:
    """A user's text on one line, with nothing that a terminal or a document would obey."""
    one_line = _LINE_BREAK.sub(", ", text.strip())
    return " ".join(_UNPRINTABLE.sub(" ", one_line).split())


def site_name(network: Network, node: int) -> str:
    """The name of the depot, which is node 0, or of a customer."""
    return printable(network.labels[node])


def site_address(network: Network, node: int) -> str:
    """A site's address on one line, which is empty if it is not known."""
    return printable(network.presentation.address_of(node))


def vehicle_name(network: Network, vehicle: int) -> str:
    """Such as `Vehicle 2 (van)`."""
    return printable(network.fleet.describe(vehicle))


def distance_unit(network: Network) -> str:
    """The unit of the network's distances, which is empty if it is not known."""
    return printable(network.presentation.distance_unit) or ("km" if network.geographic else "")


def quantity_unit(network: Network) -> str:
    """The unit of what is delivered, which is empty if it is not known."""
    return printable(network.presentation.quantity_unit)


def heading(name: str, unit: str) -> str:
    """A column's name, with its unit if it has one."""
    return f"{name} ({unit})" if unit else name


def amount(value: float, unit: str = "") -> str:
    """A number to at most two decimals, with its unit if it has one."""
    return f"{round(value, 2):z,.15g} {unit}".rstrip()


def distance_text(network: Network, distance: float) -> str:
    """Such as `41.5 miles`."""
    return f"{distance:,.1f} {distance_unit(network)}".rstrip()


def percent(risk: float) -> str:
    """A risk as text. A forecast is never certain, so the ends are shown as bounds."""
    if risk < 0.01:
        return "<1%"
    if risk > 0.99:
        return ">99%"
    return f"{risk:.0%}"


def iso_date(date: datetime.date | None) -> str | None:
    """A date as programs read it, if there is one."""
    return None if date is None else date.isoformat()


def period_name(network: Network, period: int = 0) -> str:
    """Such as `Monday 2026-03-02`, for a period from 0. It is empty if there are no dates."""
    date = network.presentation.date_of(period)
    if date is None:
        return ""
    day = f"{date:%A} {date}"
    days = network.presentation.period_days
    if days == 1:
        return day
    return f"Week from {day}" if days == _DAYS_IN_A_WEEK else f"{days} days from {day}"


def has_clock(network: Network) -> bool:
    """Whether the network's times can be given as times of day."""
    return network.presentation.departure is not None


def time_text(network: Network, time: float) -> str:
    """A time on the clock if the departure is known, or else since the vehicles first left."""
    presentation = network.presentation
    if not has_clock(network):
        return duration_text(network, time)
    days, clock = presentation.clock(time)
    if days == 0:
        return clock
    return f"{clock} next day" if days == 1 else f"{clock} on day {days + 1:,}"


def moment_text(network: Network, time: float) -> str:
    """A time within a sentence: `at 06:30`, `after 2 h 05 min`, or `at 125` in an unknown unit."""
    if has_clock(network) or not network.presentation.is_in_minutes:
        return f"at {time_text(network, time)}"
    return f"after {duration_text(network, time)}" if time else "at the start"


def departure_text(network: Network, trip: Trip) -> str:
    """When a trip leaves. A wait at its first stop may be spent at the depot."""
    wait = trip.arrivals[0] - trip.reached[0]
    if has_clock(network) and wait >= LEAST_WAIT_SHOWN:
        latest = time_text(network, math.floor(trip.departure + wait))
        return f"between {time_text(network, trip.departure)} and {latest}"
    return moment_text(network, trip.departure)


def duration_text(network: Network, time: float) -> str:
    """Such as `2 h 05 min`, or a plain number if times are not known to be minutes."""
    if not network.presentation.is_in_minutes:
        return amount(time, printable(network.presentation.time_unit))
    hours, minutes = divmod(math.floor(time + 0.5), _MINUTES_IN_AN_HOUR)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def has_shift(network: Network, vehicle: int) -> bool:
    """Whether a shift ends a vehicle's day, rather than the depot's closing or nothing at all."""
    shift = network.fleet.type_of(vehicle).shift
    return shift not in (math.inf, network.presentation.depot_closes)


def end_of_day_text(network: Network, vehicle: int) -> str:
    """A sentence on when a vehicle must be back, or nothing if it may be at any time."""
    shift = network.fleet.type_of(vehicle).shift
    if shift == math.inf:
        return ""
    event = "The shift ends" if has_shift(network, vehicle) else "The depot closes"
    return f"{event} {moment_text(network, shift)}."


def departure_hint(network: Network) -> str:
    """A sentence on how to get times of day, if only the departure is missing for them."""
    if has_clock(network) or not network.presentation.is_in_minutes:
        return ""
    return "For times of day, plan with --departure HH:MM."


def window_text(network: Network, stop: int) -> str:
    """When unloading may start at a stop, or nothing if it may at any time."""
    earliest = network.earliest_time[stop - 1]
    due = network.due_time[stop - 1]
    if not math.isfinite(due):
        return f"from {time_text(network, earliest)}" if earliest else ""
    if not earliest and network.presentation.is_in_minutes:
        return f"by {time_text(network, due)}"
    return f"{time_text(network, earliest)} to {time_text(network, due)}"
