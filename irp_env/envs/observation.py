"""The observation: a row of scale-free features for each customer, then a few global ones.

`InventoryRoutingEnv` documents each feature.
"""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from gymnasium.spaces import Box, Space
from numpy.typing import NDArray

from ..dynamics.layout import RECENT as RECENT
from ..dynamics.layout import (
    Lanes,
    Networks,
    empty_lanes,
    empty_networks,
    store_history,
    store_network,
)
from ..dynamics.settlement import restart
from ..network import Network
from ..roads import typical_length
from ..state import State
from ..utils import lean_kernel

LAYOUT_VERSION = 1
BOUND = 20.0
AHEAD = 3

CUSTOMER_FEATURES = (
    *("capacity", "holding_cost", "shortage_cost", "stockout_cost", "margin"),
    *("x", "y", "depot_distance", "urgency", "unloading_time"),
    *("stock", "demand_mean", "demand_deviation", "visit_owed"),
    *(f"demand_past_{back}" for back in range(1, RECENT + 1)),
    *(f"demand_ahead_{ahead}" for ahead in range(AHEAD)),
    *(f"fixed_order_{ahead}" for ahead in range(AHEAD)),
)
GLOBAL_FEATURES = (
    *(
        "vehicle_capacity",
        "fleet_capacity",
        "vehicle_cost",
        "depot_holding_cost",
        "inverse_customers",
        "demand_known",
    ),
    *("share_left", "inverse_periods_left", "depot_stock"),
)

_WIDTH = len(CUSTOMER_FEATURES)
_STOCK, _MEAN, _DEVIATION, _OWED, _PAST, _KNOWN, _FIXED = map(
    CUSTOMER_FEATURES.index,
    (
        "stock",
        "demand_mean",
        "demand_deviation",
        "visit_owed",
        "demand_past_1",
        "demand_ahead_0",
        "fixed_order_0",
    ),
)
_SHARE_LEFT, _INVERSE_LEFT, _DEPOT = map(
    GLOBAL_FEATURES.index, ("share_left", "inverse_periods_left", "depot_stock")
)

Observation = NDArray[np.float32]


def observation_size(customers: int) -> int:
    return customers * _WIDTH + len(GLOBAL_FEATURES)


def observation_space(customers: int) -> Space[Any]:
    return Box(-BOUND, BOUND, (observation_size(customers),), np.float32)


def split_observation(observation: Observation) -> tuple[Observation, Observation]:
    """Views of shape (..., customers, CUSTOMER_FEATURES) and (..., GLOBAL_FEATURES), of one observation or a batch."""
    rows, whole = (
        observation[..., : -len(GLOBAL_FEATURES)],
        observation[..., -len(GLOBAL_FEATURES) :],
    )
    return rows.reshape(*observation.shape[:-1], -1, _WIDTH), whole


def template(network: Network, demand_known: bool) -> Observation:
    """An observation with the features that never change, and zeros for the others."""
    depot_distance = network.depot_distances
    length = network.typical_distance or 1.0
    trip = 2 * length * network.distance_cost + network.vehicle_cost or 1.0
    offsets = network.positions[1:] - network.positions[0]
    radius = typical_length(np.hypot(*offsets.T)) or 1.0
    storage = network.capacity.sum() or network.vehicle_capacity
    fleet = math.inf if network.vehicles is None else network.vehicles * network.vehicle_capacity
    columns = (
        network.capacity * (network.customers / storage),
        np.log1p(network.holding_cost * network.capacity / trip),
        np.log1p(network.shortage_cost * network.capacity / trip),
        np.log1p(network.stockout_cost / trip),
        np.log1p(network.margin * network.capacity / trip),
        *(offsets / radius).T,
        depot_distance / length,
        length / (length + network.due_time * network.speed),
        network.unloading_time * (network.speed / length),
    )
    constants = (
        1 - storage / (storage + network.vehicle_capacity),
        1 - storage / (storage + fleet),
        network.vehicle_cost / trip,
        math.log1p(network.depot_holding_cost * storage / network.customers / trip),
        1 / network.customers,
        demand_known,
    )
    observation = np.zeros(observation_size(network.customers), np.float32)
    rows, whole = split_observation(observation)
    rows[:, : len(columns)] = np.clip(np.array(columns).T, -BOUND, BOUND)
    whole[: len(constants)] = np.minimum(constants, BOUND)
    return observation


