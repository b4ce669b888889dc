"""A customer's stock over the periods of a chromosome."""

from irp_env.dynamics import deliverable, meet_demand
from irp_env.utils import TOLERANCE, inlined, subroutine

from .chromosome import Chromosome
from .problem import GeneticProblem


@inlined
def shippable(problem: GeneticProblem, amount: float) -> float:
    """The most that can be delivered of an amount. A rounding error is not worth a delivery."""
    if amount <= TOLERANCE:
        return 0.0
    return deliverable(amount, problem.divisible)


@inlined
def opening_stock(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> float:
    """The stock before a period's delivery. That of the period after the last is never sold."""
    if period == 0:
        return problem.customers[customer].stock
    before = period - 1
    return meet_demand(plan.available[before, customer], problem.demand[before, customer]).closing


@subroutine
def update_stock(problem: GeneticProblem, plan: Chromosome, customer: int) -> None:
    """Work out a customer's `available` stock from its quantities, even where that overfills it."""
    for period in range(len(problem.demand)):
        opening = opening_stock(problem, plan, period, customer)
        plan.available[period, customer] = opening + plan.quantities[period, customer]


@inlined
def lost_sales(problem: GeneticProblem, plan: Chromosome, period: int, customer: int) -> float:
    """The demand that a customer cannot meet in a period."""
    return meet_demand(plan.available[period, customer], problem.demand[period, customer]).lost


@inlined
def spare_storage(
    problem: GeneticProblem, plan: Chromosome, first: int, last: int, customer: int
) -> float:
    """The paper's RS: the room for goods that are stored from period `first` to period `last`."""
    fullest = 0.0
    for period in range(first, last + 1):
        fullest = max(fullest, plan.available[period, customer])
    return problem.customers[customer].capacity - fullest
