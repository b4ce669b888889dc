"""The observation: a row of scale-free features for each customer, then a few global ones.

`InventoryRoutingEnv` documents each feature. `template` works out those that never change, and
`observe_lane` fills in the others at each step.

There are two layouts. `"flat"` is that of the papers' models. `"working-day"` has the same
features first, and then more columns in each row and more global ones.
"""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from gymnasium.spaces import Box, Space
from numpy.typing import NDArray

from ..demand import DemandModel
from ..dynamics.lanes import RECENT as RECENT
from ..dynamics.lanes import Lanes, empty_lanes, restart, store_history
from ..dynamics.networks import Networks, empty_networks, store_network
from ..errors import InputError
from ..network import Network
from ..roads import typical_length
from ..state import State
from ..utils import lean_kernel, require_choice

LAYOUT_VERSION = 1
"""The version of the layout, which saved policies record."""

BOUND = 20.0
"""Features are clipped to this, either way."""

AHEAD = 3
"""The periods, from this one on, for which known demand and fixed orders are shown."""

CUSTOMER_FEATURES = (
    "capacity",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "x",
    "y",
    "depot_distance",
    "urgency",
    "unloading_time",
    "stock",
    "demand_mean",
    "demand_deviation",
    "visit_owed",
    *(f"demand_past_{back}" for back in range(1, RECENT + 1)),
    *(f"demand_ahead_{ahead}" for ahead in range(AHEAD)),
    *(f"fixed_order_{ahead}" for ahead in range(AHEAD)),
)
"""The names of the columns in a customer's row."""

GLOBAL_FEATURES = (
    "vehicle_capacity",
    "fleet_capacity",
    "vehicle_cost",
    "depot_holding_cost",
    "inverse_customers",
    "demand_known",
    "share_left",
    "inverse_periods_left",
    "depot_stock",
)
"""The names of the features that follow the rows."""

WEEK = 7
"""The periods, from this one on, for which open days are shown."""

WORKING_DAY_CUSTOMER_FEATURES = (
    *CUSTOMER_FEATURES,
    "earliest_time",
    "travel_time",
    "largest_delivery",
    "fleet_access",
    *(f"open_{ahead}" for ahead in range(WEEK)),
)
"""The names of the columns in a customer's row, in the layout `"working-day"`."""

WORKING_DAY_GLOBAL_FEATURES = (
    *GLOBAL_FEATURES,
    "smallest_vehicle",
    "inverse_vehicles",
    "inverse_trips",
    "shift",
    "reload_time",
)
"""The names of the features that follow the rows, in the layout `"working-day"`."""

LAYOUTS = {
    "flat": (CUSTOMER_FEATURES, GLOBAL_FEATURES),
    "working-day": (WORKING_DAY_CUSTOMER_FEATURES, WORKING_DAY_GLOBAL_FEATURES),
}

Observation = NDArray[np.float32]

_FLAT_WIDTH = len(CUSTOMER_FEATURES)
_FLAT_GLOBALS = len(GLOBAL_FEATURES)
_WORKING_DAY_WIDTH = len(WORKING_DAY_CUSTOMER_FEATURES)
_OPEN = WORKING_DAY_CUSTOMER_FEATURES.index("open_0")
_STOCK = CUSTOMER_FEATURES.index("stock")
_DEMAND_MEAN = CUSTOMER_FEATURES.index("demand_mean")
_DEMAND_DEVIATION = CUSTOMER_FEATURES.index("demand_deviation")
_VISIT_OWED = CUSTOMER_FEATURES.index("visit_owed")
_DEMAND_PAST = CUSTOMER_FEATURES.index("demand_past_1")
_DEMAND_AHEAD = CUSTOMER_FEATURES.index("demand_ahead_0")
_FIXED_ORDER = CUSTOMER_FEATURES.index("fixed_order_0")
_SHARE_LEFT = GLOBAL_FEATURES.index("share_left")
_INVERSE_PERIODS_LEFT = GLOBAL_FEATURES.index("inverse_periods_left")
_DEPOT_STOCK = GLOBAL_FEATURES.index("depot_stock")


def observation_size(customers: int, layout: str = "flat") -> int:
    """The length of an observation."""
    columns, others = _feature_names(layout)
    return customers * len(columns) + len(others)


