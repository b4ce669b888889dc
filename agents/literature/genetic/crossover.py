"""Crossover (section 4.4), which exchanges whole customers, and its repair.

Each customer keeps a schedule that fits its storage, but a period may get more than the fleet can
carry.
"""

from irp_env.routing.search import lightest_route, on_day
from irp_env.utils import BoolArray, FloatArray, lean_kernel, subroutine

from .chromosome import Chromosome
from .deliveries import (
    change_delivery,
    first_customer,
    remove_delivery,
    spare_load,
    trim_deliveries,
)
from .problem import GeneticProblem
from .routing import exceeds_fleet, route_afresh
from .stock import lost_sales, shippable, spare_storage


def crossover(
    problem: GeneticProblem, one: Chromosome, other: Chromosome, exchanged: BoolArray
) -> None:
    """Exchange the flagged customers' deliveries between two chromosomes, and repair both."""
    _swap_columns(one.quantities, other.quantities, exchanged)
    _swap_columns(one.available, other.available, exchanged)
    _repair_fleet(problem, one)
    _repair_fleet(problem, other)


def _swap_columns(one: FloatArray, other: FloatArray, columns: BoolArray) -> None:
    """Swap the flagged columns of two arrays. Indexing by flags makes the copies that it needs."""
    one[:, columns], other[:, columns] = other[:, columns], one[:, columns]


@lean_kernel
def _repair_fleet(problem: GeneticProblem, plan: Chromosome) -> None:
    """Route every period, and spread the lightest routes of a crowded one over the others."""
    periods = len(problem.demand)
    for period in range(periods):
        route_afresh(problem, plan, period)
    for period in range(periods):
        routes = on_day(plan.routes, period)
        while exceeds_fleet(problem, routes):
            route = lightest_route(routes)
            while routes.summaries[route].stops > 0:
                _redistribute(problem, plan, period, first_customer(routes, route))


@subroutine
def _redistribute(problem: GeneticProblem, plan: Chromosome, crowded: int, customer: int) -> None:
    """Move a delivery to visits with lost sales, then to earlier visits, and give up the rest."""
    unplaced = plan.quantities[crowded, customer]
    remove_delivery(problem, plan, crowded, customer)
    for period in range(len(problem.demand)):
        wanted = min(unplaced, lost_sales(problem, plan, period, customer))
        unplaced -= _top_up(problem, plan, period, customer, wanted, period)
    for period in range(crowded - 1, -1, -1):
        unplaced -= _top_up(problem, plan, period, customer, unplaced, crowded)
    trim_deliveries(problem, plan, customer)


@subroutine
def _top_up(
    problem: GeneticProblem,
    plan: Chromosome,
    period: int,
    customer: int,
    wanted: float,
    stored_until: int,
) -> float:
    """Add to a visit what fits on its vehicle and in storage. Returns how much that is."""
    on_vehicle = spare_load(problem, plan, period, customer)
    in_storage = spare_storage(problem, plan, period, stored_until, customer)
    extra = shippable(problem, min(wanted, on_vehicle, in_storage))
    if extra > 0:
        change_delivery(problem, plan, period, customer, extra)
    return extra
