"""Measuring and changing single deliveries, with their routes and stocks kept in step."""

from irp_env.routing.search import (
    RouteSet,
    detour,
    driving_cost,
    is_routed,
    may_remove,
    on_day,
    opening_cost,
    remove,
    set_load,
    spare_capacity,
)
from irp_env.utils import inlined, subroutine

from .chromosome import Chromosome
from .problem import GeneticProblem
from .stock import opening_stock, shippable, update_stock


@inlined
def is_visited(plan: Chromosome, period: int, customer: int) -> bool:
    """Whether a vehicle calls on a customer in a period."""
    return is_routed(on_day(plan.routes, period), customer + 1)


@inlined
def spare_load(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> float:
    """The paper's RV: the room on the vehicle that calls on a customer, or 0 if none does."""
    if not is_visited(plan, period, customer):
        return 0.0
    routes = on_day(plan.routes, period)
    return spare_capacity(problem.routing, routes, routes.visits[customer + 1].route)


@subroutine
def transport_estimate(
    problem: GeneticProblem, plan: Chromosome, period: int, customer: int
) -> float:
    """The paper's ET: a delivery's share of its vehicle's fixed cost, and its detour's cost."""
    routing = problem.routing
    routes = on_day(plan.routes, period)
    visit = routes.visits[customer + 1]
    share_of_load = visit.load / routes.summaries[visit.route].load
    vehicle_cost = opening_cost(routing, routes, visit.route)
    extra_distance = detour(routing, visit.previous, customer + 1, visit.next)
    detour_cost = driving_cost(routing.vehicles[visit.route], extra_distance)
    return vehicle_cost * share_of_load + detour_cost


@subroutine
def change_delivery(
    problem: GeneticProblem, plan: Chromosome, period: int, customer: int, change: float
) -> None:
    """Change a stop's quantity. An empty stop goes, unless its route would be late without it."""
    routes = on_day(plan.routes, period)
    stop = customer + 1
    quantity = shippable(problem, plan.quantities[period, customer] + change)
    plan.quantities[period, customer] = quantity
    set_load(routes, stop, quantity)
    if quantity == 0 and may_remove(problem.routing, routes, stop):
        remove(problem.routing, routes, stop)
    update_stock(problem, plan, customer)


@subroutine
def remove_delivery(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> None:
    """Remove a stop without asking whether its route stays on time, for all of it is to go."""
    remove(problem.routing, on_day(plan.routes, period), customer + 1)
    plan.quantities[period, customer] = 0.0
    update_stock(problem, plan, customer)


@inlined
def first_customer(routes: RouteSet, route: int) -> int:
    """The customer at a route's first stop."""
    return routes.summaries[route].first - 1


@subroutine
def trim_deliveries(problem: GeneticProblem, plan: Chromosome, customer: int) -> None:
    """Cut the deliveries that overfill a customer, and then, from the last back, what is unsold."""
    periods = len(problem.demand)
    quantities = plan.quantities[:, customer]
    capacity = problem.customers[customer].capacity
    for period in range(periods):
        room = shippable(problem, capacity - opening_stock(problem, plan, period, customer))
        if quantities[period] > room:
            change_delivery(problem, plan, period, customer, room - quantities[period])
    for period in range(periods - 1, -1, -1):
        never_sold = opening_stock(problem, plan, periods, customer)
        surplus = shippable(problem, min(never_sold, quantities[period]))
        if surplus > 0:
            change_delivery(problem, plan, period, customer, -surplus)
