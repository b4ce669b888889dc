"""The improvement of each offspring (section 4.6)."""

from irp_env.utils import lean_kernel, subroutine

from .chromosome import Chromosome
from .construction import consolidate
from .deliveries import change_delivery, is_visited, spare_load
from .problem import GeneticProblem
from .routing import keep_trial_routes, try_routes
from .stock import lost_sales, shippable, spare_storage, update_stock


@lean_kernel
def improve_offspring(problem: GeneticProblem, plan: Chromosome) -> None:
    """Cover what lost sales can be covered, and then consolidate as for a founder."""
    periods, customers = problem.demand.shape
    for customer in range(customers):
        for period in range(periods):
            _cover_lost_sales(problem, plan, period, customer)
    consolidate(problem, plan)


@subroutine
def _cover_lost_sales(
    problem: GeneticProblem, plan: Chromosome, period: int, customer: int
) -> None:
    """Cover a period's lost sales by larger or new deliveries, as late as they can be made."""
    for delivery_period in range(period, -1, -1):
        lost = lost_sales(problem, plan, period, customer)
        in_storage = spare_storage(problem, plan, delivery_period, period, customer)
        wanted = shippable(problem, min(lost, in_storage))
        if wanted == 0:
            return
        if is_visited(plan, delivery_period, customer):
            on_vehicle = spare_load(problem, plan, delivery_period, customer)
            extra = shippable(problem, min(wanted, on_vehicle))
            change_delivery(problem, plan, delivery_period, customer, extra)
        else:
            quantity = shippable(problem, min(wanted, problem.routing.largest_capacity))
            _add_visit(problem, plan, delivery_period, customer, quantity)


@subroutine
def _add_visit(
    problem: GeneticProblem, plan: Chromosome, period: int, customer: int, quantity: float
) -> None:
    """Route a period again with one more delivery, and keep that if the routes can be driven."""
    plan.quantities[period, customer] = quantity
    if try_routes(problem, plan, period):
        keep_trial_routes(problem, plan, period)
        update_stock(problem, plan, customer)
    else:
        plan.quantities[period, customer] = 0.0
