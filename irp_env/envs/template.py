"""The features of an observation that never change in an episode."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Network
from ..roads import typical_lengths
from ..utils import FloatArray
from .layouts import BOUND, CUSTOMER_FEATURES, GLOBAL_FEATURES, Observation, ObservationLayout


def template(network: Network, demand_known: bool, layout: ObservationLayout) -> Observation:
    """An observation with the features that never change, and zeros for the others.

    A `NetworkBatch` gives a row for each of its networks.
    """
    length = _nonzero(network.typical_distance, 1.0)
    trip_cost = _nonzero(2 * length * network.distance_cost + network.vehicle_cost, 1.0)
    offsets = network.positions[..., 1:, :] - network.positions[..., :1, :]
    x = offsets[..., 0]
    y = offsets[..., 1]
    radius = _nonzero(typical_lengths(np.hypot(x, y)), 1.0)
    storage = _nonzero(network.capacity.sum(axis=-1, keepdims=True), network.vehicle_capacity)
    fleet_capacity = sum(
        (kind.count or math.inf) * kind.trips * kind.capacity for kind in network.fleet
    )

    # Both are in the order of the features' names.
    columns = (
        network.capacity * (network.customers / storage),
        np.log1p(network.holding_cost * network.capacity / trip_cost),
        np.log1p(network.shortage_cost * network.capacity / trip_cost),
        np.log1p(network.stockout_cost / trip_cost),
        np.log1p(network.margin * network.capacity / trip_cost),
        x / radius,
        y / radius,
        network.depot_distances / length,
        length / (length + network.due_time * network.typical_speed),
        network.unloading_time * (network.typical_speed / length),
    )
    constants = (
        1 - storage / (storage + network.vehicle_capacity),
        1 - storage / (storage + fleet_capacity),
        network.vehicle_cost / trip_cost,
        np.log1p(network.depot_holding_cost * storage / network.customers / trip_cost),
        1 / network.customers,
        demand_known,
    )
    observation = np.zeros((*x.shape[:-1], layout.size), np.float32)
    parts = layout.parts(observation)
    rows = parts["customers"][..., : network.customers, :]
    overall = parts["globals"][..., None, :]
    _write_columns(rows, columns)
    _write_columns(overall, constants)
    if layout.name != "flat":
        more_columns = rows[..., len(CUSTOMER_FEATURES) :]
        _add_working_day(network, storage, more_columns, overall[..., len(GLOBAL_FEATURES) :])
    if layout.name == "dict":
        nodes = slice(network.customers + 1)
        parts["distances"][..., nodes, nodes] = network.distances / length[..., None]
        parts["mask"][..., : network.customers] = 1.0
    return np.clip(observation, -BOUND, BOUND, out=observation)


def _add_working_day(
    network: Network, storage: FloatArray, rows: Observation, overall: Observation
) -> None:
    """Write the working day's features that never change."""
    fleet = network.fleet
    drive = _nonzero(network.typical_distance, 1.0) / network.typical_speed
    types = [(kind, len(numbers)) for kind, numbers in zip(fleet, fleet.numbers, strict=True)]
    carried = [vehicles * kind.trips * kind.capacity for kind, vehicles in types]
    within_reach = sum(map(np.multiply, carried, network.vehicle_access))
    smallest = min(kind.capacity for kind in fleet)

    # Both are in the order of the features' names.
    columns = (
        network.earliest_time / (network.earliest_time + drive),
        network.driving_times[..., 0, 1:] / drive,
        network.largest_delivery / network.vehicle_capacity,
        within_reach / sum(carried),
    )
    constants = (
        smallest / (smallest + storage),
        1 / fleet.vehicles,
        fleet.vehicles / fleet.trips,
        sum(vehicles * drive / (drive + kind.shift) for kind, vehicles in types) / fleet.vehicles,
        sum(vehicles * kind.reload_time for kind, vehicles in types) / fleet.vehicles / drive,
    )
    _write_columns(rows, columns)
    _write_columns(overall, constants)


def _nonzero(values: Any, otherwise: Any) -> FloatArray:
    return np.where(values != 0, values, otherwise)


def _write_columns(rows: Observation, columns: Sequence[Any]) -> None:
    for index, column in enumerate(columns):
        rows[..., index] = column
