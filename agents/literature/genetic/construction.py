"""The initial population's two phases (section 4.2), and the improvement of offspring (section 4.6)."""

from irp_env.routing.search import UNROUTED, copy_routes, lightest_route, on_day, remove
from irp_env.utils import lean_kernel

from .chromosome import (
    Chromosome,
    Problem,
    change_delivery,
    draw,
    follow_stock,
    lost_sales,
    revise_routes,
    route_afresh,
    savings_routes,
    shippable,
    spare_load,
    spare_storage,
    stock_before,
    transport_estimate,
)


@lean_kernel
def assign_replenishments(problem: Problem, plan: Chromosome) -> None:
    """Phase I: deliver just in time, drop half of what does not pay, and then the routes that the fleet lacks."""
    periods, customers = problem.demand.shape
    for period in range(periods):
        for customer in range(customers):
            opening = stock_before(problem, plan, period, customer)
            wanted = (
                min(problem.demand[period, customer], problem.customers[customer].capacity)
                - opening
            )
            plan.quantities[period, customer] = shippable(
                problem, min(wanted, problem.roads.largest_capacity)
            )
            plan.available[period, customer] = opening + plan.quantities[period, customer]
        routes = on_day(plan.routes, period)
        route_afresh(problem, plan, period, routes)
        for customer in range(customers):
            if _does_not_pay(problem, plan, period, customer) and draw(problem, 2):
                _cancel(problem, plan, period, customer)
        while routes.totals[0].used > problem.roads.fleet_size:
            route = lightest_route(routes)
            while routes.summaries[route].first:
                abandon(problem, plan, period, routes.summaries[route].first - 1)


@lean_kernel
def consolidate(problem: Problem, plan: Chromosome) -> None:
    """Phase II: move deliveries to earlier visits where that seems to save, and drop those that do not pay."""
    periods, customers = problem.demand.shape
    for customer in range(customers):
        for earlier in range(periods - 1):
            for later in range(earlier + 1, periods):
                if not _bring_forward(problem, plan, customer, earlier, later):
                    break
    for customer in range(customers):
        for period in range(periods):
            if _does_not_pay(problem, plan, period, customer):
                _cancel(problem, plan, period, customer)


@lean_kernel
def reduce_lost_sales(problem: Problem, plan: Chromosome) -> None:
    """Cover each lost sale by a larger or a new delivery, in its own period or else in the latest before it."""
    periods, customers = problem.demand.shape
    for customer in range(customers):
        for period in range(periods):
            for earlier in range(period, -1, -1):
                storage = spare_storage(problem, plan, earlier, period, customer)
                wanted = shippable(
                    problem, min(lost_sales(problem, plan, period, customer), storage)
                )
                if wanted == 0:
                    break
                if plan.routes.visits[earlier, customer + 1].route == UNROUTED:
                    _add_visit(
                        problem,
                        plan,
                        earlier,
                        customer,
                        shippable(problem, min(wanted, problem.roads.largest_capacity)),
                    )
                else:
                    extra = shippable(
                        problem, min(wanted, spare_load(problem, plan, earlier, customer))
                    )
                    change_delivery(problem, plan, earlier, customer, extra)


@lean_kernel
def abandon(problem: Problem, plan: Chromosome, period: int, customer: int) -> None:
    """Give up a delivery of a route that is being given up, so that its due times no longer matter."""
    remove(problem.roads, on_day(plan.routes, period), customer + 1)
    plan.quantities[period, customer] = 0.0
    follow_stock(problem, plan, customer)


@lean_kernel
def _does_not_pay(problem: Problem, plan: Chromosome, period: int, customer: int) -> bool:
    terms, quantity = problem.customers[customer], plan.quantities[period, customer]
    worth = (terms.margin + terms.shortage_cost) * quantity + terms.stockout_cost
    return quantity > 0 and worth <= transport_estimate(problem, plan, period, customer)


@lean_kernel
def _cancel(problem: Problem, plan: Chromosome, period: int, customer: int) -> None:
    change_delivery(problem, plan, period, customer, -plan.quantities[period, customer])
    revise_routes(problem, plan, period)


@lean_kernel
def _bring_forward(
    problem: Problem, plan: Chromosome, customer: int, earlier: int, later: int
) -> bool:
    """Move what fits of a delivery, if the estimate favours it. Returns whether there was room for anything."""
    room = min(
        spare_load(problem, plan, earlier, customer),
        spare_storage(problem, plan, earlier, later - 1, customer),
    )
    moved = shippable(problem, min(room, plan.quantities[later, customer]))
    carrying = (later - earlier) * problem.customers[customer].holding_cost
    carrying -= problem.depot_saving[earlier] - problem.depot_saving[later]
    if moved > 0 and transport_estimate(problem, plan, later, customer) > carrying * moved:
        change_delivery(problem, plan, earlier, customer, moved)
        change_delivery(problem, plan, later, customer, -moved)
        revise_routes(problem, plan, later)
    return shippable(problem, room) > 0


@lean_kernel
def _add_visit(
    problem: Problem, plan: Chromosome, period: int, customer: int, quantity: float
) -> None:
    """Route the period again with one more stop, and keep that if the fleet suffices."""
    plan.quantities[period, customer] = quantity
    complete = savings_routes(problem, plan, period, problem.trial)
    if not complete or problem.trial.totals[0].used > problem.roads.fleet_size:
        plan.quantities[period, customer] = 0.0
    else:
        copy_routes(problem.roads, problem.trial, on_day(plan.routes, period))
        follow_stock(problem, plan, customer)
