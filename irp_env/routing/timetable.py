"""When each vehicle is where, in plain Python."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..fleet import VehicleType
from ..network import Network


class Trip(NamedTuple):
    """One route, with its vehicle and its times.

    Attributes:
        vehicle: The vehicle's number, from 1.
        number: Which of the vehicle's trips this is, from 1.
        stops: The customers, in order.
        departure: When it leaves the depot.
        reached: When it gets to each stop.
        arrivals: When unloading starts there, which is later if it has to wait.
        back: When it is at the depot again.
    """

    vehicle: int
    number: int
    stops: tuple[int, ...]
    departure: float
    reached: tuple[float, ...]
    arrivals: tuple[float, ...]
    back: float


def vehicles_of(
    network: Network, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None
) -> tuple[int, ...]:
    """Each route's vehicle.

    Args:
        network: The network.
        routes: The routes.
        vehicles: Their vehicles, or `None` where all routes are alike.

    Returns:
        `vehicles`, or else a vehicle for each route in turn.

    Raises:
        InputError: The vehicles are left out, although it matters which drives which route, or
            there is not one for each route.
    """
    if vehicles is not None:
        if len(vehicles) != len(routes):
            raise InputError(
                f"There are {len(routes)} routes and {len(vehicles)} vehicles. "
                "Give one vehicle's number for each route."
            )
        return tuple(vehicles)
    if routes and not network.fleet.interchangeable:
        raise InputError(
            f"{network.name} has several vehicle types or trips, so each route needs its vehicle. "
            "Give them as in vehicles=[1, 1, 3]."
        )
    return tuple(range(1, len(routes) + 1))


def vehicle_type(network: Network, vehicle: int) -> VehicleType:
    """The type of a vehicle whose number a user gave."""
    if not 1 <= vehicle <= network.fleet.vehicles:
        raise InputError(
            f"There is no vehicle {vehicle}. "
            f"Number them from 1 to {network.fleet.vehicles}, through the types in order."
        )
    return network.fleet.type_of(vehicle)


def time_trips(
    network: Network, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None = None
) -> list[Trip]:
    """Time a period's routes. Nothing is checked, so a trip may be late.

    Each vehicle first leaves at time 0, waits where it is early, and reloads between its trips.

    Args:
        network: The network.
        routes: The routes.
        vehicles: Each route's vehicle, which may be left out where all routes are alike.

    Returns:
        A trip for each route, in their order.

    Raises:
        InputError: The vehicles are wrong, or left out although it matters which drives which.
    """
    trips = []
    last_trips: dict[int, Trip] = {}
    for route, vehicle in zip(routes, vehicles_of(network, routes, vehicles), strict=True):
        number = 1
        departure = 0.0
        if vehicle in last_trips:
            number = last_trips[vehicle].number + 1
            departure = last_trips[vehicle].back + vehicle_type(network, vehicle).reload_time
        last_trips[vehicle] = drive(network, route, departure, vehicle, number)
        trips.append(last_trips[vehicle])
    return trips


timetable = time_trips


def drive(
    network: Network, route: Sequence[int], departure: float, vehicle: int = 1, number: int = 1
) -> Trip:
    """Time one trip, from its departure."""
    legs = network.driving_times[[0, *route], [*route, 0]].tolist()
    indices = [stop - 1 for stop in route]
    earliest = network.earliest_time[indices].tolist()
    unloading = network.unloading_time[indices].tolist()
    reached = []
    arrivals = []
    time = departure
    for position in range(len(route)):
        reached.append(time + legs[position])
        arrivals.append(max(reached[-1], earliest[position]))
        time = arrivals[-1] + unloading[position]
    back = time + legs[-1]
    return Trip(vehicle, number, tuple(route), departure, tuple(reached), tuple(arrivals), back)
