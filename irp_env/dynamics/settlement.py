"""The last stage of a period: the deliveries, the demand and the costs."""

import math

import numpy as np
from numpy.typing import NDArray

from ..utils import (
    FloatArray,
    IntArray,
    Records,
    inlined,
    inlined_kernel,
    no_negative_indices,
    subroutine,
)
from .lanes import DELIVERED, DEMAND, LOST, RECENT, REQUESTED, Lanes, StepResults
from .networks import Networks
from .order_up_to import pass_lone_units
from .stock import StockCost, StockPrices, depot_cost, meet_demand, stock_after_delivery, stock_cost


@inlined_kernel
@no_negative_indices
def settle(networks: Networks, lanes: Lanes, lane: int, results: StepResults) -> None:
    """Drive the lane's routes with its loads, and finish the period."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    if settings.order_up_to and settings.has_obligations:
        pass_lone_units(lanes, lane, results.flows[REQUESTED, lane])
    shipped = _unload(lanes, lane, results.flows[DELIVERED, lane])
    sequence = lanes.sequence[lane, : status.entries]
    distances = networks.distances[status.slot]
    if settings.one_vehicle_type:
        length, routes = _measure(distances, sequence)
        routing = settings.distance_cost * length
        vehicles = settings.vehicle_cost * routes
    else:
        types = networks.vehicle_types[status.slot]
        routing, vehicles = _price_by_vehicle(distances, sequence, types, lanes.scratch[lane])
    holding, shortage, margin = _sell(networks, lanes, lane, results)
    depot = _charge_depot(networks, lanes, lane, shipped)
    space = settings.space_cost

    total = routing + vehicles + holding + shortage + depot + space - margin
    breakdown = (total, routing, vehicles, holding, shortage, depot, space, margin)  # as in `Cost`
    for term, cost in enumerate(breakdown):
        results.costs[term, lane] = cost
    status.period += 1


@inlined
@no_negative_indices
def _unload(lanes: Lanes, lane: int, delivered: FloatArray) -> float:
    """Record what each stop receives, and return the units shipped."""
    for index in range(len(delivered)):
        delivered[index] = 0.0
    shipped = 0.0
    for stop in lanes.sequence[lane, : lanes.status[lane].entries]:
        if stop > 0:
            delivered[stop - 1] = lanes.loads[lane, stop - 1]
            shipped += delivered[stop - 1]
            lanes.customers[lane, stop - 1].visited = True
    return shipped


@inlined
@no_negative_indices
def _measure(distances: FloatArray, sequence: NDArray[np.int32]) -> tuple[float, int]:
    """The length of some routes, and their number."""
    length = 0.0
    routes = 0
    previous = 0
    for entry in sequence:
        node = max(entry, 0)
        length += distances[previous, node]
        previous = node
        if node == 0:
            routes += 1
    return length, routes


@subroutine
@no_negative_indices
def _price_by_vehicle(
    distances: FloatArray, sequence: NDArray[np.int32], types: Records, paid: IntArray
) -> tuple[float, float]:
    """The cost of distance and of vehicles, each route at its own vehicle's prices.

    `paid` is memory for the vehicles that have been charged.
    """
    routing = 0.0
    vehicles = 0.0
    out = 0
    start = 0
    for end in range(len(sequence)):
        if sequence[end] > 0:
            continue
        vehicle = -sequence[end]
        kind = 0
        while types[kind].last_vehicle < vehicle:
            kind += 1
        length, _ = _measure(distances, sequence[start : end + 1])
        routing += types[kind].distance_cost * length
        start = end + 1

        is_first_trip = True
        for other in paid[:out]:
            is_first_trip &= other != vehicle
        if is_first_trip:
            vehicles += types[kind].cost
            paid[out] = vehicle
            out += 1
    return routing, vehicles


@inlined
@no_negative_indices
def _sell(networks: Networks, lanes: Lanes, lane: int, results: StepResults) -> StockCost:
    """Meet the period's demand at every customer, and return the cost at all of them."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    customers = lanes.customers[lane]
    stores = networks.customers[status.slot]
    capacities = networks.capacities[status.slot]
    demands = lanes.demand[lane, RECENT + status.period]
    average_holding = settings.average_holding
    learns_moments = settings.learns_moments
    holding = 0.0
    shortage = 0.0
    margin = 0.0
    for index in range(len(customers)):
        customer = customers[index]
        store = stores[index]
        received = max(results.flows[DELIVERED, lane, index] - customer.passing, 0.0)
        available = stock_after_delivery(customer.stock, received, capacities[index])
        demand = demands[index]
        flow = meet_demand(available, demand)
        customer.stock = flow.closing
        results.flows[DEMAND, lane, index] = demand
        results.flows[LOST, lane, index] = flow.lost

        prices = StockPrices(
            store.holding_cost,
            store.shortage_cost,
            store.stockout_cost,
            store.margin,
            average_holding,
        )
        cost = stock_cost(prices, flow)
        holding += cost.holding
        shortage += cost.shortage
        margin += cost.margin

        if learns_moments:
            customer.demand_sum += demand
            customer.demand_squares += demand * demand
    if learns_moments:
        status.samples += 1
    return StockCost(holding, shortage, margin)


@inlined
@no_negative_indices
def _charge_depot(networks: Networks, lanes: Lanes, lane: int, shipped: float) -> float:
    """Update the depot's stock, and return its cost for the period."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    production = networks.depot[status.slot, status.period].production
    status.depot_stock = max(status.depot_stock + production - shipped, 0.0)
    if status.depot_stock == math.inf:
        return 0.0
    growth = production - shipped
    holding_cost = settings.depot_holding_cost
    return depot_cost(holding_cost, status.depot_stock, growth, settings.roldan_accounting)
