"""Routes as columns: a binary variable for each set of customers that one vehicle can serve.

The relaxation of this set-partitioning form is far tighter than that of arcs, but the sets can be
listed only on small networks. Even there the relaxation is solved by column generation.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import Routes
from irp_env.utils import BoolArray, FloatArray, IntArray

from .budget import SolverBudget
from .formulation import RelaxedBound, RestrictedModel, lowest
from .highs import solve_relaxation
from .horizon import KnownHorizon
from .inventory import inventory_model
from .route_list import RouteList

_NEW_COLUMNS = 15  # for each period, in each round of pricing
_LEAST_GAIN = 1e-3  # a reduced cost nearer to zero may be the solver's rounding


class LinkingRows(NamedTuple):
    """The rows that tie the routes to the inventory model, whose duals price a route.

    Attributes:
        visits: (periods, customers) A customer's visit is the sum of its routes.
        loads: (periods, customers) Its load is the sum of what they unload.
        vehicles: (periods,) The number of vehicles is the sum of all routes.
    """

    visits: IntArray
    loads: IntArray
    vehicles: IntArray


class RouteFormulation:
    """The `Formulation` whose choices are the routes of a list."""

    def __init__(self, horizon: KnownHorizon, routes: RouteList) -> None:
        self.horizon = horizon
        self.shape = (horizon.periods, len(routes.stops))
        self._routes = routes
        out_and_back = routes.members.sum(axis=1) == 1
        self._starting_columns = np.tile(out_and_back, (horizon.periods, 1))

    def model(self, offered: BoolArray, *, whole: bool = False) -> RestrictedModel:
        """Build the model with the offered routes."""
        model, _ = self._build(offered, whole=whole)
        return model

    def routes(self, chosen: BoolArray) -> Routes:
        """Look up one period's routes."""
        return tuple(self._routes.stops[route] for route in np.flatnonzero(chosen))

    def rerouting_choices(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        """The routes that, apart from the group, serve those of a chosen route or else nobody."""
        others = self._routes.members[:, ~group].astype(np.float64)
        nobody = np.zeros(others.shape[1])
        kept = np.vstack([others[chosen], nobody])
        # By (route, kept set): how many customers are in one and not in the other.
        differences = others @ (1 - kept.T) + (1 - others) @ kept.T
        return (differences == 0).any(axis=1)

    def relax(self, chosen: BoolArray, free: BoolArray, budget: SolverBudget) -> RelaxedBound:
        """Generate columns, starting from the routes that were worth most the last time."""
        fleet = self.horizon.network.fleet_size
        offered = chosen | (self._starting_columns & free[:, None])
        while True:
            model, rows = self._build(offered, whole=False)
            model.fix_routes(chosen, ~free)
            result = solve_relaxation(model.program)
            budget.charge(result)
            assert result.duals is not None  # the plan with no further routes is feasible
            reduced_costs = self._reduced_costs(rows, result.duals)
            improving = (reduced_costs < -_LEAST_GAIN) & ~offered & free[:, None]
            if not improving.any() or budget.exhausted:
                break
            best = lowest(np.where(improving, reduced_costs, math.inf), _NEW_COLUMNS)
            offered |= improving & best
        self._starting_columns[free] = lowest(reduced_costs[free], 2 * _NEW_COLUMNS + fleet)

        # The Lagrangian bound holds even if the pricing was cut short: no vehicle can gain more
        # than its period's best route does.
        best_per_period = reduced_costs[free].min(axis=1).clip(max=0.0)
        return RelaxedBound(result.objective + float(fleet * best_per_period.sum()), reduced_costs)

    def _build(self, offered: BoolArray, *, whole: bool) -> tuple[RestrictedModel, LinkingRows]:
        """Build the model, and keep the rows that pricing needs."""
        inventory = inventory_model(self.horizon, whole=whole)
        program = inventory.program
        period, route = np.nonzero(offered)
        # The visits keep these at most 1. A bound of their own would take a share of the duals.
        driven = program.variables(math.inf, cost=self._routes.costs[route], integer=True)

        # These have an element for each stop of each offered route.
        column, customer = np.nonzero(self._routes.members[route])
        stop = (period[column], customer)
        unloaded = program.variables(np.full(len(column), math.inf))
        program.link(unloaded, driven[column], self.horizon.largest_loads[stop])

        capacity = program.at_most(np.zeros(len(driven)))
        program.add(capacity[column], unloaded)
        program.add(capacity, driven, -self.horizon.network.vehicle_capacity)

        rows = LinkingRows(
            visits=program.sums_to(inventory.visits),
            loads=program.sums_to(inventory.loads),
            vehicles=program.sums_to(inventory.vehicles),
        )
        program.add(rows.visits[stop], driven[column])
        program.add(rows.loads[stop], unloaded)
        program.add(rows.vehicles[period], driven)
        return RestrictedModel(inventory, offered.copy(), driven), rows

    def _reduced_costs(self, rows: LinkingRows, duals: FloatArray) -> FloatArray:
        """(periods, routes) What driving each route with its most valuable load would add."""
        members = self._routes.members
        capacity = self.horizon.network.vehicle_capacity
        value_of_visits = duals[rows.visits] @ members.T
        reduced_costs = self._routes.costs - value_of_visits - duals[rows.vehicles][:, None]
        for period, unit_values in enumerate(duals[rows.loads]):
            # The best load is a fractional knapsack: fill the vehicle in order of value.
            order = np.argsort(-unit_values, kind="stable")
            wanted = np.where(members[:, order], self.horizon.largest_loads[period, order], 0.0)
            filled = np.minimum(wanted.cumsum(axis=1), capacity)
            carried = np.diff(filled, axis=1, prepend=0.0)
            reduced_costs[period] -= carried @ unit_values[order].clip(0.0)
        return reduced_costs
