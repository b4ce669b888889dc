"""What a dispatcher must hear about a plan before it is driven."""

from collections.abc import Sequence

from irp_env import Network
from irp_env.routing import Trip
from irp_env.utils import TOLERANCE

from .wording import duration_text, has_shift, period_name, vehicle_name

LONGEST_DAY_HOURS = 13
"""From here on, a day with no shift set gets a notice."""

_MOST_VEHICLES_NAMED = 5


def next_open_period(network: Network) -> int | None:
    """The first period, from 0, in which anyone takes deliveries, if there is one."""
    is_open = network.open_days.any(axis=1)
    return int(is_open.argmax()) if is_open.any() else None


def closed_notice(network: Network) -> str:
    """Say that no one takes deliveries in the first period and when they next do, if it is so."""
    reopening = next_open_period(network)
    if reopening == 0:
        return ""
    closed = f"No one takes deliveries {_when(network, 0)}"
    if reopening is not None:
        return f"{closed}. The next deliveries can be made {_when(network, reopening)}."
    return f"{closed}, nor at any time in the plan's horizon. Check the closed days."


def is_too_long(network: Network, trip: Trip) -> bool:
    """Whether a trip ends a longer day than a driver may work, because no shift limits it."""
    return (
        network.presentation.is_in_minutes
        and not has_shift(network, trip.vehicle)
        and trip.back > 60 * LONGEST_DAY_HOURS + TOLERANCE
    )


def long_day_notice(network: Network, trips: Sequence[Trip]) -> str:
    """Name the vehicles whose day is too long, if there are any."""
    last_trips = {trip.vehicle: trip for trip in trips}
    too_long = [
        f"{vehicle_name(network, vehicle)} is out for {duration_text(network, trip.back)}"
        for vehicle, trip in sorted(last_trips.items())
        if is_too_long(network, trip)
    ]
    if not too_long:
        return ""
    listed = ", ".join(too_long[:_MOST_VEHICLES_NAMED])
    if len(too_long) > _MOST_VEHICLES_NAMED:
        listed += f", and so on for {len(too_long) - _MOST_VEHICLES_NAMED:,} more"
    reason = "no shift is set"
    if network.presentation.depot_closes is not None:
        reason += " that ends before the depot closes"
    return (
        f"{listed}. That is more than {LONGEST_DAY_HOURS} hours, and {reason}. "
        "Give the vehicles a shift, such as 8:00, in a --fleet table."
    )


def _when(network: Network, period: int) -> str:
    """Such as `on Monday 2026-03-02`, for a period from 0."""
    name = period_name(network, period)
    if not name:
        return f"in period {period + 1}"
    if network.presentation.period_days == 1:
        return f"on {name}"
    return f"in the {name[0].lower()}{name[1:]}"
