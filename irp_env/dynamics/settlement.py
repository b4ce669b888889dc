"""The start of an episode, and the second half of a period: deliveries, demand and costs."""

import math

from ..utils import TOLERANCE, FloatArray, lean_kernel
from .layout import DELIVERED, DEMAND, LOST, RECENT, Lanes, Networks, Results


@lean_kernel
def restart(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Put a lane, whose demand has been drawn, at the start of its episode."""
    status, sites = lanes.status[lane], lanes.sites[lane]
    terms, customers = networks.terms[status.slot], networks.customers[status.slot]
    status.period = status.entries = 0
    status.depot_stock = terms.depot_stock
    status.samples = networks.days.shape[1] if terms.demand_known else terms.opening_samples
    for index in range(len(sites)):
        site, customer = sites[index], customers[index]
        site.stock = customer.initial_stock
        site.visited = False
        site.demand_sum, site.demand_squares = customer.opening_sum, customer.opening_squares
        if terms.demand_known:
            site.demand_sum = site.demand_squares = 0.0
            for demand in lanes.demand[lane, RECENT:, index]:
                site.demand_sum += demand
                site.demand_squares += demand * demand
            if terms.depot_holds_demand:
                status.depot_stock += site.demand_sum


@lean_kernel
def settle(
    networks: Networks, distances: FloatArray, lanes: Lanes, lane: int, results: Results
) -> None:
    """Drive the lane's routes with its loads, and finish the period. `distances` is (slots, nodes, nodes)."""
    status = lanes.status[lane]
    terms, day = networks.terms[status.slot], networks.days[status.slot, status.period]
    length, routes, shipped = _drive(
        distances[status.slot], lanes, lane, results.flows[DELIVERED, lane]
    )
    holding, shortage, margin = _sell(networks, lanes, lane, results)

    status.depot_stock = max(status.depot_stock + day.production - shipped, 0.0)
    charged_stock = 2 * (day.production - shipped) if terms.roldan else status.depot_stock
    depot = terms.depot_holding_cost * charged_stock if status.depot_stock < math.inf else 0.0
    routing, vehicles = terms.distance_cost * length, terms.vehicle_cost * routes
    total = routing + vehicles + holding + shortage + depot + terms.space_cost - margin
    for term, cost in enumerate(
        (total, routing, vehicles, holding, shortage, depot, terms.space_cost, margin)
    ):
        results.costs[term, lane] = cost
    status.samples += terms.learns_moments
    status.period += 1


@lean_kernel
def _drive(
    distances: FloatArray, lanes: Lanes, lane: int, delivered: FloatArray
) -> tuple[float, int, float]:
    """Record what each stop receives. Returns the distance driven, the routes, and the units shipped."""
    length, routes, shipped, previous = 0.0, 0, 0.0, 0
    for stop in lanes.sequence[lane, : lanes.status[lane].entries]:
        length += distances[previous, stop]
        previous = stop
        if stop:
            delivered[stop - 1] = lanes.loads[lane, stop - 1]
            shipped += delivered[stop - 1]
            lanes.sites[lane, stop - 1].visited = True
        else:
            routes += 1
    return length, routes, shipped


@lean_kernel
def _sell(
    networks: Networks, lanes: Lanes, lane: int, results: Results
) -> tuple[float, float, float]:
    """Meet the period's demand from stock. Returns the holding cost, the shortage cost and the margin earned."""
    status, sites = lanes.status[lane], lanes.sites[lane]
    terms, customers = networks.terms[status.slot], networks.customers[status.slot]
    holding = shortage = margin = 0.0
    for index in range(len(sites)):
        site, customer = sites[index], customers[index]
        received = max(results.flows[DELIVERED, lane, index] - site.passing, 0.0)
        available = min(site.stock + received, customer.capacity)
        demand = lanes.demand[lane, RECENT + status.period, index]
        sold = min(demand, available)
        lost = demand - sold
        site.stock = available - sold
        holding += customer.holding_cost * (site.stock + 0.5 * sold * terms.average_holding)
        shortage += customer.shortage_cost * lost + customer.stockout_cost * (lost > TOLERANCE)
        margin += customer.margin * sold
        if terms.learns_moments:
            site.demand_sum += demand
            site.demand_squares += demand * demand
        results.flows[DEMAND, lane, index] = demand
        results.flows[LOST, lane, index] = lost
    return holding, shortage, margin
