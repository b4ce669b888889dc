"""Routing one period of a chromosome by the r-savings method."""

from irp_env.routing.search import RouteSet, copy_routes, on_day, random_index, routes_cost, savings
from irp_env.utils import inlined, subroutine

from .chromosome import Chromosome
from .deliveries import is_visited
from .problem import GeneticProblem
from .stock import update_stock


@subroutine
def route_afresh(problem: GeneticProblem, plan: Chromosome, period: int) -> None:
    """Replace a period's routes, however many vehicles the new ones take.

    A delivery that no route reaches in time is given up.
    """
    if _r_savings(problem, plan, period, on_day(plan.routes, period)):
        return
    for customer in range(len(problem.customers)):
        if not is_visited(plan, period, customer):
            plan.quantities[period, customer] = 0.0
            update_stock(problem, plan, customer)


@subroutine
def try_routes(problem: GeneticProblem, plan: Chromosome, period: int) -> bool:
    """Route a period into `problem.trial_routes`. Returns whether they can be driven."""
    all_routed = _r_savings(problem, plan, period, problem.trial_routes)
    return all_routed and not exceeds_fleet(problem, problem.trial_routes)


@subroutine
def keep_trial_routes(problem: GeneticProblem, plan: Chromosome, period: int) -> None:
    """Make the routes of the last `try_routes` the period's own."""
    copy_routes(problem.routing, problem.trial_routes, on_day(plan.routes, period))


@subroutine
def revise_routes(problem: GeneticProblem, plan: Chromosome, period: int) -> None:
    """Route a period again, and keep the new routes if they can be driven and are cheaper."""
    present_cost = routes_cost(on_day(plan.routes, period))
    if try_routes(problem, plan, period) and routes_cost(problem.trial_routes) < present_cost:
        keep_trial_routes(problem, plan, period)


@inlined
def exceeds_fleet(problem: GeneticProblem, routes: RouteSet) -> bool:
    """Whether a period's routes need more vehicles than there are."""
    return routes.totals[0].used > problem.routing.route_count


@subroutine
def _r_savings(problem: GeneticProblem, plan: Chromosome, period: int, routes: RouteSet) -> bool:
    """Write savings routes for a random r. Returns whether every delivery is on one."""
    pairs = problem.pairs[random_index(problem.generator, len(problem.pairs))]
    return savings(problem.routing, pairs, plan.quantities[period], routes)
