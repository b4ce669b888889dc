"""What `StopByStop` adds to the observation. Its docstring gives each feature's value."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces

from ...envs.layouts import BOUND, Observation
from ...errors import InputError
from ...network import Network
from ...roads import typical_length
from ...routing.search.data import DEPOT
from ...utils import BoolArray, FloatArray, lean_kernel
from .builder import DayBuilder
from .masks import run

VISIT_FEATURES = (
    "visited",
    "delivered",
    "here",
    "distance",
    "needed",
    "allowed",
    "largest_quantity",
)
"""The names of the columns in a customer's row of today's visits."""

VEHICLE_FEATURES = (
    "at_depot",
    "x",
    "y",
    "depot_distance",
    "load",
    "room",
    "time",
    "shift_used",
    "trips_left",
    "depot_supply",
)
"""The names of the vehicle's features. Two more follow for each vehicle type."""

_VISITED, _DELIVERED, _HERE, _DISTANCE, _NEEDED, _ALLOWED, _LARGEST = range(len(VISIT_FEATURES))
_PER_TYPE = 2


class DayObserver:
    """Adds the day so far to the observations of one episode.

    Args:
        network: The episode's network.
        customers: The number of customers, with the padding.
        types: The number of vehicle types, likewise.
    """

    def __init__(self, network: Network, customers: int, types: int) -> None:
        self._network = network
        self._types = types
        self._visits = np.zeros((customers, len(VISIT_FEATURES)), np.float32)
        self._length = float(network.typical_distance) or 1.0
        self._drive = self._length / network.typical_speed
        self._storage = float(network.capacity.sum()) or network.vehicle_capacity
        self._scales = 1 / np.where(
            network.capacity > 0, network.capacity, network.vehicle_capacity
        )
        offsets = network.positions - network.positions[DEPOT]
        radius = typical_length(np.hypot(*offsets[1:].T)) or 1.0
        places = np.column_stack([offsets / radius, network.distances[:, DEPOT] / self._length])
        self._places = np.clip(places, -BOUND, BOUND).tolist()

    def begin_day(self) -> None:
        """Forget the last day's visits."""
        self._visits[:] = 0.0

    def record_stop(self, customer: int, quantity: float) -> None:
        """Note a visit, and what it put in the customer's store."""
        self._visits[customer - 1, _VISITED] = 1.0
        self._visits[customer - 1, _DELIVERED] = quantity * self._scales[customer - 1]

    def observe(self, inner: Any, builder: DayBuilder | None) -> Any:
        """The environment's observation with the day so far, or with zeros after the last day."""
        vehicle = np.zeros(len(VEHICLE_FEATURES) + _PER_TYPE * self._types, np.float32)
        visits = self._visits.copy()
        if builder is not None:
            self._describe_visits(builder, visits)
            values = self._describe_vehicle(builder)
            vehicle[: len(values)] = values
        if isinstance(inner, dict):
            copies = {key: value.copy() for key, value in inner.items()}
            return copies | {"vehicle": vehicle, "visits": visits}
        return np.concatenate([inner, visits.ravel(), vehicle])

    def _describe_visits(self, builder: DayBuilder, rows: Observation) -> None:
        for customer in builder.needed:
            rows[customer - 1, _NEEDED] = 1.0
        distances = builder.day.data.distances[builder.node]
        stops = (builder.stops, builder.offers.quantities, self._scales)
        run(_describe_next_stops, rows, builder.node, distances, self._length, *stops)

    def _describe_vehicle(self, builder: DayBuilder) -> list[float]:
        """The values of `VEHICLE_FEATURES`, and then those of the network's types."""
        fleet = self._network.fleet
        values = [float(builder.node == DEPOT), *self._places[builder.node]]
        if builder.kind is None:
            values += [0.0] * (VEHICLE_FEATURES.index("depot_supply") - len(values))
        else:
            kind = fleet[builder.kind]
            time = builder.time
            values += [
                builder.load / kind.capacity,
                (kind.capacity - builder.load) / self._network.vehicle_capacity,
                time / (time + self._drive),
                min(time / kind.shift, 1.0),
                1 - builder.trips / kind.trips,
            ]
        supply = builder.supply
        values.append(1.0 if supply == math.inf else supply / (supply + self._storage))
        for position, fresh in enumerate(builder.day.types["fresh"].tolist()):
            values += [float(position == builder.kind), fresh / len(fleet.numbers[position])]
        return values


@lean_kernel
def _describe_next_stops(
    rows: Observation,
    here: int,
    distances: FloatArray,
    length: float,
    allowed: BoolArray,
    quantities: FloatArray,
    scales: FloatArray,
) -> None:
    """Write the columns that depend on where the vehicle is, and on what it has left."""
    for index in range(len(scales)):
        largest = 0.0
        for level in range(allowed.shape[1]):
            if allowed[index, level]:
                largest = max(largest, quantities[index, level])
        rows[index, _HERE] = index + 1 == here
        rows[index, _DISTANCE] = min(distances[index + 1] / length, BOUND)
        rows[index, _ALLOWED] = allowed[index, 0]
        rows[index, _LARGEST] = largest * scales[index]


def extended_space(inner: spaces.Space[Any], customers: int, types: int) -> spaces.Space[Any]:
    """An environment's observation space, with room for the day so far."""
    visits = spaces.Box(0.0, BOUND, (customers, len(VISIT_FEATURES)), np.float32)
    vehicle = spaces.Box(-BOUND, BOUND, (len(VEHICLE_FEATURES) + _PER_TYPE * types,), np.float32)
    if isinstance(inner, spaces.Dict):
        return spaces.Dict({**inner.spaces, "vehicle": vehicle, "visits": visits})
    if isinstance(inner, spaces.Box) and len(inner.shape) == 1:
        return spaces.flatten_space(spaces.Tuple([inner, visits, vehicle]))
    raise InputError(
        f"StopByStop cannot add to observations of the space {inner}. It needs a flat Box or a "
        "Dict, so put the wrapper that changes them outside it."
    )
