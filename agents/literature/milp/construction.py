"""A first plan by relax-and-fix: settle one period after another, with the later ones relaxed."""

import numpy as np

from irp_env.utils import BoolArray

from .budget import SolverBudget
from .formulation import Formulation, RelaxedBound, lowest
from .highs import solve

SHORT_SEARCH = 30
"""Nodes of branch and bound, for a program that need not be solved to the end."""

# The shares of the budget that the root may take, and that all the periods may take after it.
_ROOT_SHARE = 0.25
_PERIODS_SHARE = 0.6

# The routes offered in a relaxed period, beyond one for each vehicle.
_SPARE_ROUTES = 20
_SPARE_ROUTES_IN_A_HURRY = 6


def relax_and_fix(formulation: Formulation, root: RelaxedBound, budget: SolverBudget) -> BoolArray:
    """Choose each period's routes among those of least reduced cost.

    When it is behind its budget it hurries: it keeps the reduced costs that it has, offers fewer
    routes, and allows fractions of the later periods' vehicles too.
    """
    horizon = formulation.horizon
    periods = np.arange(horizon.periods)
    chosen = np.zeros(formulation.shape, dtype=bool)
    reduced_costs = root.reduced_costs
    for period in periods:
        earlier = periods < period
        later = periods > period
        allowed_share = _ROOT_SHARE + _PERIODS_SHARE * (period + 1) / horizon.periods
        hurry = budget.share_spent > allowed_share
        if period > 0 and not hurry:
            reduced_costs = formulation.relax(chosen, ~earlier, budget).reduced_costs

        spare_routes = _SPARE_ROUTES_IN_A_HURRY if hurry else _SPARE_ROUTES
        width = horizon.network.fleet_size + spare_routes
        offered = chosen.copy()
        offered[period] = lowest(reduced_costs[period], 2 * width)
        offered[later] = lowest(reduced_costs[later], width)

        model = formulation.model(offered)
        model.fix_routes(chosen, earlier)
        model.relax_routes(later)
        if hurry:
            model.program.relax(model.inventory.vehicles[later])
        result = solve(model.program, SHORT_SEARCH)
        budget.charge(result)
        if result.values is not None:
            chosen[period] = model.chosen(result.values)[period]
    return chosen
