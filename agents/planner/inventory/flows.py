"""The best quantities for given routes when demand is known, as a minimum-cost flow.

Goods flow through a copy of the network for each day:

    source → depot → route → store after delivery → store after sales → next day's store ...

Each day's demand leaves at the store after sales. What stock cannot serve comes there straight from
the source, at the cost of lost demand. What is left after the last day goes back to the source.
OR-Tools solves it in whole numbers, so amounts are counted in a small `unit`.
"""

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from irp_env import Routes, State, Vehicles
from irp_env.dynamics import deliverable, meet_demand, stock_after_delivery
from irp_env.utils import TOLERANCE, FloatArray, IntArray

from .economics import EVERYONE, MarginalCosts, day_cost
from .limits import DeliveryLimits, free_space

# These keep the solver's sums and products within 64 bits.
_LARGEST_AMOUNT = 1e7
_LARGEST_PRICE = 1e9
_UNLIMITED = 1e13


def best_quantities(
    state: State,
    limits: DeliveryLimits,
    demand: FloatArray,
    costs: MarginalCosts,
    routes: tuple[Routes, ...],
    vehicles: tuple[Vehicles, ...],
) -> FloatArray:
    """(days, customers) The cheapest quantities that fit the stores, the routes and the depot."""
    model = _FlowModel(state, demand, costs)
    model.add_deliveries(limits, routes, vehicles)
    model.add_stores()
    return _cut_to_room(state, demand, model.solve())


def total_stock_cost(
    state: State, demand: FloatArray, costs: MarginalCosts, quantities: FloatArray
) -> float:
    """The cost of all customers' stock, if (days, customers) `quantities` meet `demand`."""
    stock = state.stock
    total = 0.0
    for day, delivered in enumerate(quantities):
        available = stock_after_delivery(stock, delivered, state.network.capacity)
        flow = meet_demand(available, demand[day])
        total += day_cost(costs, day, EVERYONE, flow).sum()
        stock = flow.closing
    return float(total + costs.leftover @ stock)


