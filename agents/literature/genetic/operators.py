"""Crossover (section 4.4) and mutation (section 4.5), each with its repair."""

from irp_env.routing.search import lightest_route, on_day
from irp_env.utils import BoolArray, lean_kernel

from .chromosome import (
    Chromosome,
    Problem,
    change_delivery,
    follow_stock,
    lost_sales,
    revise_routes,
    route_afresh,
    shippable,
    spare_load,
    spare_storage,
    stock_before,
)
from .construction import abandon


def crossover(problem: Problem, one: Chromosome, other: Chromosome, customers: BoolArray) -> None:
    """Exchange the flagged customers' deliveries, and repair the periods that then need too many vehicles."""
    for own, others in ((one.quantities, other.quantities), (one.available, other.available)):
        own[:, customers], others[:, customers] = others[:, customers], own[:, customers]
    repair_fleet(problem, one)
    repair_fleet(problem, other)


def mutate(problem: Problem, one: Chromosome, other: Chromosome, cut: int) -> None:
    """Exchange the periods from `cut` on, and repair the stocks. Exchanging those before gives the same two."""
    for own, others in zip(
        (one.quantities, *one.routes), (other.quantities, *other.routes), strict=True
    ):
        own[cut:], others[cut:] = others[cut:].copy(), own[cut:].copy()
    repair_storage(problem, one)
    repair_storage(problem, other)


@lean_kernel
def repair_fleet(problem: Problem, plan: Chromosome) -> None:
    """Route every period, and spread the lightest routes of those with too many over the other periods."""
    for period in range(len(problem.demand)):
        route_afresh(problem, plan, period, on_day(plan.routes, period))
    for period in range(len(problem.demand)):
        routes = on_day(plan.routes, period)
        while routes.totals[0].used > problem.roads.fleet_size:
            route = lightest_route(routes)
            while routes.summaries[route].first:
                _redistribute(problem, plan, period, routes.summaries[route].first - 1)


@lean_kernel
def _redistribute(problem: Problem, plan: Chromosome, crowded: int, customer: int) -> None:
    """Move a delivery to the periods with lost sales, then to those before it, and give up the rest."""
    left = plan.quantities[crowded, customer]
    abandon(problem, plan, crowded, customer)
    for period in range(len(problem.demand)):
        left -= _top_up(
            problem,
            plan,
            period,
            customer,
            min(left, lost_sales(problem, plan, period, customer)),
            period,
        )
    for period in range(crowded - 1, -1, -1):
        left -= _top_up(problem, plan, period, customer, left, crowded)
    _trim(problem, plan, customer)


@lean_kernel
def _top_up(
    problem: Problem, plan: Chromosome, period: int, customer: int, wanted: float, until: int
) -> float:
    """Add what fits on the vehicle, and in storage up to the period `until`. Returns how much that is."""
    room = min(
        spare_load(problem, plan, period, customer),
        spare_storage(problem, plan, period, until, customer),
    )
    extra = shippable(problem, min(wanted, room))
    if extra > 0:
        change_delivery(problem, plan, period, customer, extra)
    return extra


@lean_kernel
def repair_storage(problem: Problem, plan: Chromosome) -> None:
    for customer in range(len(problem.customers)):
        follow_stock(problem, plan, customer)
        _trim(problem, plan, customer)
    for period in range(len(problem.demand)):
        revise_routes(problem, plan, period)


@lean_kernel
def _trim(problem: Problem, plan: Chromosome, customer: int) -> None:
    """Cut the deliveries that overfill a customer, and from the last backwards those that are never sold."""
    periods, quantities = len(problem.demand), plan.quantities[:, customer]
    for period in range(periods):
        room = shippable(
            problem,
            problem.customers[customer].capacity - stock_before(problem, plan, period, customer),
        )
        if quantities[period] > room:
            change_delivery(problem, plan, period, customer, room - quantities[period])
    for period in range(periods - 1, -1, -1):
        unsold = shippable(
            problem, min(stock_before(problem, plan, periods, customer), quantities[period])
        )
        if unsold > 0:
            change_delivery(problem, plan, period, customer, -unsold)
