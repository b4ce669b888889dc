"""The vehicles: their types, and how they are numbered."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from .errors import FieldError
from .utils import count, number

MAX_VEHICLE_TYPES = 32
MAX_TRIPS = 100

PLAIN_FLEET_FIELDS = ("vehicles", "vehicle_capacity", "vehicle_cost", "distance_cost")
"""The fields of a network that describe a fleet of one type, in place of `fleet`."""


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """Vehicles that are alike.

    Attributes:
        capacity: The most that one carries on a trip.
        name: How messages and pictures refer to them.
        count: How many there are. `None` is as many as are needed.
        cost: For each that goes out in a period, however many trips it makes.
        distance_cost: For each unit of distance.
        shift: The time by which each is back from its last trip. All leave at time 0.
        trips: The most trips that each makes in a period.
        reload_time: The time at the depot between two trips.
        excluded: The customers that they may not visit, numbered from 1.

    Raises:
        InputError: A value is wrong. The message names it.
    """

    capacity: float
    name: str = ""
    count: int | None = 1
    cost: float = 0.0
    distance_cost: float = 1.0
    shift: float = math.inf
    trips: int = 1
    reload_time: float = 0.0
    excluded: Sequence[int] = ()

    def __post_init__(self) -> None:
        whose = f"the vehicle type {self.name}" if self.name else "a vehicle type"
        shift = math.inf if self.shift is None else self.shift
        try:
            checked = {
                "name": str(self.name),
                "capacity": number("capacity", self.capacity, strict=True),
                "count": None if self.count is None else count("count", self.count),
                "cost": number("cost", self.cost),
                "distance_cost": number("distance_cost", self.distance_cost),
                "shift": number("shift", shift, high=math.inf, strict=True),
                "trips": count("trips", self.trips, high=MAX_TRIPS),
                "reload_time": number("reload_time", self.reload_time),
                "excluded": _customer_numbers(self.excluded),
            }
        except FieldError as error:
            raise FieldError(f"In {whose}, {error}", "fleet") from None
        vars(self).update(checked)


class Fleet(tuple[VehicleType, ...]):
    """A network's vehicle types, in order. Vehicles are numbered from 1, through the types.

    A type with no `count` has a vehicle for each customer, which is as many as can be used.

    Args:
        types: The vehicle types.
        customers: The network's number of customers.

    Attributes:
        numbers: The numbers of each type's vehicles.

    Raises:
        InputError: The types are no list of `VehicleType`, or one excludes no customer's number.
    """

    numbers: tuple[range, ...]
    _customers: int

    def __new__(cls, types: Iterable[VehicleType], customers: int) -> Self:
        """Check the types, and number their vehicles."""
        fleet = super().__new__(cls, _checked_types(types, customers))
        numbers = []
        first = 1
        for kind in fleet:
            numbers.append(range(first, first + (kind.count or customers)))
            first = numbers[-1].stop
        fleet.numbers = tuple(numbers)
        fleet._customers = customers
        return fleet

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self), self._customers

    @property
    def vehicles(self) -> int:
        """The number of vehicles, which is also the last one's number."""
        return self.numbers[-1][-1]

    @property
    def trips(self) -> int:
        """The most trips that all vehicles together can make in a period."""
        return sum(len(own) * kind.trips for kind, own in zip(self, self.numbers, strict=True))

    @property
    def interchangeable(self) -> bool:
        """Whether all routes are alike, so that a plan need not say which vehicle drives which."""
        return len(self) == 1 and self[0].trips == 1

    @property
    def largest(self) -> VehicleType:
        """The type that carries most."""
        return max(self, key=lambda kind: kind.capacity)

    @property
    def is_plain(self) -> bool:
        """Whether `PLAIN_FLEET_FIELDS` say all that there is to say of this fleet."""
        return self == plain_fleet(self.summary())

    def summary(self) -> dict[str, Any]:
        """The values of `PLAIN_FLEET_FIELDS`: all the vehicles, and the largest type's terms."""
        unlimited = any(kind.count is None for kind in self)
        return {
            "vehicles": None if unlimited else self.vehicles,
            "vehicle_capacity": self.largest.capacity,
            "vehicle_cost": self.largest.cost,
            "distance_cost": self.largest.distance_cost,
        }

    def type_of(self, vehicle: int) -> VehicleType:
        """A vehicle's type.

        Args:
            vehicle: Its number, from 1.

        Returns:
            The type.

        Raises:
            IndexError: There is no such vehicle.
        """
        for kind, own in zip(self, self.numbers, strict=True):
            if own.start <= vehicle < own.stop:
                return kind
        raise IndexError(f"There is no vehicle {vehicle}.")

    def describe(self, vehicle: int) -> str:
        """How a message or a picture refers to a vehicle.

        Args:
            vehicle: Its number, from 1.

        Returns:
            Such as `Vehicle 2 (van)`.
        """
        name = self.type_of(vehicle).name
        return f"Vehicle {vehicle} ({name})" if name else f"Vehicle {vehicle}"

    def scaled(self, factor: float) -> list[VehicleType]:
        """The same types with other capacities.

        Args:
            factor: Multiplies each capacity.

        Returns:
            A value for `fleet`.
        """
        return [replace(kind, capacity=kind.capacity * factor) for kind in self]


def plain_fleet(fields: dict[str, Any]) -> tuple[VehicleType]:
    """The fleet of one type that `PLAIN_FLEET_FIELDS` describe. Only the capacity is needed."""
    vehicles = fields.get("vehicles", 1)
    kind = VehicleType(
        capacity=number("vehicle_capacity", fields["vehicle_capacity"], strict=True),
        count=None if vehicles is None else count("vehicles", vehicles),
        cost=number("vehicle_cost", fields.get("vehicle_cost", 0.0)),
        distance_cost=number("distance_cost", fields.get("distance_cost", 1.0)),
    )
    return (kind,)


def _customer_numbers(excluded: Any) -> tuple[int, ...]:
    if isinstance(excluded, str) or not isinstance(excluded, Iterable):
        raise FieldError(f"excluded must be a list of customers' numbers, not {excluded!r}.")
    return tuple(sorted({count("a customer's number in excluded", each) for each in excluded}))


def _checked_types(types: Any, customers: int) -> list[VehicleType]:
    listed = list(types) if isinstance(types, Iterable) else []
    if not listed or not all(isinstance(kind, VehicleType) for kind in listed):
        raise FieldError(
            "fleet must be a list of vehicle types, such as [VehicleType(capacity=200, count=2)].",
            "fleet",
        )
    if len(listed) > MAX_VEHICLE_TYPES:
        raise FieldError(
            f"fleet has {len(listed)} vehicle types, above the limit of {MAX_VEHICLE_TYPES}. "
            "Give vehicles that are alike as one type, with a count.",
            "fleet",
        )
    for position, kind in enumerate(listed, start=1):
        if kind.excluded and kind.excluded[-1] > customers:
            raise FieldError(
                f"The vehicle type {kind.name or position} excludes {kind.excluded[-1]}, which is "
                f"no customer. Number them from 1 to {customers}.",
                "fleet",
            )
    return listed
