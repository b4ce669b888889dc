"""Routes as arcs, with the load and the time as flows along them (Gavish and Graves, 1978).

The flows do the work of the paper's big-M constraints (10) and (12), with a tighter relaxation.
"""

import math
from itertools import pairwise

import numpy as np

from irp_env import Routes, State
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray

from .budget import Budget
from .formulation import Model, Relaxation, cheapest
from .inventory import inventory_model

_PARTNERS = 6  # the nearest stops of a period, beside which a customer may be put


class Arcs:
    """The `Formulation` whose choices are arcs: number `start * nodes + end`."""

    def __init__(self, state: State) -> None:
        self.state, self.network, self.nodes = state, state.network, state.network.customers + 1
        self.shape = state.periods_left, self.nodes**2
        self._usable = ~np.eye(self.nodes, dtype=bool).ravel()

    def model(self, offered: BoolArray, *, whole: bool = False) -> Model:
        network, inventory = self.network, inventory_model(self.state, whole=whole)
        program, offered = inventory.program, offered & self._usable
        period, start, end = self._arcs(offered)
        driven = program.variables(
            1.0, cost=network.distance_cost * network.distances[start, end], integer=True
        )
        model = Model(inventory, offered, driven)
        for side in (start, end):
            degrees = program.sums_to(np.column_stack([inventory.vehicles, inventory.visits]))
            program.add(degrees[period, side], driven)

        self._flow(model, inventory.loads, network.vehicle_capacity)
        # Load alone would allow a loop of visits that bring nothing, which can only pay where visits are required.
        if network.must_visit.any():
            self._flow(model, inventory.visits, network.customers)
        if network.has_due_times:
            self._keep_due_times(model)
        return model

    def routes(self, chosen: BoolArray) -> Routes:
        arcs = chosen.reshape(self.nodes, self.nodes)
        successor = arcs.argmax(axis=1).tolist()
        routes = [[first] for first in np.flatnonzero(arcs[0]).tolist()]
        for route in routes:
            while successor[route[-1]]:
                route.append(successor[route[-1]])
        return tuple(map(tuple, routes))

    def around(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        free = np.append(False, group)
        kept = np.zeros((self.nodes, self.nodes), dtype=bool)
        for route in self.routes(chosen):
            for start, end in pairwise([0, *(stop for stop in route if not free[stop]), 0]):
                kept[start, end] = True
        remoteness = np.where(kept.any(axis=1), self.network.distances[free], math.inf)
        partners = cheapest(remoteness, _PARTNERS) & (remoteness < math.inf)
        partners[:, 0] = True
        offered = kept.copy()
        offered[free] |= partners | partners @ kept | free
        offered[:, free] |= (partners | partners @ kept.T).T
        return offered.ravel() & self._usable

    def relax(self, chosen: BoolArray, free: BoolArray, budget: Budget) -> Relaxation:
        model = self.model(chosen | free[:, None])
        model.fix(chosen, ~free)
        solution = budget.charge(model.program.solve_relaxation(budget.seconds_left / 2))
        # Stopped by the clock, it has no bound, and that of free travel serves.
        bound = (
            solution.bound
            if solution.values is not None
            else inventory_model(self.state).program.solve_relaxation().bound
        )
        return Relaxation(bound, np.zeros(self.shape))

    def _arcs(self, offered: BoolArray) -> tuple[IntArray, ...]:
        return np.nonzero(offered.reshape(-1, self.nodes, self.nodes))

    def _flow(self, model: Model, dropped: IntArray, capacity: float) -> None:
        """Each vehicle sets out with what it drops at its stops, which is at most `capacity`."""
        program, (period, start, end) = model.program, self._arcs(model.offered)
        period, start, end, driven = (
            values[end > 0] for values in (period, start, end, model.driven)
        )
        on_board = program.variables(np.full(len(driven), capacity))
        program.link(on_board, driven, capacity)
        balance = program.sums_to(dropped)
        program.add(balance[period, end - 1], on_board)
        program.add(balance[period, start - 1][start > 0], on_board[start > 0], -1.0)

    def _keep_due_times(self, model: Model) -> None:
        """An arc that is driven carries the time of arrival at its start."""
        network, program, (period, start, end) = (
            self.network,
            model.program,
            self._arcs(model.offered),
        )
        legs: FloatArray = (
            network.distances / network.speed + np.append(0.0, network.unloading_time)[:, None]
        )
        due = np.append(0.0, np.minimum(network.due_time + TOLERANCE / 2, legs.max(axis=1).sum()))
        latest = np.where(end > 0, np.minimum(due[start], due[end] - legs[start, end]), due[start])
        arrival = program.variables(latest.clip(0.0))
        program.link(arrival, model.driven, latest)
        balance = program.equal_to(np.zeros(model.inventory.visits.shape))
        program.add(balance[period, start - 1][start > 0], arrival[start > 0], -1.0)
        program.add(balance[period, end - 1][end > 0], arrival[end > 0])
        program.add(
            balance[period, end - 1][end > 0], model.driven[end > 0], legs[start, end][end > 0]
        )