class _FlowModel:
    """The graph in the module's description, while it is built and solved."""

    def __init__(self, state: State, demand: FloatArray, costs: MarginalCosts) -> None:
        self._state = state
        self._demand = demand
        self._costs = costs
        self._unit = _choose_unit(state, demand)
        self._solver = SimpleMinCostFlow()

        self._nodes = 0
        self._after_delivery = self._new_nodes(demand.size).reshape(demand.shape)
        self._after_sales = self._new_nodes(demand.size).reshape(demand.shape)
        self._depot = self._new_nodes(len(demand))
        self._source = int(self._new_nodes(1)[0])

    def add_deliveries(
        self, limits: DeliveryLimits, routes: tuple[Routes, ...], vehicles: tuple[Vehicles, ...]
    ) -> None:
        """Add the arcs from the source, through the depot and the routes, to the stores."""
        network = self._state.network
        space_by_day = [
            free_space(network, routes[day], vehicles[day], limits.obligatory[day])
            for day in range(len(routes))
        ]
        space = self._whole_units(np.concatenate(space_by_day))
        all_routes = [route for day_routes in routes for route in day_routes]
        route_nodes = self._new_nodes(len(all_routes))
        day_of_route = np.repeat(np.arange(len(routes)), list(map(len, routes)))

        # These have an entry for each visit.
        route_of_visit = np.repeat(np.arange(len(all_routes)), list(map(len, all_routes)))
        customers = np.array([stop for route in all_routes for stop in route], dtype=np.int64)
        self._visits = (day_of_route[route_of_visit], customers - 1)
        self._visit_arcs = self._add_arcs(
            route_nodes[route_of_visit],
            self._after_delivery[self._visits],
            space[route_of_visit],
            price=1,  # the least that there is: among equal plans, the one that carries least wins
        )
        self._add_arcs(self._depot[day_of_route], route_nodes, space)

        # Supply flows backwards in time, so that each arc limits all that is shipped up to its day.
        later = np.append(self._depot[1:], self._source)
        supply = np.minimum(self._whole_units(limits.supply), space.sum())
        self._add_arcs(later, self._depot, supply)

    def add_stores(self) -> None:
        """Add each store's opening stock, its demand, and the arcs from day to day."""
        # Rounding the running totals, and not each day's demand, keeps whole deliveries exact when
        # demand is not whole. Each has a row for every morning, and one for the end.
        demand_so_far = np.pad(self._demand.cumsum(axis=0), ((1, 0), (0, 0)))
        net_stock = self._state.stock - demand_so_far
        net_units = self._whole_units(net_stock)
        demand = -np.diff(net_units, axis=0)
        room = self._whole_units(self._state.network.capacity - net_stock[:-1])
        storage = np.maximum(room + net_units[:-1], 0)

        lost_price, holding_price, leftover_price = self._whole_prices()
        self._add_arcs(self._after_delivery, self._after_sales, storage)
        self._add_arcs(self._source, self._after_sales, demand, lost_price)
        self._add_arcs(self._after_sales[:-1], self._after_delivery[1:], storage[1:], holding_price)
        self._add_arcs(self._after_sales[-1], self._source, storage[-1], leftover_price)

        self._solver.set_nodes_supplies(self._after_delivery[0], net_units[0])
        self._solver.set_nodes_supplies(self._after_sales.ravel(), -demand.ravel())
        self._solver.set_node_supply(self._source, -net_units[-1].sum())

    def solve(self) -> FloatArray:
        """(days, customers) What flows along each visit."""
        status = self._solver.solve()
        if status != self._solver.OPTIMAL:  # losing all demand is always a feasible flow
            raise RuntimeError(f"OR-Tools could not find the planner's quantities: {status}.")
        quantities = np.zeros(self._demand.shape)
        quantities[self._visits] = self._solver.flows(self._visit_arcs) * self._unit
        return quantities

    def _new_nodes(self, count: int) -> IntArray:
        """The numbers of some more nodes."""
        self._nodes += count
        return np.arange(self._nodes - count, self._nodes)

    def _add_arcs(
        self, tails: ArrayLike, heads: ArrayLike, capacity: ArrayLike, price: ArrayLike = 0
    ) -> IntArray:
        """Add arcs from arguments that broadcast together, and return their numbers."""
        columns = [column.ravel() for column in np.broadcast_arrays(tails, heads, capacity, price)]
        return self._solver.add_arcs_with_capacity_and_unit_cost(*columns)

    def _whole_units(self, amount: FloatArray) -> IntArray:
        """An amount in the solver's units, rounded down."""
        units = (amount + TOLERANCE / 100) / self._unit
        return np.floor(np.minimum(units, _UNLIMITED)).astype(np.int64)

    def _whole_prices(self) -> list[IntArray]:
        """The prices of lost demand, of stock kept overnight and of stock left at the end."""
        costs = self._costs
        # A flow has no fixed costs, so a stock-out's is spread over the day's demand.
        stockout_share = costs.stockout / np.maximum(self._demand, TOLERANCE)
        lost = costs.lost + np.where(self._demand > 0, stockout_share, 0.0)
        prices = (lost, costs.holding, costs.holding + costs.leftover)
        highest = max(np.abs(price).max() for price in prices) or 1.0
        return [np.rint(price / highest * _LARGEST_PRICE).astype(np.int64) for price in prices]


def _choose_unit(state: State, demand: FloatArray) -> float:
    """The amount that the solver counts as 1: a power of ten, so that round numbers stay exact."""
    network = state.network
    largest_delivery = min(network.capacity.max(), network.largest_delivery.max())
    largest = max(demand.sum(axis=0).max(), largest_delivery, 1e-3)
    unit = 10.0 ** np.ceil(np.log10(largest / _LARGEST_AMOUNT))
    return unit if network.divisible else max(unit, 1.0)


def _cut_to_room(state: State, demand: FloatArray, quantities: FloatArray) -> FloatArray:
    """The quantities, cut to the room that they will find.

    The flow counts stock in whole units, so a store may have a little less room than it thought.
    """
    network = state.network
    stock = state.stock
    fitting = np.empty_like(quantities)
    for day in range(len(quantities)):
        room = deliverable(network.capacity - stock, network.divisible)
        fitting[day] = np.minimum(quantities[day], room)
        available = stock_after_delivery(stock, fitting[day], network.capacity)
        stock = meet_demand(available, demand[day]).closing
    return fitting
