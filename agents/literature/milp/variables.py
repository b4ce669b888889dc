"""The variables that every part of the exact model shares."""

from typing import NamedTuple

import numpy as np

from irp_env.dynamics import deliverable
from irp_env.utils import IntArray

from ..pricing import constant_cost, depot_costs
from .horizon import KnownHorizon
from .program import MixedIntegerProgram


class InventoryModel(NamedTuple):
    """A program without routes, and its main variables by (period, customer).

    Attributes:
        program: The program.
        quantities: The deliveries to stock.
        loads: What each stop unloads, obligations included.
        visits: 1 where a vehicle stops, even if it brings nothing.
        vehicles: (periods,) The number of routes.
        missed: 1 where an obligation is left out, at a prohibitive cost. With these, a plan with no
            routes at all is feasible, and a search can start from it.
    """

    program: MixedIntegerProgram
    quantities: IntArray
    loads: IntArray
    visits: IntArray
    vehicles: IntArray
    missed: IntArray


def new_model(horizon: KnownHorizon, *, integer_quantities: bool) -> InventoryModel:
    """A program with the main variables and their costs, and no constraint but their bounds."""
    network = horizon.network
    program = MixedIntegerProgram()
    program.constant = constant_cost(horizon.state, horizon.periods)
    depot_saving = depot_costs(horizon.state, horizon.periods).saving
    largest = deliverable(horizon.largest_quantities, divisible=not integer_quantities)
    fleet = np.full(horizon.periods, network.fleet_size)
    return InventoryModel(
        program=program,
        quantities=program.variables(largest, integer=integer_quantities),
        loads=program.variables(horizon.largest_loads, cost=-depot_saving[:, None]),
        visits=program.variables(np.ones_like(horizon.demand), integer=True),
        vehicles=program.variables(fleet, cost=network.vehicle_cost, integer=True),
        missed=program.variables(horizon.obligations, cost=horizon.missed_penalty),
    )
