"""The features of an observation that never change in an episode."""

import math

import numpy as np

from ..network import Network
from ..roads import typical_length
from .layouts import BOUND, CUSTOMER_FEATURES, GLOBAL_FEATURES, Observation, ObservationLayout


def template(network: Network, demand_known: bool, layout: ObservationLayout) -> Observation:
    """An observation with the features that never change, and zeros for the others."""
    length = network.typical_distance or 1.0
    trip_cost = (2 * length * network.distance_cost + network.vehicle_cost) or 1.0
    offsets = network.positions[1:] - network.positions[0]
    radius = typical_length(np.hypot(*offsets.T)) or 1.0
    storage = network.capacity.sum() or network.vehicle_capacity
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
        offsets[:, 0] / radius,
        offsets[:, 1] / radius,
        network.depot_distances / length,
        length / (length + network.due_time * network.typical_speed),
        network.unloading_time * (network.typical_speed / length),
    )
    constants = (
        1 - storage / (storage + network.vehicle_capacity),
        1 - storage / (storage + fleet_capacity),
        network.vehicle_cost / trip_cost,
        math.log1p(network.depot_holding_cost * storage / network.customers / trip_cost),
        1 / network.customers,
        demand_known,
    )
    observation = np.zeros(layout.size, np.float32)
    parts = layout.parts(observation)
    rows = parts["customers"][: network.customers]
    overall = parts["globals"]
    rows[:, : len(columns)] = np.clip(np.array(columns).T, -BOUND, BOUND)
    overall[: len(constants)] = np.minimum(constants, BOUND)
    if layout.name != "flat":
        more_columns = rows[:, len(CUSTOMER_FEATURES) :]
        _add_working_day(network, storage, more_columns, overall[len(GLOBAL_FEATURES) :])
    if layout.name == "dict":
        nodes = slice(network.customers + 1)
        parts["distances"][nodes, nodes] = np.minimum(network.distances / length, BOUND)
        parts["mask"][: network.customers] = 1.0
    return observation


def _add_working_day(
    network: Network, storage: float, rows: Observation, overall: Observation
) -> None:
    """Write the working day's features that never change."""
    fleet = network.fleet
    drive = (network.typical_distance or 1.0) / network.typical_speed
    vehicles = np.array([len(numbers) for numbers in fleet.numbers], dtype=float)
    carried = vehicles * [kind.trips * kind.capacity for kind in fleet]
    shifts = np.array([kind.shift for kind in fleet])
    smallest = min(kind.capacity for kind in fleet)

    # Both are in the order of the features' names.
    columns = (
        network.earliest_time / (network.earliest_time + drive),
        network.driving_times[0, 1:] / drive,
        network.largest_delivery / network.vehicle_capacity,
        carried @ network.vehicle_access / carried.sum(),
    )
    constants = (
        smallest / (smallest + storage),
        1 / fleet.vehicles,
        fleet.vehicles / fleet.trips,
        np.average(drive / (drive + shifts), weights=vehicles),
        np.average([kind.reload_time for kind in fleet], weights=vehicles) / drive,
    )
    rows[:, : len(columns)] = np.minimum(np.array(columns).T, BOUND)
    overall[:] = np.minimum(constants, BOUND)
