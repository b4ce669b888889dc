"""Routes as columns: a binary variable for each set of customers that one vehicle can serve in time.

Its relaxation is far tighter than that of arcs, but the sets can be listed only on small networks.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import Network, Routes, State
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray

from .budget import Budget
from .formulation import Model, Relaxation, cheapest
from .inventory import inventory_model

_NEW_ROUTES = 15  # for each period, in each round of pricing


class RouteList(NamedTuple):
    stops: list[tuple[int, ...]]
    """The shortest order that keeps the due times."""
    members: BoolArray
    """(routes, customers)"""
    costs: FloatArray
    """Of the distance alone."""


def list_routes(network: Network, limit: int) -> RouteList | None:
    """Every feasible set of customers, by Held and Karp's recursion, or `None` if there are more than `limit`.

    Vehicles never wait, so of the paths through one set to one last stop, the shortest is also the earliest.
    """
    distances = network.distances.tolist()
    unloading, due = [0.0, *network.unloading_time], [0.0, *(network.due_time + TOLERANCE)]
    best: dict[int, tuple[float, tuple[int, ...]]] = {}
    paths: dict[tuple[int, int], tuple[float, float, tuple[int, ...]]] = {(0, 0): (0.0, 0.0, ())}
    while paths:
        shorter, paths = paths, {}
        for (members, last), (length, stopped, stops) in shorter.items():
            for stop in range(1, network.customers + 1):
                reached, key = length + distances[last][stop], (members | 1 << stop, stop)
                if members >> stop & 1 or reached / network.speed + stopped > due[stop]:
                    continue
                if key not in paths or reached < paths[key][0]:
                    paths[key] = reached, stopped + unloading[stop], (*stops, stop)
                    closed = reached + distances[stop][0], (*stops, stop)
                    best[key[0]] = min(best.get(key[0], closed), closed)
            if len(best) > limit:
                return None
    lengths, routes = zip(*best.values(), strict=True)
    member = np.array(
        [[members >> stop & 1 for stop in range(1, network.customers + 1)] for members in best],
        bool,
    )
    return RouteList(list(routes), member, network.distance_cost * np.array(lengths))


class ListedRoutes:
    """The `Formulation` whose choices are whole routes."""

    def __init__(self, state: State, routes: RouteList) -> None:
        self.state, self.listed = state, routes
        self.shape = state.periods_left, len(routes.stops)
        self._priced = np.tile(routes.members.sum(axis=1) == 1, (state.periods_left, 1))

    def model(self, offered: BoolArray, *, whole: bool = False) -> Model:
        return self._model_with_rows(offered, whole)[0]

    def routes(self, chosen: BoolArray) -> Routes:
        return tuple(self.listed.stops[route] for route in np.flatnonzero(chosen))

    def around(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        others = self.listed.members[:, ~group].astype(np.float64)
        kept = np.vstack([others[chosen], np.zeros(others.shape[1])])
        return (others @ (1 - kept.T) + (1 - others) @ kept.T == 0).any(axis=1)

    def relax(self, chosen: BoolArray, free: BoolArray, budget: Budget) -> Relaxation:
        """Column generation, which starts from the routes that were worth most the last time."""
        offered = chosen | (self._priced & free[:, None])
        while True:
            model, rows = self._model_with_rows(offered, whole=False)
            model.fix(chosen, ~free)
            solution = budget.charge(model.program.solve_relaxation())
            assert solution.duals is not None  # the plan with no more routes is feasible
            reduced = self._reduced_costs(model, *(solution.duals[numbers] for numbers in rows))
            gaining = (reduced < -1e3 * TOLERANCE) & ~offered & free[:, None]
            if not gaining.any() or budget.spent >= 1:
                break
            offered |= gaining & cheapest(np.where(gaining, reduced, math.inf), _NEW_ROUTES)
        self._priced[free] = cheapest(reduced, 2 * _NEW_ROUTES + self.state.network.fleet_size)[
            free
        ]
        # Lagrange's bound holds even if the pricing was cut short.
        slack = self.state.network.fleet_size * reduced[free].min(axis=1).clip(max=0.0).sum()
        return Relaxation(solution.objective + float(slack), reduced)

    def _model_with_rows(self, offered: BoolArray, whole: bool) -> tuple[Model, list[IntArray]]:
        inventory = inventory_model(self.state, whole=whole)
        program = inventory.program
        period, route = np.nonzero(offered)
        # The visits bound these. A bound of their own would take a share of the prices.
        driven = program.variables(math.inf, cost=self.listed.costs[route], integer=True)
        column, customer = np.nonzero(self.listed.members[route])
        largest = inventory.largest_loads[period[column], customer]
        drops = program.variables(np.full(len(column), math.inf))
        program.link(drops, driven[column], largest)
        capacity = program.at_most(np.zeros(len(driven)))
        program.add(capacity[column], drops)
        program.add(capacity, driven, -self.state.network.vehicle_capacity)

        visits, loads, fleet = rows = [
            program.sums_to(total)
            for total in (inventory.visits, inventory.loads, inventory.vehicles)
        ]
        program.add(visits[period[column], customer], driven[column])
        program.add(loads[period[column], customer], drops)
        program.add(fleet[period], driven)
        return Model(inventory, offered.copy(), driven), rows

    def _reduced_costs(
        self, model: Model, visit: FloatArray, load: FloatArray, vehicle: FloatArray
    ) -> FloatArray:
        """What driving each route with its most valuable load would add, at these prices."""
        members, capacity = self.listed.members, self.state.network.vehicle_capacity
        reduced = self.listed.costs - visit @ members.T - vehicle[:, None]
        for period, prices in enumerate(load):
            order = np.argsort(-prices, kind="stable")
            wanted = members[:, order] * model.inventory.largest_loads[period, order]
            carried = np.diff(np.minimum(wanted.cumsum(axis=1), capacity), axis=1, prepend=0.0)
            reduced[period] -= carried @ prices[order].clip(0.0)
        return reduced
