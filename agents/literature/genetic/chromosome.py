"""A chromosome, which is a plan's quantities and routes, and the small steps that the operators are made of.

Customers are numbered from 0 here, and from 1 in the routes.
"""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import (
    UNROUTED,
    NodeArray,
    RouteSet,
    RoutingData,
    copy_routes,
    detour,
    driving_cost,
    may_remove,
    new_generator,
    new_routes,
    on_day,
    opening_cost,
    random_index,
    remove,
    routes_cost,
    routing_data,
    savings,
    set_load,
    sorted_pairs,
    spare_capacity,
)
from irp_env.utils import TOLERANCE, FloatArray, IntArray, Records, lean_kernel

from ..terms import depot_costs

_SHAPES = np.linspace(0.2, 2.0, 19)
_TERMS = ("capacity", "holding_cost", "shortage_cost", "stockout_cost", "margin")


class Problem(NamedTuple):
    """With the scratch space of one search."""

    roads: RoutingData
    pairs: NodeArray
    """(shapes, pairs, 2) The order of the savings, for each value of the route-shape parameter."""
    customers: Records
    demand: FloatArray
    """(periods, customers)"""
    depot_saving: FloatArray
    """(periods,) What the depot saves on a unit shipped."""
    divisible: bool
    average_holding: bool
    chance: IntArray
    """(1,) The random state."""
    trial: RouteSet


class Chromosome(NamedTuple):
    quantities: FloatArray
    """(periods, customers)"""
    available: FloatArray
    """(periods, customers) The stock after delivery, as of the last `follow_stock`."""
    routes: RouteSet

    def copy(self) -> "Chromosome":
        return Chromosome(
            self.quantities.copy(),
            self.available.copy(),
            RouteSet(*(part.copy() for part in self.routes)),
        )


def make_problem(state: State, demand: FloatArray, seed: int) -> Problem:
    network, roads = state.network, routing_data(state.network)
    customers = np.zeros(network.customers, [(name, np.float64) for name in (*_TERMS, "stock")])
    for name in _TERMS:
        customers[name] = getattr(network, name)
    customers["stock"] = state.stock
    return Problem(
        roads=roads,
        pairs=_shaped_pairs(roads),
        customers=customers,
        demand=demand.copy(),
        depot_saving=depot_costs(state, len(demand))[1],
        divisible=network.divisible,
        average_holding=network.holding_basis == "average",
        chance=new_generator(seed),
        trial=new_routes(roads),
    )


def empty_chromosome(problem: Problem) -> Chromosome:
    shape = problem.demand.shape
    return Chromosome(np.zeros(shape), np.zeros(shape), new_routes(problem.roads, shape[0]))


def _shaped_pairs(roads: RoutingData) -> NodeArray:
    """Our reading of the paper's r-savings: the road between two customers counts r times (Gaskell, 1967)."""
    return np.array([sorted_pairs(roads, shape=shape) for shape in _SHAPES])


@lean_kernel
def draw(problem: Problem, choices: int) -> int:
    return random_index(problem.chance, choices)


@lean_kernel
def shippable(problem: Problem, amount: float) -> float:
    if amount <= TOLERANCE:
        return 0.0
    return amount if problem.divisible else np.floor(amount + TOLERANCE)


@lean_kernel
def stock_before(problem: Problem, plan: Chromosome, period: int, customer: int) -> float:
    """The stock that a period opens with. The period after the last opens with what is never sold."""
    if period == 0:
        return problem.customers[customer].stock
    return max(plan.available[period - 1, customer] - problem.demand[period - 1, customer], 0.0)


@lean_kernel
def follow_stock(problem: Problem, plan: Chromosome, customer: int) -> None:
    for period in range(len(problem.demand)):
        opening = stock_before(problem, plan, period, customer)
        plan.available[period, customer] = opening + plan.quantities[period, customer]


@lean_kernel
def lost_sales(problem: Problem, plan: Chromosome, period: int, customer: int) -> float:
    return max(problem.demand[period, customer] - plan.available[period, customer], 0.0)


