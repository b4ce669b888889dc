"""Networks as the arrays that the compiled stages read.

Fields are grouped in records, because every separate array makes a compiled call slower. Each
network has a slot on the first axis, and lanes that share a network share its slot. A network
that is smaller than the slots is padded with customers who have no store, no demand and no costs.
"""

from typing import Any, NamedTuple

import numpy as np

from ..demand import DemandModel, moments
from ..fleet import MAX_VEHICLE_TYPES
from ..network import Network
from ..state import State
from ..utils import TOLERANCE, BoolArray, FloatArray, IntArray, Records
from .stock import deliverable

RECENT = 7
"""The periods of history that an observation shows."""


def aligned_record(fields: list[tuple[str, type]]) -> np.dtype[Any]:
    """A record whose fields are attributes in Python too, so that kernels can run uncompiled."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


_SETTINGS = aligned_record(
    [
        ("vehicle_capacity", float),
        ("fleet_capacity", float),  # what all vehicles together can deliver in a period
        ("vehicle_cost", float),
        ("distance_cost", float),
        ("space_cost", float),  # of all stores, for a period
        ("depot_stock", float),
        ("depot_holding_cost", float),
        ("total_storage", float),
        ("opening_samples", float),  # the periods behind the customers' opening sums
        ("customers", np.int64),  # without the padding
        ("periods", np.int64),  # to the end of an episode
        ("stated_periods", np.int64),  # to the horizon that observations show
        ("first_period", np.int64),  # of an episode
        ("groups", np.int64),  # the rows of `Networks.groups` in use
        ("one_vehicle_type", bool),  # with one trip, so that every route has the same price
        ("divisible", bool),
        ("order_up_to", bool),
        ("average_holding", bool),
        ("roldan_accounting", bool),
        ("depot_holds_demand", bool),
        ("demand_known", bool),
        ("learns_moments", bool),  # whether demand's moments are estimated as it is seen
        ("has_obligations", bool),
    ]
)
_CUSTOMER = aligned_record(
    [
        ("initial_stock", float),
        ("holding_cost", float),
        ("shortage_cost", float),
        ("stockout_cost", float),
        ("margin", float),
        ("opening_sum", float),  # of past demand
        ("opening_squares", float),
        ("largest_delivery", float),  # the capacity of the largest vehicle that can serve it
        ("access", np.int64),  # a bit for each vehicle type that can
        ("last_open_period", np.int64),
        ("must_visit", bool),
        ("visited_before", bool),  # the first period
    ]
)
_DEPOT = aligned_record(
    [
        ("production", float),
        ("reserve", float),  # what must be left for later fixed orders
    ]
)
_VEHICLE_TYPE = aligned_record(
    [
        ("last_vehicle", np.int64),  # the highest number among its vehicles
        ("cost", float),
        ("distance_cost", float),
    ]
)
_GROUP = aligned_record(
    [
        ("access", np.int64),  # a bit for each of some vehicle types
        ("capacity", float),  # what they together can deliver in a period
    ]
)
_MOST_GROUPS = 16  # a router still leaves out what the others would have cut

# Fields that have the same name in a `Network`.
_COPIED_SETTINGS = (
    "customers",
    "periods",
    "vehicle_capacity",
    "vehicle_cost",
    "distance_cost",
    "depot_stock",
    "depot_holding_cost",
    "depot_holds_demand",
    "divisible",
    "order_up_to",
)
_COPIED_CUSTOMER_FIELDS = (
    "initial_stock",
    "holding_cost",
    "shortage_cost",
    "stockout_cost",
    "margin",
    "must_visit",
    "largest_delivery",
    "last_open_period",
)


class Networks(NamedTuple):
    """Networks, each in its slot.

    Attributes:
        settings: (slots,) What holds for a network as a whole.
        customers: (slots, customers) Stores, prices and past demand.
        capacities: (slots, customers) Of the stores. Apart, so that loops can use vector code.
        scales: (slots, customers) What the observation multiplies amounts by. Apart, likewise.
        distances: (slots, nodes, nodes)
        history: (slots, RECENT, customers) The latest demand before period 0.
        depot: (slots, periods) Production, and the reserve for fixed orders.
        fixed_orders: (slots, periods, customers)
        open_days: (slots, periods, customers)
        vehicle_types: (slots, MAX_VEHICLE_TYPES) The prices of each type.
        groups: (slots, some) Parts of the fleet that are the only ones to serve some customers,
            the smallest first.
    """

    settings: Records
    customers: Records
    capacities: FloatArray
    scales: FloatArray
    distances: FloatArray
    history: FloatArray
    depot: Records
    fixed_orders: FloatArray
    open_days: BoolArray
    vehicle_types: Records
    groups: Records


def empty_networks(slots: int, customers: int, periods: int) -> Networks:
    """Slots for `store_network` to fill."""
    return Networks(
        settings=np.zeros(slots, _SETTINGS),
        customers=np.zeros((slots, customers), _CUSTOMER),
        capacities=np.zeros((slots, customers)),
        scales=np.zeros((slots, customers)),
        distances=np.zeros((slots, customers + 1, customers + 1)),
        history=np.zeros((slots, RECENT, customers)),
        depot=np.zeros((slots, periods), _DEPOT),
        fixed_orders=np.zeros((slots, periods, customers)),
        open_days=np.zeros((slots, periods, customers), bool),
        vehicle_types=np.zeros((slots, MAX_VEHICLE_TYPES), _VEHICLE_TYPE),
        groups=np.zeros((slots, _MOST_GROUPS), _GROUP),
    )


def store_network(
    networks: Networks,
    slot: int | IntArray,
    network: Network,
    distribution: DemandModel | None,
    demand_known: bool,
) -> None:
    """Fill a slot with a network, and with what agents are told of its demand.

    A `NetworkBatch` fills a slot for each of its networks. Where an episode ends before its
    network's horizon, the slot may have room for only the first periods.
    """
    _clear(networks, slot, network)
    real = slice(network.customers)
    horizon = slice(min(network.periods, networks.depot.shape[1]))
    capacity = network.capacity
    storage = capacity.sum(axis=-1, keepdims=True)

    settings = {name: getattr(network, name) for name in _COPIED_SETTINGS}
    settings["stated_periods"] = network.periods
    settings["space_cost"] = capacity @ network.space_cost
    settings["total_storage"] = np.where(storage > 0, storage, network.vehicle_capacity)
    settings["average_holding"] = network.holding_basis == "average"
    settings["roldan_accounting"] = network.accounting == "roldan"
    has_orders = network.fixed_orders.any(axis=(-2, -1))
    settings["has_obligations"] = has_orders | network.must_visit.any(axis=-1)
    settings["demand_known"] = demand_known
    settings["learns_moments"] = distribution is None and not demand_known

    customers = {name: getattr(network, name) for name in _COPIED_CUSTOMER_FIELDS}

    history = network.history
    if distribution is None:
        settings["opening_samples"] = history.shape[-2]
        customers["opening_sum"] = history.sum(axis=-2)
        customers["opening_squares"] = (history**2).sum(axis=-2)
    else:
        # One sample that has the distribution's moments stands for it.
        mean, deviation = moments(distribution, network.periods)
        settings["opening_samples"] = 1
        customers["opening_sum"] = np.reshape(mean, (-1, network.customers))
        customers["opening_squares"] = np.reshape(mean**2 + deviation**2, (-1, network.customers))

    _write_settings(networks, slot, settings)
    for name, values in customers.items():
        networks.customers[name][slot, real] = values
    nodes = slice(network.customers + 1)
    latest = history[..., -RECENT:, :]
    networks.capacities[slot, real] = capacity
    networks.scales[slot, real] = 1 / np.where(
        capacity > TOLERANCE, capacity, network.vehicle_capacity
    )
    networks.distances[slot, nodes, nodes] = network.distances
    networks.history[slot, RECENT - latest.shape[-2] :, real] = latest
    networks.depot["production"][slot, horizon] = network.production[..., horizon]
    networks.depot["reserve"][slot, horizon] = network.depot_reserve[..., horizon]
    networks.fixed_orders[slot, horizon, real] = network.fixed_orders[..., horizon, :]
    networks.open_days[slot, horizon, real] = network.open_days[..., horizon, :]
    _store_fleet(networks, slot, network)


def store_start(networks: Networks, slot: int, state: State) -> None:
    """Let the episodes of a slot that holds the state's network start from that state."""
    settings = networks.settings[slot]
    customers = networks.customers[slot, : state.network.customers]
    settings["first_period"] = state.period
    settings["depot_stock"] = state.depot_stock
    settings["depot_holds_demand"] = False  # the state's stock has it already
    customers["initial_stock"] = state.stock
    customers["visited_before"] = state.visited
    if settings["learns_moments"]:
        history = state.network.history
        settings["opening_samples"] = len(history) + len(state.seen)
        customers["opening_sum"] = _sum_in_turn(history, state.seen)
        customers["opening_squares"] = _sum_in_turn(history**2, state.seen**2)


