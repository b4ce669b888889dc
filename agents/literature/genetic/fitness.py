"""What a chromosome costs."""

from irp_env.dynamics import StockPrices, meet_demand, stock_cost
from irp_env.routing.search import on_day, routes_cost
from irp_env.utils import inlined, lean_kernel

from .chromosome import Chromosome
from .problem import GeneticProblem


@lean_kernel
def variable_cost(problem: GeneticProblem, plan: Chromosome) -> float:
    """The paper's objective (1) as a cost, without the terms that no plan changes."""
    periods, customers = problem.demand.shape
    total = 0.0
    for period in range(periods):
        total += routes_cost(on_day(plan.routes, period))
        for customer in range(customers):
            flow = meet_demand(plan.available[period, customer], problem.demand[period, customer])
            cost = stock_cost(_prices(problem, customer), flow)
            depot_saving = problem.depot_saving[period] * plan.quantities[period, customer]
            total += cost.holding + cost.shortage
            total -= cost.margin + depot_saving
    return total


@inlined
def _prices(problem: GeneticProblem, customer: int) -> StockPrices:
    """One customer's prices."""
    own = problem.customers[customer]
    return StockPrices(own.holding, own.shortage, own.stockout, own.margin, problem.average_holding)
