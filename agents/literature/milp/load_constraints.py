"""The constraints on what the vehicles carry, whichever routes they drive."""

import math

import numpy as np

from irp_env.utils import TOLERANCE, IntArray

from .horizon import KnownHorizon
from .variables import InventoryModel

_LEAST_DIVISIBLE_DELIVERY = 1e-3  # large enough for the solver to tell it from none


def define_loads(model: InventoryModel, horizon: KnownHorizon) -> None:
    """A stop's load is its quantity, its fixed order, and any unit for an owed visit."""
    program = model.program
    loads = program.equal_to(np.zeros_like(horizon.orders))
    program.add(loads, model.loads)
    program.add(loads, model.quantities, -1.0)
    program.add(loads, model.visits, -horizon.orders)

    ordered = horizon.orders > 0
    made_or_missed = program.equal_to(np.ones(np.count_nonzero(ordered)))
    program.add(made_or_missed, model.visits[ordered])
    program.add(made_or_missed, model.missed[ordered])

    for customer in np.flatnonzero(horizon.state.owed_visits).tolist():
        gets_unit = _require_visit(model, horizon, customer)
        program.add(loads[-1, customer], gets_unit, -horizon.visit_unit)


def limit_loads_to_fleet(model: InventoryModel, horizon: KnownHorizon) -> None:
    """A period's loads fit on the vehicles that it uses."""
    program = model.program
    rows = program.at_most(np.zeros(horizon.periods))
    program.add(rows[:, None], model.loads)
    program.add(rows, model.vehicles, -horizon.network.vehicle_capacity)


def limit_loads_to_depot(model: InventoryModel, horizon: KnownHorizon) -> None:
    """All that is shipped up to each period is within what the depot can supply."""
    if horizon.state.depot_stock == math.inf:
        return
    program = model.program
    shipped_so_far = program.variables(horizon.state.depot_supply.clip(0.0))
    running_total = program.sums_to(shipped_so_far)
    program.add(running_total[:, None], model.loads)
    program.add(running_total[1:], shipped_so_far[:-1])


def round_up_vehicles(model: InventoryModel, horizon: KnownHorizon, lost: IntArray) -> None:
    """Add mixed-integer rounding cuts, which tighten the relaxation and change no solution.

    The net demand up to each period needs a last, partly filled vehicle, or else that part is lost.
    """
    program = model.program
    demand_so_far = horizon.net_demand.sum(axis=1).cumsum()
    full_vehicles, remainder = np.divmod(demand_so_far, horizon.network.vehicle_capacity)
    for period in np.flatnonzero(remainder > TOLERANCE):
        # lost + remainder × vehicles >= remainder × (full vehicles + 1)
        row = program.at_most(-remainder[period] * (full_vehicles[period] + 1))
        program.add(row, lost[: period + 1], -1.0)
        program.add(row, model.vehicles[: period + 1], -remainder[period])


def _require_visit(model: InventoryModel, horizon: KnownHorizon, customer: int) -> IntArray:
    """Require a visit to a customer. Returns the variable that says whether it gets the unit.

    The environment adds that unit to a first visit in the last period that brings nothing else.
    """
    program = model.program
    earlier_visits = model.visits[:-1, customer]
    last_visit = model.visits[-1, customer]
    last_quantity = model.quantities[-1, customer]
    gets_unit = program.variables(1.0, integer=True)
    gets_quantity = program.variables(1.0, integer=True)

    ways = [*earlier_visits, gets_unit, gets_quantity, model.missed[-1, customer]]
    at_least_one_way = program.at_most(-1.0)
    program.add(at_least_one_way, ways, -1.0)
    program.link(np.array([gets_unit, gets_quantity]), last_visit, 1.0)
    least_delivery = _LEAST_DIVISIBLE_DELIVERY if horizon.network.divisible else 1.0
    program.link(gets_quantity, last_quantity, 1 / least_delivery)

    no_unit_after_a_visit = program.at_most(np.ones(len(earlier_visits)))
    program.add(no_unit_after_a_visit, earlier_visits)
    program.add(no_unit_after_a_visit, gets_unit)

    largest = horizon.largest_loads[-1, customer]
    no_unit_with_a_quantity = program.at_most(largest)
    program.add(no_unit_with_a_quantity, last_quantity)
    program.add(no_unit_with_a_quantity, gets_unit, largest)
    return gets_unit
