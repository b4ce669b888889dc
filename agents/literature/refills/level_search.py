"""The simheuristic's compiled steps: pricing a level for each customer, and improving on it."""

import math
from typing import NamedTuple

from irp_env.routing.search import NodeArray, RouteSet, RoutingData, routes_cost, savings
from irp_env.utils import TOLERANCE, FloatArray, IntArray, lean_kernel


class LevelOptions(NamedTuple):
    """What each level means for each customer, and the space in which a choice of them is priced.

    Attributes:
        loads: (levels, customers) What a vehicle must bring, obligations included.
        costs: (levels, customers) The expected cost, without transport.
        supply: The most that the depot can ship.
        routing: The network.
        pairs: The order of the savings.
        chosen_loads: (customers,) The loads of the levels that were priced last.
        routes: Their routes.
    """

    loads: FloatArray
    costs: FloatArray
    supply: float
    routing: RoutingData
    pairs: NodeArray
    chosen_loads: FloatArray
    routes: RouteSet


@lean_kernel
def price_levels(options: LevelOptions, levels: IntArray) -> float:
    """The expected cost of a level for each customer, or infinity if they cannot be delivered."""
    inventory_cost = 0.0
    shipped = 0.0
    for customer, level in enumerate(levels):
        options.chosen_loads[customer] = options.loads[level, customer]
        inventory_cost += options.costs[level, customer]
        shipped += options.loads[level, customer]
    # The other half of the tolerance is left for the environment's adding up in another order.
    if shipped > options.supply + TOLERANCE / 2:
        return math.inf
    all_routed = savings(options.routing, options.pairs, options.chosen_loads, options.routes)
    if not all_routed or options.routes.totals[0].used > options.routing.route_count:
        return math.inf
    return inventory_cost + routes_cost(options.routes)


@lean_kernel
def improve_levels(options: LevelOptions, levels: IntArray, order: IntArray) -> float:
    """Give each customer in turn its best level, given the others'. Returns the final cost."""
    best_cost = price_levels(options, levels)
    for customer in order:
        loads = options.loads[:, customer]
        best_level = levels[customer]
        present_load = loads[best_level]
        for level in range(len(loads)):
            # Levels below the stock, or above a vehicle's capacity, all bring the same.
            same_as_lower_level = level > 0 and loads[level] == loads[level - 1]
            if same_as_lower_level or loads[level] == present_load:
                continue
            levels[customer] = level
            cost = price_levels(options, levels)
            if cost < best_cost:
                best_level = level
                best_cost = cost
        levels[customer] = best_level
    return best_cost