@lean_kernel
def observe_lane(
    networks: Networks, templates: Observation, lanes: Lanes, lane: int, observation: Observation
) -> None:
    status, sites = lanes.status[lane], lanes.sites[lane]
    terms, customers, constants = (
        networks.terms[status.slot],
        networks.customers[status.slot],
        templates[status.slot],
    )
    periods, today = networks.days.shape[1], RECENT + status.period
    left = periods - status.period
    demand, per_sample = lanes.demand[lane], 1 / max(status.samples, 1.0)
    for at in range(len(observation)):
        observation[at] = constants[at]
    for index in range(len(sites)):
        site, per_unit = sites[index], customers[index].per_unit
        row = observation[index * _WIDTH : (index + 1) * _WIDTH]
        mean = site.demand_sum * per_sample
        variance = site.demand_squares * per_sample - mean * mean
        row[_STOCK] = site.stock * per_unit
        row[_MEAN] = min(mean * per_unit, BOUND)
        row[_DEVIATION] = min(math.sqrt(max(variance, 0.0)) * per_unit, BOUND)
        row[_OWED] = customers[index].must_visit and not site.visited
        for back in range(RECENT):
            row[_PAST + back] = min(demand[today - 1 - back, index] * per_unit, BOUND)
        for ahead in range(min(AHEAD, left) if terms.demand_known else 0):
            row[_KNOWN + ahead] = min(demand[today + ahead, index] * per_unit, BOUND)
        for ahead in range(min(AHEAD, left) if terms.has_obligations else 0):
            row[_FIXED + ahead] = (
                networks.fixed_orders[status.slot, status.period + ahead, index]
                / terms.vehicle_capacity
            )
    whole = observation[len(sites) * _WIDTH :]
    supply = status.depot_stock + (
        networks.days[status.slot, status.period].production if left else 0.0
    )
    whole[_SHARE_LEFT] = left / periods
    whole[_INVERSE_LEFT] = 1 / max(left, 1)
    whole[_DEPOT] = 1 - terms.total_capacity / (terms.total_capacity + supply)


_packed: WeakKeyDictionary[Network, tuple[object, Networks, Observation]] = WeakKeyDictionary()


def observe(state: State) -> Observation:
    """The observation that the environment gives in this state, for agents that act on observations."""
    network, known = state.network, state.schedule is not None
    told = (state.distribution, known)
    if network not in _packed or _packed[network][0] != told:
        networks = empty_networks(1, network.customers, network.periods)
        store_network(networks, 0, network, *told)
        _packed[network] = told, networks, template(network, known)[None]
    _, networks, templates = _packed[network]

    lanes = empty_lanes(1, network.customers, network.periods)
    demand = state.seen if state.schedule is None else state.schedule
    store_history(lanes.demand, network)
    lanes.demand[0, RECENT : RECENT + len(demand)] = demand
    restart(networks, lanes, 0)
    status, sites = lanes.status[0], lanes.sites[0]
    status["period"], status["depot_stock"] = state.period, state.depot_stock
    sites["stock"], sites["visited"] = state.stock, state.visited
    if networks.terms[0]["learns_moments"]:
        status["samples"] += len(state.seen)
        sites["demand_sum"] += state.seen.sum(axis=0)
        sites["demand_squares"] += (state.seen**2).sum(axis=0)
    observation = np.empty_like(templates[0])
    observe_lane(networks, templates, lanes, 0, observation)
    return observation