def _feature_names(layout: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    require_choice("observation", layout, LAYOUTS)
    return LAYOUTS[layout]


def observation_space(customers: int, layout: str = "flat") -> Space[Any]:
    """The space of one environment's observations.

    Args:
        customers: The number of customers.
        layout: `"flat"` or `"working-day"`.

    Returns:
        A flat box from -20 to 20.
    """
    return Box(-BOUND, BOUND, (observation_size(customers, layout),), np.float32)


def split_observation(
    observation: Observation, layout: str = "flat"
) -> tuple[Observation, Observation]:
    """Part an observation into the customers' rows and the global features.

    Args:
        observation: One observation, or a batch of them.
        layout: `"flat"` or `"working-day"`.

    Returns:
        Views of shape (..., customers, columns) and (..., global features).

    Raises:
        InputError: No observation of that layout has this length.
    """
    columns, others = _feature_names(layout)
    rows = observation[..., : -len(others)]
    if rows.shape[-1] % len(columns):
        raise InputError(
            f"No observation of the layout {layout!r} has length {observation.shape[-1]}. "
            f"Give its layout: one of {', '.join(LAYOUTS)}."
        )
    overall = observation[..., -len(others) :]
    return rows.reshape(*observation.shape[:-1], -1, len(columns)), overall


def template(network: Network, demand_known: bool, layout: str = "flat") -> Observation:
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
    observation = np.zeros(observation_size(network.customers, layout), np.float32)
    rows, overall = split_observation(observation, layout)
    rows[:, : len(columns)] = np.clip(np.array(columns).T, -BOUND, BOUND)
    overall[: len(constants)] = np.minimum(constants, BOUND)
    if layout == "working-day":
        _add_working_day(network, storage, rows[:, _FLAT_WIDTH:_OPEN], overall[_FLAT_GLOBALS:])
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
    rows[:] = np.minimum(np.array(columns).T, BOUND)
    overall[:] = np.minimum(constants, BOUND)


@lean_kernel
def observe_lane(
    networks: Networks, templates: Observation, lanes: Lanes, lane: int, observation: Observation
) -> None:
    """Write a lane's observation. `templates` has the `template` of each slot."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    stores = networks.customers[status.slot]
    customers = lanes.customers[lane]
    demand = lanes.demand[lane]
    periods = networks.depot.shape[1]
    periods_left = periods - status.period
    today = RECENT + status.period
    per_sample = 1 / max(status.samples, 1.0)

    is_flat = len(observation) == len(customers) * _FLAT_WIDTH + _FLAT_GLOBALS
    width = _FLAT_WIDTH if is_flat else _WORKING_DAY_WIDTH

    constants = templates[status.slot]
    for position in range(len(observation)):
        observation[position] = constants[position]

    for index in range(len(customers)):
        customer = customers[index]
        scale = stores[index].inverse_capacity
        row = observation[index * width : (index + 1) * width]
        mean = customer.demand_sum * per_sample
        variance = max(customer.demand_squares * per_sample - mean * mean, 0.0)
        row[_STOCK] = customer.stock * scale
        row[_DEMAND_MEAN] = min(mean * scale, BOUND)
        row[_DEMAND_DEVIATION] = min(math.sqrt(variance) * scale, BOUND)
        row[_VISIT_OWED] = stores[index].must_visit and not customer.visited
        for back in range(RECENT):
            row[_DEMAND_PAST + back] = min(demand[today - 1 - back, index] * scale, BOUND)
        if settings.demand_known:
            for ahead in range(min(AHEAD, periods_left)):
                row[_DEMAND_AHEAD + ahead] = min(demand[today + ahead, index] * scale, BOUND)
        if settings.has_obligations:
            for ahead in range(min(AHEAD, periods_left)):
                order = networks.fixed_orders[status.slot, status.period + ahead, index]
                row[_FIXED_ORDER + ahead] = order / settings.vehicle_capacity
        if not is_flat:
            for ahead in range(min(WEEK, periods_left)):
                row[_OPEN + ahead] = networks.open_days[status.slot, status.period + ahead, index]

    supply = status.depot_stock
    if periods_left:
        supply += networks.depot[status.slot, status.period].production
    overall = observation[len(customers) * width :]
    overall[_SHARE_LEFT] = periods_left / periods
    overall[_INVERSE_PERIODS_LEFT] = 1 / max(periods_left, 1)
    overall[_DEPOT_STOCK] = 1 - settings.total_storage / (settings.total_storage + supply)


def observe(state: State, layout: str = "flat") -> Observation:
    """The observation that the environment gives in a state, for agents that act on observations.

    Args:
        state: The state.
        layout: `"flat"` or `"working-day"`.

    Returns:
        A new flat array.
    """
    packed = _packed_network(state)
    lanes = _lane_in_state(packed.networks, state)
    if layout not in packed.templates:
        packed.templates[layout] = template(state.network, packed.demand_known, layout)[None]
    observation = np.empty_like(packed.templates[layout][0])
    observe_lane(packed.networks, packed.templates[layout], lanes, 0, observation)
    return observation


class _PackedNetwork(NamedTuple):
    """A network in a slot of its own, with what agents are told of its demand."""

    distribution: DemandModel | None
    demand_known: bool
    networks: Networks
    templates: dict[str, Observation]


_packed_networks: WeakKeyDictionary[Network, _PackedNetwork] = WeakKeyDictionary()


def _packed_network(state: State) -> _PackedNetwork:
    """The state's network as kernels read it, which is kept for as long as the network lives."""
    network = state.network
    known = state.schedule is not None
    packed = _packed_networks.get(network)
    if not packed or packed.distribution is not state.distribution or packed.demand_known != known:
        networks = empty_networks(1, network.customers, network.periods)
        store_network(networks, 0, network, state.distribution, known)
        packed = _PackedNetwork(state.distribution, known, networks, {})
        _packed_networks[network] = packed
    return packed


def _lane_in_state(networks: Networks, state: State) -> Lanes:
    """One lane that stands where `state` does. Its unrevealed demand is zero."""
    network = state.network
    lanes = empty_lanes(1, network.customers, network.periods)
    demand = state.seen if state.schedule is None else state.schedule
    store_history(lanes.demand, network)
    lanes.demand[0, RECENT : RECENT + len(demand)] = demand
    restart(networks, lanes, 0)

    status = lanes.status[0]
    customers = lanes.customers[0]
    status["period"] = state.period
    status["depot_stock"] = state.depot_stock
    customers["stock"] = state.stock
    customers["visited"] = state.visited
    if networks.settings[0]["learns_moments"]:
        status["samples"] += len(state.seen)
        customers["demand_sum"] += state.seen.sum(axis=0)
        customers["demand_squares"] += (state.seen**2).sum(axis=0)
    return lanes
