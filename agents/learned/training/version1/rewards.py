"""A reward for each node of a network, in place of the environment's one reward.

One number for hundreds of choices is too noisy for a customer to learn from. So a customer answers
for its own stock, lost sales and detour, and the depot for all stocks, lost sales and transport.
Costs that no decision can change, such as holding the production, are left out.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from irp_env import Instance
from irp_env.dynamics import (
    StockFlow,
    StockPrices,
    depot_cost,
    meet_demand,
    stock_after_delivery,
    stock_cost,
    stock_prices,
)
from irp_env.utils import BoolArray, FloatArray


class NodeRewards:
    """The rewards of one episode of each sub-environment, period by period.

    They are scaled to be about 1 a period, at any size and in any currency.

    Args:
        instances: Each sub-environment's instance. All have the same customers and periods.
    """

    def __init__(self, instances: Sequence[Instance]) -> None:
        networks = [instance.network for instance in instances]
        if all(network is networks[0] for network in networks):
            networks = networks[:1]  # one row broadcasts to all

        def stacked(name: str) -> np.ndarray:
            """An attribute of the networks, with a row for each."""
            return _rows([getattr(network, name) for network in networks])

        prices = [stock_prices(network) for network in networks]
        self._prices = StockPrices._make(map(_rows, zip(*prices, strict=True)))
        self._capacity = stacked("capacity")
        self._fixed_orders = stacked("fixed_orders")
        self._depot_holding_cost = stacked("depot_holding_cost")
        self._roldan = stacked("accounting") == "roldan"

        # Estimates go round closed roads. One that is driven shows in the depot's routing cost.
        distance_cost = stacked("distance_cost")
        one_way = stacked("open_distances") * distance_cost[..., None]
        self._travel_cost = (one_way + one_way.transpose(0, 2, 1)) / 2

        # In a fleet, each unit also takes up its share of a vehicle's trip.
        vehicle_cost = stacked("vehicle_cost")
        direct_trip = 2 * stacked("depot_distances") * distance_cost + vehicle_cost
        other_vehicles = 1 - 1 / stacked("fleet_size")
        self._unit_haulage = other_vehicles * direct_trip / stacked("vehicle_capacity")

        typical_trip = 2 * stacked("typical_distance") * distance_cost + vehicle_cost
        self._cost_scale = np.where(typical_trip > 0, typical_trip, 1.0)

        self._stock = stacked("initial_stock")
        self._period = 0
        self._periods = networks[0].periods

    def of_period(self, info: dict[str, Any]) -> FloatArray:
        """The (envs, nodes) rewards of the next period, given the vector environment's info."""
        delivered = info["delivered"]
        demand = info["demand"]
        shipped = np.maximum(delivered - self._fixed_orders[:, self._period], 0.0)
        # The unit that makes a required visit does not enter the stock unless it was requested.
        restocked = np.where(info["requested"] > 0, shipped, 0.0)
        available = stock_after_delivery(self._stock, restocked, self._capacity)
        flow = meet_demand(available, demand)
        inventory = self._customer_cost(flow, demand) + self._depot_cost(flow, demand, shipped)
        self._stock = flow.closing
        self._period += 1

        detour = detours(self._travel_cost, delivered > 0)
        own = inventory + detour + self._unit_haulage * shipped
        whole = inventory.sum(axis=1) + info["cost"]["routing"] + info["cost"]["vehicles"]

        # A tour's length grows as the root of its stops, and a stop's detour shrinks by as much.
        root = np.sqrt(delivered.shape[1])
        costs = np.column_stack([whole / root, own * root])
        return -costs / self._cost_scale

    def _customer_cost(self, flow: StockFlow, demand: FloatArray) -> FloatArray:
        """(envs, customers) The cost of holding and shortage, and the margin that was missed."""
        cost = stock_cost(self._prices, flow)
        missed_margin = self._prices.margin * demand - cost.margin
        return cost.holding + cost.shortage + missed_margin

    def _depot_cost(self, flow: StockFlow, demand: FloatArray, shipped: FloatArray) -> FloatArray:
        """(envs, customers) How each customer's deliveries change the depot's holding cost."""
        # The ledger is compared with shipping just the demand. Stock at a customer is not at the
        # depot, and a unit that was never shipped stays there to the end of the horizon.
        used_up = self._stock + shipped - flow.closing
        periods_left = self._periods - self._period
        held = (demand - used_up) * periods_left - flow.closing
        return depot_cost(self._depot_holding_cost, held, -shipped, self._roldan)


def detours(travel_cost: FloatArray, visited: BoolArray) -> FloatArray:
    """Estimate what each visit adds to the routes, as a call between the two nearest other stops.

    Args:
        travel_cost: (envs or 1, nodes, nodes), symmetric.
        visited: (envs, customers)

    Returns:
        (envs, customers), with zero where there is no visit.
    """
    envs, customers = visited.shape
    travel_cost = np.broadcast_to(travel_cost, (envs, customers + 1, customers + 1))
    env, customer = np.nonzero(visited)
    stop = customer + 1
    visit = np.arange(len(stop))

    is_stop = np.column_stack([np.ones(envs, bool), visited])
    to_other_stops = np.where(is_stop[env], travel_cost[env, stop], np.inf)
    to_other_stops[visit, stop] = np.inf
    nearest = to_other_stops.argmin(axis=1)
    to_other_stops[visit, nearest] = np.inf
    second = to_other_stops.argmin(axis=1)  # with no other stop, this is the depot again

    with_call = travel_cost[env, stop, nearest] + travel_cost[env, stop, second]
    result = np.zeros((envs, customers))
    result[env, customer] = with_call - travel_cost[env, nearest, second]
    return np.maximum(result, 0.0)


def _rows(values: Sequence[Any]) -> np.ndarray:
    """Stack a value of each network. Single numbers become a column, which broadcasts."""
    return np.array([np.atleast_1d(value) for value in values])
