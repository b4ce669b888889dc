"""Routes as arcs, with the load and the time as flows along them (Gavish and Graves, 1978).

The flows do the work of the paper's big-M constraints (10) and (12), with a tighter relaxation.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irp_env import Network, Routes
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray

from .budget import SolverBudget
from .formulation import RelaxedBound, RestrictedModel, lowest
from .highs import solve_relaxation
from .horizon import KnownHorizon, longest_ordinary_road
from .inventory import inventory_model
from .program import MixedIntegerProgram

_NEAREST_STOPS = 6  # of a period, beside which a customer may be inserted


class ArcVariables(NamedTuple):
    """The arcs of a model. Each array has an element for each arc.

    Attributes:
        period: When it may be driven.
        start: The node that it leaves, where 0 is the depot.
        end: The node that it enters.
        driven: Its variable.
    """

    period: IntArray
    start: IntArray
    end: IntArray
    driven: IntArray

    def where(self, flags: BoolArray) -> "ArcVariables":
        """The flagged arcs."""
        return ArcVariables(*(values[flags] for values in self))


class ArcFormulation:
    """The `Formulation` whose choices are arcs. That from i to j has the number i × nodes + j."""

    def __init__(self, horizon: KnownHorizon) -> None:
        network = horizon.network
        self.horizon = horizon
        self._nodes = network.customers + 1
        self.shape = (horizon.periods, self._nodes**2)
        usable = network.distance_cost * network.distances <= horizon.prohibitive_cost
        np.fill_diagonal(usable, False)
        self._usable = usable.ravel()

    def model(self, offered: BoolArray, *, whole: bool = False) -> RestrictedModel:
        """Build the model with the offered arcs."""
        network = self.horizon.network
        inventory = inventory_model(self.horizon, whole=whole)
        program = inventory.program
        offered = offered & self._usable
        period, start, end = np.nonzero(offered.reshape(-1, self._nodes, self._nodes))
        costs = network.distance_cost * network.distances[start, end]
        driven = program.variables(1.0, cost=costs, integer=True)
        arcs = ArcVariables(period, start, end, driven)

        # As many arcs leave and enter a node as it has visits, or the depot has vehicles.
        degrees = np.column_stack([inventory.vehicles, inventory.visits])
        for node in (start, end):
            rows = program.sums_to(degrees)
            program.add(rows[period, node], driven)

        _add_flow(program, arcs, inventory.loads, network.vehicle_capacity)
        # The flow of goods allows a loop of empty stops that misses the depot. Such a loop can pay
        # only where visits are required, and a flow of one token to each stop rules it out.
        if network.must_visit.any():
            _add_flow(program, arcs, inventory.visits, network.customers)
        if network.has_due_times:
            _add_arrival_times(program, arcs, network, self.horizon.periods)
        return RestrictedModel(inventory, offered, driven)

    def routes(self, chosen: BoolArray) -> Routes:
        """Follow one period's arcs from the depot."""
        arcs = chosen.reshape(self._nodes, self._nodes)
        successor = arcs.argmax(axis=1).tolist()
        routes = []
        for stop in np.flatnonzero(arcs[0]).tolist():
            route = []
            while stop != 0:
                route.append(stop)
                stop = successor[stop]
            routes.append(tuple(route))
        return tuple(routes)

    def rerouting_choices(self, chosen: BoolArray, group: BoolArray) -> BoolArray:
        """The arcs of the routes without the group, and those that insert it beside near stops."""
        free = np.append(False, group)  # over nodes
        kept = np.zeros((self._nodes, self._nodes), dtype=bool)
        for route in self.routes(chosen):
            staying = [stop for stop in route if not free[stop]]
            for start, end in pairwise([0, *staying, 0]):
                kept[start, end] = True

        # These have a row for each free customer, and a column for each node.
        on_a_route = kept.any(axis=1)
        distances = np.where(on_a_route, self.horizon.network.distances[free], math.inf)
        near = lowest(distances, _NEAREST_STOPS) & on_a_route
        near[:, 0] = True
        after_near = near @ kept
        before_near = near @ kept.T

        offered = kept.copy()
        offered[free] |= near | after_near | free
        offered[:, free] |= (near | before_near).T
        return offered.ravel() & self._usable

    def relax(self, chosen: BoolArray, free: BoolArray, budget: SolverBudget) -> RelaxedBound:
        """Solve the relaxation in one go. It claims no reduced cost for any arc."""
        model = self.model(chosen | free[:, None])
        model.fix_routes(chosen, ~free)
        result = solve_relaxation(model.program, budget.seconds_left / 2)
        budget.charge(result)
        if result.values is None:
            # The clock stopped it before it had a bound. That of free travel is quick to find.
            result = solve_relaxation(inventory_model(self.horizon).program)
        return RelaxedBound(result.bound, np.zeros(self.shape))


def _add_flow(
    program: MixedIntegerProgram, arcs: ArcVariables, unloaded: IntArray, capacity: float
) -> None:
    """Let each vehicle set out with all that it unloads at its stops, and at most `capacity`."""
    arcs = arcs.where(arcs.end > 0)  # it comes back empty
    on_board = program.variables(np.full(len(arcs.driven), capacity))
    program.link(on_board, arcs.driven, capacity)

    # on board on arrival - on board on leaving = unloaded
    balance = program.sums_to(unloaded)
    program.add(balance[arcs.period, arcs.end - 1], on_board)
    leaving = arcs.start > 0
    program.add(balance[arcs.period[leaving], arcs.start[leaving] - 1], on_board[leaving], -1.0)


def _add_arrival_times(
    program: MixedIntegerProgram, arcs: ArcVariables, network: Network, periods: int
) -> None:
    """Keep the due times. An arc that is driven carries the time of arrival at its start."""
    durations = _arc_durations(network)
    longest_route = durations.max(axis=1).sum()
    customers_due = np.minimum(network.due_time + TOLERANCE / 2, longest_route)
    due = np.append(0.0, customers_due)  # vehicles leave the depot at time 0

    duration = durations[arcs.start, arcs.end]
    leaving = arcs.start > 0
    entering = arcs.end > 0
    latest = due[arcs.start]
    latest[entering] = np.minimum(latest, due[arcs.end] - duration)[entering]
    arrival = program.variables(latest.clip(0.0))
    program.link(arrival, arcs.driven, latest)  # a negative limit forbids the arc

    # arrival at the stop before + duration - arrival here = 0
    balance = program.equal_to(np.zeros((periods, network.customers)))
    at_start = balance[arcs.period[leaving], arcs.start[leaving] - 1]
    at_end = balance[arcs.period[entering], arcs.end[entering] - 1]
    program.add(at_end, arrival[entering])
    program.add(at_end, arcs.driven[entering], duration[entering])
    program.add(at_start, arrival[leaving], -1.0)


def _arc_durations(network: Network) -> FloatArray:
    """(nodes, nodes) The time from arriving at one node to arriving at another.

    Any drive that outlasts every due time has the same effect. So a closed road is shortened to
    such a drive, which keeps it out of the limits on the times.
    """
    last_due_time = network.due_time[np.isfinite(network.due_time)].max()
    longest_drive = max(last_due_time + 1, longest_ordinary_road(network) / network.speed)
    driving = np.minimum(network.distances / network.speed, longest_drive)
    return driving + np.append(0.0, network.unloading_time)[:, None]
