"""What the map and the time line share: checked routes, and each vehicle's name."""

from collections.abc import Iterable

from ..decision import Routes, Vehicles, routes_and_vehicles
from ..errors import InputError
from ..network import Network
from .style import plain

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
    """A vehicle's number, with its type's name if that has one."""
    return plain(network.fleet.describe(vehicle), _LONGEST_NAME)
