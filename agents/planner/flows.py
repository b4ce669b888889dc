"""The best quantities for given routes when demand is known: a minimum-cost flow of goods through the days."""

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from irp_env import Routes, State
from irp_env.utils import TOLERANCE, FloatArray, IntArray

from .economics import StockCosts
from .problem import Problem

_LARGEST_AMOUNT = 1e7  # with the next, keeps the solver's products within 64 bits
_LARGEST_PRICE = 1e9


def best_quantities(
    state: State,
    problem: Problem,
    demand: FloatArray,
    costs: StockCosts,
    routes: tuple[Routes, ...],
) -> FloatArray:
    """(days, customers) Quantities that fit the stores, the vehicles and the depot, at the least cost of stock."""
    network = state.network
    days, customers = demand.shape
    unit = _unit(state, demand)

    def units(amount: ArrayLike) -> IntArray:
        return np.floor(np.minimum((np.asarray(amount) + TOLERANCE / 100) / unit, 1e13)).astype(
            np.int64
        )

    # Rounding the running totals, and not each day's demand, keeps whole deliveries exact when demand is not whole.
    used = np.vstack([-state.stock, np.cumsum(demand, axis=0) - state.stock])
    needed = -units(-used)
    sold = np.diff(needed, axis=0)
    storage = np.maximum(units(network.capacity + used[:-1]) - needed[:-1], 0)

    trips = [(day, route) for day, fleet in enumerate(routes) for route in fleet]
    trip_day = np.array([day for day, _ in trips], dtype=np.int64)
    trip = np.repeat(np.arange(len(trips)), [len(route) for _, route in trips]).astype(np.int64)
    stop = np.array([stop for _, route in trips for stop in route], dtype=np.int64)
    ordered = np.bincount(trip, problem.orders[trip_day[trip], stop], len(trips))
    space = units(np.maximum(network.vehicle_capacity - ordered, 0.0))

    opening, selling = np.arange(2 * days * customers).reshape(2, days, customers)
    depot = selling.max() + 1 + np.arange(days + 1)
    source, vehicle = depot[-1], depot[-1] + 1 + np.arange(len(trips))
    lost = costs.lost + costs.stockout / np.maximum(demand, TOLERANCE) * (demand > 0)
    arcs: list[tuple[ArrayLike, ...]] = [
        (vehicle[trip], opening[trip_day[trip], stop - 1], space[trip], 0.0),
        (depot[trip_day], vehicle, space, 0.0),
        (depot[1:], depot[:-1], np.minimum(units(problem.supply), space.sum()), 0.0),
        (opening, selling, storage, 0.0),
        (source, selling, sold, lost),
        (selling[:-1], opening[1:], storage[1:], costs.holding),
        (selling[-1], source, storage[-1], costs.holding + costs.leftover),
    ]
    tails, heads, limits, prices = (
        np.concatenate([part.ravel() for part in column])
        for column in zip(*(np.broadcast_arrays(*arc) for arc in arcs), strict=True)
    )
    prices = np.rint(prices * _LARGEST_PRICE / max(np.abs(prices).max(), 1e-300)).astype(np.int64)
    prices[: len(stop)] = 1  # among equal plans, the one that carries least
    solver = SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(tails, heads, limits, prices)
    solver.set_nodes_supplies(selling.ravel(), -sold.ravel())
    solver.set_nodes_supplies(opening[0], -needed[0])
    solver.set_node_supply(source, needed[-1].sum())
    quantities = np.zeros((days, customers))
    if solver.solve() == solver.OPTIMAL:
        quantities[trip_day[trip], stop - 1] = solver.flows(np.arange(len(stop))) * unit
    return quantities


def _unit(state: State, demand: FloatArray) -> float:
    """A power of ten, so that round numbers stay exact."""
    largest = max(
        demand.sum(axis=0).max(),
        min(state.network.capacity.max(), state.network.vehicle_capacity),
        1e-3,
    )
    unit = 10.0 ** np.ceil(np.log10(largest / _LARGEST_AMOUNT))
    return unit if state.network.divisible else max(unit, 1.0)


def run_forward(
    state: State, demand: FloatArray, costs: StockCosts, quantities: FloatArray
) -> float:
    """The cost of stock under known demand. Cuts `quantities`, in place, to the room that they find."""
    network, stock, cost = state.network, state.stock, 0.0
    for day, delivered in enumerate(quantities):
        room = np.maximum(network.capacity - stock, 0.0)
        np.minimum(
            delivered, room if network.divisible else np.floor(room + TOLERANCE), out=delivered
        )
        lost = np.maximum(demand[day] - stock - delivered, 0.0)
        stock = stock + delivered + lost - demand[day]
        cost += costs.holding @ stock + costs.lost[day] @ lost + costs.stockout @ (lost > TOLERANCE)
    return float(cost + costs.leftover @ stock)
