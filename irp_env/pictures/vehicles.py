"""What the map and the time line share: checked routes, and each vehicle's name."""

from collections import Counter
from collections.abc import Iterable

from ..decision import Routes, Vehicles, routes_and_vehicles
from ..errors import InputError
from ..network import Network
from .fonts import can_draw
from .style import one_line, plain

_LONGEST_NAME = 28


def routes_to_draw(
    network: Network, routes: Iterable[Iterable[int]], vehicles: Iterable[int] | None
) -> tuple[Routes, Vehicles | None]:
    """Check that the stops and the vehicles exist. The routes need not be feasible."""
    driven, numbers = routes_and_vehicles(routes, vehicles)
    if not all(1 <= stop <= network.customers for route in driven for stop in route):
        raise InputError(
            f"A route calls at no customer. Number them from 1 to {network.customers}, "
            "without the depot."
        )
    for vehicle in numbers or ():
        if not 1 <= vehicle <= network.fleet.vehicles:
            raise InputError(
                f"There is no vehicle {vehicle}. Number them from 1 to {network.fleet.vehicles}."
            )
    return driven, numbers


def vehicle_label(network: Network, vehicle: int) -> str:
    """A vehicle's number, with its type's name if that has one that can be drawn."""
    label = network.fleet.describe(vehicle)
    return plain(label, _LONGEST_NAME) if can_draw(one_line(label)) else f"Vehicle {vehicle}"


def route_drivers(routes: Routes, vehicles: Vehicles | None) -> list[str]:
    """Who drives each route, such as `vehicle 2, trip 1`."""
    if vehicles is None:
        return [f"route {number}" for number in range(1, len(routes) + 1)]
    trips: Counter[int] = Counter()
    drivers = []
    for vehicle in vehicles:
        trips[vehicle] += 1
        trip = f", trip {trips[vehicle]}" if vehicles.count(vehicle) > 1 else ""
        drivers.append(f"vehicle {vehicle}{trip}")
    return drivers
