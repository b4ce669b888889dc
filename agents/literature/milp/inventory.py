"""The stocks, sales and visits of the exact model. A formulation of the routes completes it."""

from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import TOLERANCE, BoolArray, FloatArray, IntArray

from ..plans import known_demand
from ..terms import depot_costs, space_cost
from .program import Program

_LEAST_DELIVERY = 1e-3  # of divisible goods, for the solver to tell a delivery from none


class Inventory(NamedTuple):
    """Variables, by (period, customer) unless stated."""

    program: Program
    quantities: IntArray
    loads: IntArray
    """With fixed orders."""
    visits: IntArray
    vehicles: IntArray
    """(periods,)"""
    missed: IntArray
    """Fixed orders and required visits that are left out, at a prohibitive cost. It lets a search start from no
    routes at all."""
    largest_loads: FloatArray


def inventory_model(state: State, *, whole: bool = False) -> Inventory:
    """The model without its routes. With `whole`, quantities are whole numbers wherever goods are not divisible.

    That is otherwise asked only if some data are fractions: given the routes, the rest is a network flow, so with
    whole data it has a whole optimum.
    """
    network, demand = state.network, known_demand("milp", state)
    orders = network.fixed_orders[state.period :]
    program = Program()
    depot_cost, saving = depot_costs(state, state.periods_left)
    program.constant = depot_cost + state.periods_left * space_cost(network)
    opening = np.maximum(state.stock - (demand.cumsum(axis=0) - demand), 0.0)
    most = np.minimum(network.capacity - opening, network.vehicle_capacity - orders).clip(0.0)
    largest = np.maximum(most + orders, min(1.0, network.vehicle_capacity) * network.must_visit)
    integer = not network.divisible and (whole or _has_fractions(state, demand))
    model = Inventory(
        program,
        quantities=program.variables(
            np.floor(most + TOLERANCE) if integer else most, integer=integer
        ),
        loads=program.variables(largest, cost=-saving[:, None]),
        visits=program.variables(np.ones_like(demand), integer=True),
        vehicles=program.variables(
            np.full(len(demand), network.fleet_size), cost=network.vehicle_cost, integer=True
        ),
        missed=program.variables(_obligations(state), cost=_prohibitive_cost(state, demand)),
        largest_loads=largest,
    )
    lost = _balance_stock(model, state, demand, opening)
    _assign_sales(model, state, demand, opening, lost)
    _load_vehicles(model, state)
    _round_up_vehicles(model, state, np.maximum(demand - opening, 0.0), lost)
    return model


def _obligations(state: State) -> BoolArray:
    """(periods left, customers) The fixed orders, and in the last period the visits that no order will make."""
    obligations = state.network.fixed_orders[state.period :] > 0
    obligations[-1] |= state.owed_visits
    return obligations


def _prohibitive_cost(state: State, demand: FloatArray) -> float:
    """More than all that a plan could gain by leaving out a stop."""
    network = state.network
    trip = network.vehicle_cost + 2 * network.distance_cost * network.distances.max()
    sales = (demand * (network.margin + network.shortage_cost)).sum()
    stocks = network.holding_cost @ network.capacity + network.stockout_cost.sum()
    return float(1 + sales + state.periods_left * (network.customers * trip + stocks))


def _has_fractions(state: State, demand: FloatArray) -> bool:
    network = state.network
    supply = state.depot_supply
    data = (
        demand,
        state.stock,
        network.capacity,
        network.fixed_orders,
        network.vehicle_capacity,
        supply[supply < np.inf],
    )
    return any(np.any(np.mod(values, 1)) for values in data)


def _balance_stock(
    model: Inventory, state: State, demand: FloatArray, opening: FloatArray
) -> IntArray:
    """Stock, its costs and the margin. Returns the lost sales."""
    network, program = state.network, model.program
    on_sale = network.margin - network.holding_cost / 2 * (network.holding_basis == "average")
    program.constant -= float((demand * on_sale).sum())
    # Stock after delivery is within storage, and all demand is served in a period that ends with stock.
    most_left = np.maximum(network.capacity - demand, 0.0)
    stock = program.variables(most_left, cost=network.holding_cost)
    lost = program.variables(
        np.maximum(demand - opening, 0.0), cost=network.shortage_cost + on_sale
    )
    carried = np.zeros_like(demand)
    carried[0] = state.stock
    balance = program.equal_to(demand - carried)
    storage = program.at_most(network.capacity - carried)
    for rows in (balance, storage):
        program.add(rows, model.quantities)
        program.add(rows[1:], stock[:-1])
    program.add(balance, lost)
    program.add(balance, stock, -1.0)
    if network.stockout_cost.any():
        stockouts = program.variables(
            np.ones_like(demand), cost=network.stockout_cost, integer=True
        )
        program.link(lost, stockouts, demand)
        nothing_withheld = program.at_most(most_left)
        program.add(nothing_withheld, stock)
        program.add(nothing_withheld, stockouts, most_left)
    return lost


