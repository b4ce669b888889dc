"""The exact expected cost of one period's decision."""

from irp_env import Cost, Decision, InputError, State, UnsupportedError
from irp_env.dynamics import check_plan, stock_cost, stock_prices
from irp_env.routing import time_trips

from ..loads import with_obligations
from ..pricing import cost_breakdown, depot_costs
from .closed_forms import exact_flow, has_closed_form


def expected_cost(state: State, decision: Decision) -> Cost:
    """The expected cost of a period, in closed form.

    To price a step that left the routes to the environment, pass
    `Decision(outcome.delivered, routes=outcome.routes, vehicles=outcome.vehicles)`, less any fixed
    orders.

    Args:
        state: The state at the start of the period.
        decision: A finished plan, which has routes.

    Returns:
        The breakdown that the environment reports on average.

    Raises:
        InputError: If the decision has no routes, or the wrong number of quantities.
        InfeasiblePlanError: If the decision breaks a rule.
        UnsupportedError: If the state has no stated, built-in distribution of demand.
    """
    network = state.network
    quantities = decision.quantities
    if decision.routes is None or quantities.shape != state.stock.shape:
        raise InputError(
            "An expected cost needs a finished plan. "
            f"Give {network.customers} quantities, and routes."
        )
    if not has_closed_form(state.distribution):
        raise UnsupportedError(
            "A closed form needs a stated, built-in distribution of demand. "
            "Simulate episodes instead."
        )
    loads = with_obligations(state, quantities)
    check_plan(state, quantities, loads, decision.routes, decision.vehicles)

    flow = exact_flow(state.distribution, state.stock + quantities)
    depot = depot_costs(state, periods=1)
    return cost_breakdown(
        network,
        [time_trips(network, decision.routes, decision.vehicles)],
        stock_cost(stock_prices(network), flow),
        depot=float(depot.idle - depot.saving[0] * loads.sum()),
    )