@lean_kernel
def spare_storage(
    problem: Problem, plan: Chromosome, first: int, last: int, customer: int
) -> float:
    """The paper's RS, in every period that the goods will be stored: from `first` to `last`, both included."""
    fullest = 0.0
    for period in range(first, last + 1):
        fullest = max(fullest, plan.available[period, customer])
    return problem.customers[customer].capacity - fullest


@lean_kernel
def spare_load(problem: Problem, plan: Chromosome, period: int, customer: int) -> float:
    """The paper's RV: the room on the vehicle that calls on the customer, or 0 if none does."""
    route = plan.routes.visits[period, customer + 1].route
    if route == UNROUTED:
        return 0.0
    return spare_capacity(problem.roads, on_day(plan.routes, period), route)


@lean_kernel
def transport_estimate(problem: Problem, plan: Chromosome, period: int, customer: int) -> float:
    """The paper's ET for a delivery: its share of the vehicle's fixed cost, by load, and the cost of its detour."""
    roads, visit = problem.roads, plan.routes.visits[period, customer + 1]
    share = visit.load / plan.routes.summaries[period, visit.route].load
    fixed = opening_cost(roads, on_day(plan.routes, period), visit.route)
    distance = detour(roads, visit.previous, customer + 1, visit.next)
    return fixed * share + driving_cost(roads.vehicles[visit.route], distance)


@lean_kernel
def change_delivery(
    problem: Problem, plan: Chromosome, period: int, customer: int, change: float
) -> None:
    """Change the quantity of a stop. If nothing is left, the stop goes, unless the route would be late without it."""
    routes, stop = on_day(plan.routes, period), customer + 1
    quantity = plan.quantities[period, customer] = shippable(
        problem, plan.quantities[period, customer] + change
    )
    set_load(routes, stop, quantity)
    if quantity == 0 and may_remove(problem.roads, routes, stop):
        remove(problem.roads, routes, stop)
    follow_stock(problem, plan, customer)


@lean_kernel
def savings_routes(problem: Problem, plan: Chromosome, period: int, routes: RouteSet) -> bool:
    """Write the period's r-savings routes, for a random r. Returns whether all can be on time."""
    pairs = problem.pairs[draw(problem, len(problem.pairs))]
    return savings(problem.roads, pairs, plan.quantities[period], routes)


@lean_kernel
def route_afresh(problem: Problem, plan: Chromosome, period: int, routes: RouteSet) -> None:
    """Write the period's r-savings routes, and give up any delivery that cannot be on time."""
    if savings_routes(problem, plan, period, routes):
        return
    for customer in range(len(problem.customers)):
        if routes.visits[customer + 1].route == UNROUTED:
            plan.quantities[period, customer] = 0.0
            follow_stock(problem, plan, customer)


@lean_kernel
def revise_routes(problem: Problem, plan: Chromosome, period: int) -> None:
    """Route the period again, and keep the new routes if they are cheaper and within the fleet."""
    roads, routes, trial = problem.roads, on_day(plan.routes, period), problem.trial
    if not savings_routes(problem, plan, period, trial):
        return
    if trial.totals[0].used <= roads.fleet_size and routes_cost(trial) < routes_cost(routes):
        copy_routes(roads, trial, routes)


@lean_kernel
def variable_cost(problem: Problem, plan: Chromosome) -> float:
    """The paper's objective (1) as a cost, without the terms that no plan changes."""
    cost = 0.0
    for period in range(len(problem.demand)):
        cost += routes_cost(on_day(plan.routes, period))
        for customer in range(len(problem.customers)):
            terms, lost = problem.customers[customer], lost_sales(problem, plan, period, customer)
            sold = problem.demand[period, customer] - lost
            held = plan.available[period, customer] - (
                sold / 2 if problem.average_holding else sold
            )
            cost += (
                terms.holding_cost * held
                + terms.shortage_cost * lost
                + terms.stockout_cost * (lost > TOLERANCE)
            )
            cost -= (
                terms.margin * sold
                + problem.depot_saving[period] * plan.quantities[period, customer]
            )
    return cost
