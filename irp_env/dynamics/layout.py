"""Networks and running episodes as the arrays that the compiled stages work on.

Fields are grouped in records because every separate array makes a compiled call slower. Lanes that share a network
share one slot of `Networks`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..costs import Cost
from ..demand import DemandModel, moments
from ..network import Network
from ..utils import TOLERANCE, FloatArray, IntArray, Records

RECENT = 7
"""The periods of history that are kept ahead of each lane's demand."""

REQUESTED, DELIVERED, DEMAND, LOST = range(4)
FLOWS = ("requested", "delivered", "demand", "lost")


def _record(numbers: str, wholes: str = "", flags: str = "") -> np.dtype:
    kinds = ((numbers, np.float64), (wholes, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


_TERMS = _record(
    "vehicle_capacity fleet_capacity vehicle_cost distance_cost space_cost depot_stock depot_holding_cost "
    "total_capacity opening_samples",
    flags="divisible average_holding roldan depot_holds_demand demand_known learns_moments has_obligations",
)
_CUSTOMER = _record(
    "capacity initial_stock holding_cost shortage_cost stockout_cost margin per_unit opening_sum opening_squares",
    flags="must_visit",
)
_DAY = _record("production reserve")
_LANE = _record("depot_stock samples", wholes="slot period entries")
_SITE = _record("stock demand_sum demand_squares protected passing", flags="visited")


class Networks(NamedTuple):
    terms: Records
    """(slots,) What holds for the network as a whole."""
    customers: Records
    """(slots, customers)"""
    days: Records
    """(slots, periods)"""
    fixed_orders: FloatArray
    """(slots, periods, customers)"""


class Lanes(NamedTuple):
    status: Records
    """(lanes,) `entries` is the length of the lane's `sequence`."""
    sites: Records
    """(lanes, customers) Of this period's load, `protected` is never cut, and `passing` never enters the stock."""
    demand: FloatArray
    """(lanes, RECENT + periods, customers) The latest history, then the whole episode."""
    loads: FloatArray
    """(lanes, customers) The requests as they are cut, and in the end what the router is given."""
    priorities: FloatArray
    """(lanes, customers) The highest is served first."""
    queue: IntArray
    """(lanes, customers) Scratch space for rationing."""
    sequence: NDArray[np.int32]
    """(lanes, 2 * customers + 1) The routes' customers, with a 0 after each route."""


class Results(NamedTuple):
    """What one step gives out. It is made anew each time, because callers keep it."""

    flows: FloatArray
    """(len(FLOWS), lanes, customers)"""
    costs: FloatArray
    """(len(Cost), lanes)"""
    observations: NDArray[np.float32]
    """(lanes, features)"""


def empty_networks(slots: int, customers: int, periods: int) -> Networks:
    return Networks(
        np.zeros(slots, _TERMS),
        np.zeros((slots, customers), _CUSTOMER),
        np.zeros((slots, periods), _DAY),
        np.zeros((slots, periods, customers)),
    )


def empty_lanes(lanes: int, customers: int, periods: int) -> Lanes:
    return Lanes(
        np.zeros(lanes, _LANE),
        np.zeros((lanes, customers), _SITE),
        np.zeros((lanes, RECENT + periods, customers)),
        np.zeros((lanes, customers)),
        np.zeros((lanes, customers)),
        np.zeros((lanes, customers), np.int64),
        np.zeros((lanes, 2 * customers + 1), np.int32),
    )


def empty_results(lanes: int, customers: int, features: int) -> Results:
    return Results(
        np.zeros((len(FLOWS), lanes, customers)),
        np.zeros((len(Cost._fields), lanes)),
        np.empty((lanes, features), np.float32),
    )


def store_network(
    networks: Networks,
    slot: int,
    network: Network,
    distribution: DemandModel | None,
    demand_known: bool,
) -> None:
    """Fill a slot with a network, and with what agents are told of its demand."""
    terms, customers = networks.terms[slot], networks.customers[slot]
    for name in (
        "vehicle_cost",
        "distance_cost",
        "depot_stock",
        "depot_holding_cost",
        "depot_holds_demand",
        "divisible",
    ):
        terms[name] = getattr(network, name)
    for name in (
        "capacity",
        "initial_stock",
        "holding_cost",
        "shortage_cost",
        "stockout_cost",
        "margin",
        "must_visit",
    ):
        customers[name] = getattr(network, name)
    usable = (
        network.vehicle_capacity
        if network.divisible
        else np.floor(network.vehicle_capacity + TOLERANCE)
    )
    terms["vehicle_capacity"] = network.vehicle_capacity
    terms["fleet_capacity"] = network.fleet_size * usable
    terms["space_cost"] = network.space_cost @ network.capacity
    terms["total_capacity"] = network.capacity.sum() or network.vehicle_capacity
    terms["average_holding"] = network.holding_basis == "average"
    terms["roldan"] = network.accounting == "roldan"
    terms["has_obligations"] = network.fixed_orders.any() or network.must_visit.any()
    terms["demand_known"] = demand_known
    terms["learns_moments"] = distribution is None and not demand_known
    customers["per_unit"] = 1 / np.where(
        network.capacity > TOLERANCE, network.capacity, network.vehicle_capacity
    )
    if distribution is None:
        terms["opening_samples"] = len(network.history)
        customers["opening_sum"] = network.history.sum(axis=0)
        customers["opening_squares"] = (network.history**2).sum(axis=0)
    else:
        mean, deviation = moments(distribution, network.periods)
        terms["opening_samples"] = 1
        customers["opening_sum"] = mean
        customers["opening_squares"] = mean**2 + deviation**2
    networks.days[slot]["production"] = network.production
    networks.days[slot]["reserve"] = network.depot_reserve
    networks.fixed_orders[slot] = network.fixed_orders


def store_history(demand: FloatArray, network: Network) -> None:
    """Put the latest history ahead of the episode, in the `Lanes.demand` of one lane or of several."""
    latest = network.history[-RECENT:]
    demand[..., :RECENT, :] = 0.0
    demand[..., RECENT - len(latest) : RECENT, :] = latest
