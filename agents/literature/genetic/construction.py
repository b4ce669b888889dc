"""The two phases that build a member of the first generation (section 4.2)."""

from irp_env.routing.search import lightest_route, on_day, random_index
from irp_env.utils import lean_kernel, subroutine

from .chromosome import Chromosome
from .deliveries import (
    change_delivery,
    first_customer,
    remove_delivery,
    spare_load,
    transport_estimate,
)
from .problem import GeneticProblem
from .routing import exceeds_fleet, revise_routes, route_afresh
from .stock import opening_stock, shippable, spare_storage


@lean_kernel
def construct(problem: GeneticProblem, plan: Chromosome) -> None:
    """Turn an empty chromosome into a founder."""
    _assign_replenishments(problem, plan)
    consolidate(problem, plan)


@subroutine
def _assign_replenishments(problem: GeneticProblem, plan: Chromosome) -> None:
    """Phase I: deliver just in time, as far as that pays and the fleet allows.

    A delivery that does not pay is dropped only on the toss of a coin, so that founders differ.
    """
    periods, customers = problem.demand.shape
    for period in range(periods):
        for customer in range(customers):
            _order_just_in_time(problem, plan, period, customer)
        route_afresh(problem, plan, period)

        for customer in range(customers):
            unprofitable = _is_unprofitable(problem, plan, period, customer)
            if unprofitable and random_index(problem.generator, 2) == 1:
                _cancel(problem, plan, period, customer)

        routes = on_day(plan.routes, period)
        while exceeds_fleet(problem, routes):
            route = lightest_route(routes)
            while routes.summaries[route].stops > 0:
                remove_delivery(problem, plan, period, first_customer(routes, route))


@subroutine
def consolidate(problem: GeneticProblem, plan: Chromosome) -> None:
    """Phase II: move deliveries to earlier visits, and then drop those that do not pay."""
    periods, customers = problem.demand.shape
    for customer in range(customers):
        for earlier in range(periods - 1):
            for later in range(earlier + 1, periods):
                had_room = _bring_forward(problem, plan, customer, earlier, later)
                if not had_room:
                    break
    for customer in range(customers):
        for period in range(periods):
            if _is_unprofitable(problem, plan, period, customer):
                _cancel(problem, plan, period, customer)


@subroutine
def _order_just_in_time(
    problem: GeneticProblem, plan: Chromosome, period: int, customer: int
) -> None:
    """Set a quantity to what the period's demand calls for, within storage and one vehicle."""
    opening = opening_stock(problem, plan, period, customer)
    target = min(problem.demand[period, customer], problem.customers[customer].capacity)
    quantity = shippable(problem, min(target - opening, problem.routing.largest_capacity))
    plan.quantities[period, customer] = quantity
    plan.available[period, customer] = opening + quantity


@subroutine
def _is_unprofitable(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> bool:
    """Whether there is a delivery, and selling all of it would not cover its transport."""
    quantity = plan.quantities[period, customer]
    if quantity == 0:
        return False
    prices = problem.customers[customer]
    worth = (prices.margin + prices.shortage) * quantity + prices.stockout
    return worth <= transport_estimate(problem, plan, period, customer)


@subroutine
def _cancel(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> None:
    """Give up a delivery, and route its period again."""
    change_delivery(problem, plan, period, customer, -plan.quantities[period, customer])
    revise_routes(problem, plan, period)


@subroutine
def _bring_forward(
    problem: GeneticProblem, plan: Chromosome, customer: int, earlier: int, later: int
) -> bool:
    """Move what fits of a delivery to an earlier visit, if its transport costs more than holding.

    Returns whether the earlier visit had room for anything.
    """
    on_vehicle = spare_load(problem, plan, earlier, customer)
    in_storage = spare_storage(problem, plan, earlier, later - 1, customer)
    room = min(on_vehicle, in_storage)
    moved = shippable(problem, min(room, plan.quantities[later, customer]))
    if moved > 0:
        unit_holding = (later - earlier) * problem.customers[customer].holding
        unit_depot_saving = problem.depot_saving[earlier] - problem.depot_saving[later]
        extra_holding = (unit_holding - unit_depot_saving) * moved
        if transport_estimate(problem, plan, later, customer) > extra_holding:
            change_delivery(problem, plan, earlier, customer, moved)
            change_delivery(problem, plan, later, customer, -moved)
            revise_routes(problem, plan, later)
    return shippable(problem, room) > 0