def _clear(networks: Networks, slot: int | IntArray, network: Network) -> None:
    """Write zeros in a slot, except in the largest arrays if the network will fill them."""
    fills_slot = networks.fixed_orders.shape[1:] == (network.periods, network.customers)
    for name, array in networks._asdict().items():
        if not (fills_slot and name in ("distances", "fixed_orders")):
            array.view(np.uint8).reshape(len(array), -1)[slot] = 0  # quicker than field by field


def _sum_in_turn(history: FloatArray, seen: FloatArray) -> FloatArray:
    """Add each period seen to the history's sum in turn, as an episode does, to the last bit."""
    return np.vstack([history.sum(axis=0), seen]).cumsum(axis=0)[-1]


def _write_settings(networks: Networks, slot: int | IntArray, settings: dict[str, Any]) -> None:
    for name, value in settings.items():
        is_array = isinstance(value, np.ndarray)
        networks.settings[name][slot] = value.squeeze() if is_array else value


def _store_fleet(networks: Networks, slot: int | IntArray, network: Network) -> None:
    """The prices of the vehicles, and what they can bring to whom."""
    fleet = network.fleet
    capacities = []
    for index, (kind, numbers) in enumerate(zip(fleet, fleet.numbers, strict=True)):
        networks.vehicle_types[slot, index] = (numbers[-1], kind.cost, kind.distance_cost)
        trips = min(len(numbers) * kind.trips, np.count_nonzero(network.vehicle_access[index]))
        capacities.append(trips * deliverable(kind.capacity, network.divisible))

    bits = 1 << np.arange(len(fleet))
    access = bits @ network.vehicle_access
    networks.customers["access"][slot, : network.customers] = access
    restricted = set(access.tolist()) - {int(bits.sum())}
    groups = sorted(restricted, key=lambda group: (group.bit_count(), group))[:_MOST_GROUPS]
    for index, group in enumerate(groups):
        networks.groups[slot, index] = (group, (bits & group > 0) @ capacities)

    settings = {
        "fleet_capacity": sum(capacities),
        "groups": len(groups),
        "one_vehicle_type": fleet.interchangeable,
    }
    _write_settings(networks, slot, settings)
