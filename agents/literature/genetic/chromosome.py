"""A chromosome, which is a plan's quantities and routes, and the small steps that the operators are made of.

Customers are numbered from 0 here, and from 1 in the routes.
"""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.routing.search import (
    UNROUTED,
    NodeArray,
    Roads,
    RouteSet,
    advance,
    copy_routes,
    detour,
    first_state,
    may_remove,
    new_routes,
    on_day,
    remove,
    roads_of,
    routes_cost,
    savings,
    set_load,
    sorted_pairs,
)
from irp_env.utils import TOLERANCE, FloatArray, IntArray, Records, lean_kernel

from ..terms import depot_costs

_SHAPES = np.linspace(0.2, 2.0, 19)
_TERMS = ("capacity", "holding_cost", "shortage_cost", "stockout_cost", "margin")


class Problem(NamedTuple):
    """With the scratch space of one search."""

    roads: Roads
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
    network, roads = state.network, roads_of(state.network)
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
        chance=np.array([first_state(seed)]),
        trial=new_routes(network.customers),
    )


def empty_chromosome(problem: Problem) -> Chromosome:
    periods, customers = shape = problem.demand.shape
    return Chromosome(np.zeros(shape), np.zeros(shape), new_routes(customers, periods))


def _shaped_pairs(roads: Roads) -> NodeArray:
    """Our reading of the paper's r-savings: the road between two customers counts r times (Gaskell, 1967)."""
    orders = []
    for shape in _SHAPES:
        distances = roads.distances.copy()
        distances[1:, 1:] *= shape
        orders.append(sorted_pairs(roads._replace(distances=distances, vehicle_cost=np.inf)))
    return np.array(orders)


@lean_kernel
def draw(problem: Problem, choices: int) -> int:
    problem.chance[0] = advance(problem.chance[0])
    return problem.chance[0] % choices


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
    return (
        0.0 if route == UNROUTED else problem.roads.capacity - plan.routes.trips[period, route].load
    )


@lean_kernel
def transport_estimate(problem: Problem, plan: Chromosome, period: int, customer: int) -> float:
    """The paper's ET for a delivery: its share of the vehicle's fixed cost, by load, and the cost of its detour."""
    roads, visit = problem.roads, plan.routes.visits[period, customer + 1]
    share = visit.load / plan.routes.trips[period, visit.route].load
    return roads.vehicle_cost * share + roads.distance_cost * detour(
        roads, visit.previous, customer + 1, visit.next
    )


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
def route_afresh(problem: Problem, plan: Chromosome, period: int, routes: RouteSet) -> None:
    """Write the period's r-savings routes, for a random r, however many vehicles they take."""
    savings(
        problem.roads,
        problem.pairs[draw(problem, len(problem.pairs))],
        plan.quantities[period],
        routes,
    )


@lean_kernel
def revise_routes(problem: Problem, plan: Chromosome, period: int) -> None:
    """Route the period again, and keep the new routes if they are cheaper and within the fleet."""
    roads, routes, trial = problem.roads, on_day(plan.routes, period), problem.trial
    route_afresh(problem, plan, period, trial)
    if trial.totals[0].used <= roads.fleet and routes_cost(roads, trial) < routes_cost(
        roads, routes
    ):
        copy_routes(trial, routes)


@lean_kernel
def variable_cost(problem: Problem, plan: Chromosome) -> float:
    """The paper's objective (1) as a cost, without the terms that no plan changes."""
    cost = 0.0
    for period in range(len(problem.demand)):
        cost += routes_cost(problem.roads, on_day(plan.routes, period))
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
