"""The observation: a row of scale-free features for each customer, then a few global ones.

`InventoryRoutingEnv` documents each feature. `template` works out those that never change, and
`observe_lane` fills in the others at each step.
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
from ..network import Network
from ..roads import typical_length
from ..state import State
from ..utils import lean_kernel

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

Observation = NDArray[np.float32]

_WIDTH = len(CUSTOMER_FEATURES)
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


def observation_size(customers: int) -> int:
    """The length of an observation."""
    return customers * _WIDTH + len(GLOBAL_FEATURES)


def observation_space(customers: int) -> Space[Any]:
    """The space of one environment's observations.

    Args:
        customers: The number of customers.

    Returns:
        A flat box from -20 to 20.
    """
    return Box(-BOUND, BOUND, (observation_size(customers),), np.float32)


def split_observation(observation: Observation) -> tuple[Observation, Observation]:
    """Part an observation into the customers' rows and the global features.

    Args:
        observation: One observation, or a batch of them.

    Returns:
        Views of shape (..., customers, CUSTOMER_FEATURES) and (..., GLOBAL_FEATURES).
    """
    rows = observation[..., : -len(GLOBAL_FEATURES)]
    overall = observation[..., -len(GLOBAL_FEATURES) :]
    return rows.reshape(*observation.shape[:-1], -1, _WIDTH), overall


def template(network: Network, demand_known: bool) -> Observation:
    """An observation with the features that never change, and zeros for the others."""
    length = network.typical_distance or 1.0
    trip_cost = (2 * length * network.distance_cost + network.vehicle_cost) or 1.0
    offsets = network.positions[1:] - network.positions[0]
    radius = typical_length(np.hypot(*offsets.T)) or 1.0
    storage = network.capacity.sum() or network.vehicle_capacity
    fleet_capacity = (network.vehicles or math.inf) * network.vehicle_capacity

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
        length / (length + network.due_time * network.speed),
        network.unloading_time * (network.speed / length),
    )
    constants = (
        1 - storage / (storage + network.vehicle_capacity),
        1 - storage / (storage + fleet_capacity),
        network.vehicle_cost / trip_cost,
        math.log1p(network.depot_holding_cost * storage / network.customers / trip_cost),
        1 / network.customers,
        demand_known,
    )
    observation = np.zeros(observation_size(network.customers), np.float32)
    rows, overall = split_observation(observation)
    rows[:, : len(columns)] = np.clip(np.array(columns).T, -BOUND, BOUND)
    overall[: len(constants)] = np.minimum(constants, BOUND)
    return observation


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

    constants = templates[status.slot]
    for position in range(len(observation)):
        observation[position] = constants[position]

    for index in range(len(customers)):
        customer = customers[index]
        scale = stores[index].inverse_capacity
        row = observation[index * _WIDTH : (index + 1) * _WIDTH]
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

    supply = status.depot_stock
    if periods_left:
        supply += networks.depot[status.slot, status.period].production
    overall = observation[len(customers) * _WIDTH :]
    overall[_SHARE_LEFT] = periods_left / periods
    overall[_INVERSE_PERIODS_LEFT] = 1 / max(periods_left, 1)
    overall[_DEPOT_STOCK] = 1 - settings.total_storage / (settings.total_storage + supply)


def observe(state: State) -> Observation:
    """The observation that the environment gives in a state, for agents that act on observations.

    Args:
        state: The state.

    Returns:
        A new flat array.
    """
    packed = _packed_network(state)
    lanes = _lane_in_state(packed.networks, state)
    observation = np.empty_like(packed.templates[0])
    observe_lane(packed.networks, packed.templates, lanes, 0, observation)
    return observation


class _PackedNetwork(NamedTuple):
    """A network in a slot of its own, with what agents are told of its demand."""

    distribution: DemandModel | None
    demand_known: bool
    networks: Networks
    templates: Observation


_packed_networks: WeakKeyDictionary[Network, _PackedNetwork] = WeakKeyDictionary()


def _packed_network(state: State) -> _PackedNetwork:
    """The state's network as kernels read it, which is kept for as long as the network lives."""
    network = state.network
    known = state.schedule is not None
    packed = _packed_networks.get(network)
    if not packed or packed.distribution is not state.distribution or packed.demand_known != known:
        networks = empty_networks(1, network.customers, network.periods)
        store_network(networks, 0, network, state.distribution, known)
        packed = _PackedNetwork(state.distribution, known, networks, template(network, known)[None])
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