def _assign_sales(
    model: Inventory, state: State, demand: FloatArray, opening: FloatArray, lost: IntArray
) -> None:
    """Split each delivery by the period that sells it, first in, first out.

    This is the facility-location form of lot sizing (Krarup and Bilde, 1977). Its relaxation pays for most of a
    visit, where that of a single big-M constraint pays for little.
    """
    program, capacity = model.program, state.network.capacity
    uncovered = np.maximum(demand - opening, 0.0)
    sales, deliveries = program.equal_to(uncovered), program.equal_to(np.zeros_like(demand))
    program.add(sales, lost)
    program.add(deliveries, model.quantities, -1.0)
    room = np.broadcast_to(capacity, demand.shape).copy()
    for age in range(len(demand)):
        limit = np.minimum(uncovered[age:], room[: len(demand) - age])
        period, customer = np.nonzero(limit > 0)
        share = program.variables(limit[period, customer])
        program.link(share, model.visits[period, customer], limit[period, customer])
        program.add(deliveries[period, customer], share)
        program.add(sales[period + age, customer], share)
        room[: len(demand) - age] -= demand[age:]
    never_sold = program.variables(room[room > 0])
    program.link(never_sold, model.visits[room > 0], room[room > 0])
    program.add(deliveries[room > 0], never_sold)


def _load_vehicles(model: Inventory, state: State) -> None:
    network, program = state.network, model.program
    orders = network.fixed_orders[state.period :]
    loads = program.equal_to(np.zeros_like(orders))
    program.add(loads, model.visits, -orders)
    ordered = program.equal_to(np.ones(np.count_nonzero(orders)))
    program.add(ordered, model.visits[orders > 0])
    program.add(ordered, model.missed[orders > 0])
    program.add(loads, model.loads)
    program.add(loads, model.quantities, -1.0)
    for customer in np.flatnonzero(state.owed_visits).tolist():
        token = _require_visit(model, state, customer)
        program.add(loads[-1, customer], token, -min(1.0, network.vehicle_capacity))
    fleet = program.at_most(np.zeros(len(orders)))
    program.add(fleet[:, None], model.loads)
    program.add(fleet, model.vehicles, -network.vehicle_capacity)
    if state.depot_stock < np.inf:
        shipped = program.variables(state.depot_supply.clip(0.0))
        running = program.equal_to(np.zeros(len(orders)))
        program.add(running[:, None], model.loads)
        program.add(running, shipped, -1.0)
        program.add(running[1:], shipped[:-1])


def _round_up_vehicles(
    model: Inventory, state: State, uncovered: FloatArray, lost: IntArray
) -> None:
    """The demand up to each period fills a whole number of vehicles, or else its remainder is lost."""
    program, capacity = model.program, state.network.vehicle_capacity
    full, remainder = np.divmod(uncovered.sum(axis=1).cumsum(), capacity)
    for period in np.flatnonzero(remainder > TOLERANCE):
        row = program.at_most(-remainder[period] * (full[period] + 1))
        program.add(row, lost[: period + 1], -1.0)
        program.add(row, model.vehicles[: period + 1], -remainder[period])


def _require_visit(model: Inventory, state: State, customer: int) -> IntArray:
    """Returns whether the customer gets the fixed unit of a last-period visit that would otherwise bring nothing."""
    program, visits, last = model.program, model.visits[:, customer], model.quantities[-1, customer]
    token, served = program.variables(1.0, integer=True), program.variables(1.0, integer=True)
    needed = program.at_most(-1.0)
    program.add(needed, [*visits[:-1], token, served, model.missed[-1, customer]], -1.0)
    program.link(np.array([token, served]), visits[-1], 1.0)
    program.link(served, last, 1 / _LEAST_DELIVERY if state.network.divisible else 1.0)
    largest = model.largest_loads[-1, customer]
    only_first = program.at_most(np.ones(len(visits) - 1))
    program.add(only_first, visits[:-1])
    program.add(only_first, token)
    only_alone = program.at_most(largest)
    program.add(only_alone, [last, token], [1.0, largest])
    return token
