"""The last stage of a period: the deliveries, the demand and the costs."""

import math

from ..utils import FloatArray, lean_kernel
from .lanes import DELIVERED, DEMAND, LOST, RECENT, Lanes, StepResults
from .networks import Networks
from .stock import StockCost, StockPrices, meet_demand, stock_after_delivery, stock_cost


@lean_kernel
def settle(
    networks: Networks, distances: FloatArray, lanes: Lanes, lane: int, results: StepResults
) -> None:
    """Drive the lane's routes with its loads, and finish the period.

    `distances` has shape (slots, nodes, nodes).
    """
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    delivered = results.flows[DELIVERED, lane]
    length, routes, shipped = _drive(distances[status.slot], lanes, lane, delivered)
    routing = settings.distance_cost * length
    vehicles = settings.vehicle_cost * routes
    holding, shortage, margin = _sell(networks, lanes, lane, results)
    depot = _charge_depot(networks, lanes, lane, shipped)
    space = settings.space_cost

    total = routing + vehicles + holding + shortage + depot + space - margin
    breakdown = (total, routing, vehicles, holding, shortage, depot, space, margin)  # as in `Cost`
    for term, cost in enumerate(breakdown):
        results.costs[term, lane] = cost
    status.period += 1


@lean_kernel
def _drive(
    distances: FloatArray, lanes: Lanes, lane: int, delivered: FloatArray
) -> tuple[float, int, float]:
    """Record what each stop receives. Returns the distance, the routes and the units shipped."""
    length = 0.0
    routes = 0
    shipped = 0.0
    previous = 0
    for stop in lanes.sequence[lane, : lanes.status[lane].entries]:
        length += distances[previous, stop]
        previous = stop
        if stop:
            delivered[stop - 1] = lanes.loads[lane, stop - 1]
            shipped += delivered[stop - 1]
            lanes.customers[lane, stop - 1].visited = True
        else:
            routes += 1
    return length, routes, shipped


@lean_kernel
def _sell(networks: Networks, lanes: Lanes, lane: int, results: StepResults) -> StockCost:
    """Meet the period's demand at every customer, and return the cost at all of them."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    customers = lanes.customers[lane]
    stores = networks.customers[status.slot]
    holding = 0.0
    shortage = 0.0
    margin = 0.0
    for index in range(len(customers)):
        customer = customers[index]
        store = stores[index]
        received = max(results.flows[DELIVERED, lane, index] - customer.passing, 0.0)
        available = stock_after_delivery(customer.stock, received, store.capacity)
        demand = lanes.demand[lane, RECENT + status.period, index]
        flow = meet_demand(available, demand)
        customer.stock = flow.closing
        results.flows[DEMAND, lane, index] = demand
        results.flows[LOST, lane, index] = flow.lost

        prices = StockPrices(
            store.holding_cost,
            store.shortage_cost,
            store.stockout_cost,
            store.margin,
            settings.average_holding,
        )
        cost = stock_cost(prices, flow)
        holding += cost.holding
        shortage += cost.shortage
        margin += cost.margin

        if settings.learns_moments:
            customer.demand_sum += demand
            customer.demand_squares += demand * demand
    if settings.learns_moments:
        status.samples += 1
    return StockCost(holding, shortage, margin)


@lean_kernel
def _charge_depot(networks: Networks, lanes: Lanes, lane: int, shipped: float) -> float:
    """Update the depot's stock, and return its cost for the period."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    production = networks.depot[status.slot, status.period].production
    status.depot_stock = max(status.depot_stock + production - shipped, 0.0)
    if status.depot_stock == math.inf:
        return 0.0
    if settings.roldan_accounting:
        return settings.depot_holding_cost * (2 * (production - shipped))
    return settings.depot_holding_cost * status.depot_stock
