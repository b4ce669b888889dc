"""Exact quantities under the order-up-to rule: a planned delivery fills its store, or is dropped.

The search has kept its vehicles within their capacity as well as it could, so few are dropped.
"""

import numpy as np

from irp_env import Routes, State, Vehicles
from irp_env.dynamics import deliverable, meet_demand, stock_after_delivery
from irp_env.utils import TOLERANCE, FloatArray

from .grid import interpolate
from .limits import DeliveryLimits, free_space


def fill_today(
    state: State,
    limits: DeliveryLimits,
    routes: Routes,
    spaces: FloatArray,
    planned: FloatArray,
    values: FloatArray,
    step: FloatArray,
) -> FloatArray:
    """(customers,) Today's quantities under uncertain demand. See `load_vehicles` for the rest.

    Where not all fit, those who gain most for each unit of space come first.
    """
    room = np.where(planned > TOLERANCE, state.room, 0.0)
    unfilled = np.array(list(map(interpolate, values, step, state.stock)))
    gain = (unfilled - values[:, -1]) / np.maximum(room, TOLERANCE)
    return _those_that_fit(room, gain, routes, spaces, limits.supply[0])


def fill_each_day(
    state: State,
    limits: DeliveryLimits,
    demand: FloatArray,
    planned: FloatArray,
    routes: tuple[Routes, ...],
    vehicles: tuple[Vehicles, ...],
) -> FloatArray:
    """(days, customers) The quantities under known demand, for the deliveries that are `planned`.

    Where not all fit, those who would lose most of the day's demand come first.
    """
    network = state.network
    quantities = np.zeros(demand.shape)
    stock = state.stock
    for day in range(len(demand)):
        room = deliverable(network.capacity - stock, network.divisible) * (planned[day] > TOLERANCE)
        shortfall = demand[day] - stock
        spaces = free_space(network, routes[day], vehicles[day], limits.obligatory[day])
        supply = limits.supply[day:].min() - quantities.sum()
        quantities[day] = _those_that_fit(room, shortfall, routes[day], spaces, supply)
        available = stock_after_delivery(stock, quantities[day], network.capacity)
        stock = meet_demand(available, demand[day]).closing
    return quantities


def _those_that_fit(
    room: FloatArray, priority: FloatArray, routes: Routes, spaces: FloatArray, supply: float
) -> FloatArray:
    """(customers,) The `room` of each stop in turn that its route and the depot can still fill."""
    quantities = np.zeros(len(room))
    for route, space in zip(routes, spaces, strict=True):
        stops = np.array(route) - 1
        for index in stops[np.argsort(-priority[stops], kind="stable")]:
            if room[index] <= min(space, supply) + TOLERANCE / 10:
                quantities[index] = room[index]
                space -= room[index]
                supply -= room[index]
    return quantities
