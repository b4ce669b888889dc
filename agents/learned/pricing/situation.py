"""What a policy decides from: a batch of networks of one size, each at the start of a period.

A situation is made from states, or more roughly from observations (see `observed.py`). Its arrays
have a row for each network, which is called a lane here as in the vector environment.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irp_env import State
from irp_env.utils import BoolArray, FloatArray, IntArray

from ...forecasting import Forecast, forecast
from ...planner.inventory.economics import marginal_costs
from ...planner.inventory.transport import transport_rates
from ..observations import as_shares
from .sites import Sites, locate

DAYS_AHEAD = 21
"""How far a policy looks."""

_PACKING = 0.97  # the share of several vehicles' space that whole deliveries can fill
_BUSY_DAY = 1.3  # the load of a day on which vehicles leave, in days' demand


class Supplies(NamedTuple):
    """The stores, the fleet and their prices, which hold for a whole episode.

    Attributes:
        storage: (lanes, customers) The storage capacity.
        largest_delivery: (lanes, customers) The capacity of the largest vehicle that can come.
        holding: (lanes, customers) The marginal cost of a unit of closing stock.
        shortage: (lanes, customers) That of a unit of demand lost.
        stockout: (lanes, customers) That of a day on which any is lost.
        haulage: (lanes, customers) A unit's share of the trips that one long tour would not need.
        urgency: (lanes, customers) From 0 with no due time, towards 1 with an early one.
        fleet_capacity: (lanes,) What all vehicles carry in a period.
        trips: (lanes,) The most routes that a period can have.
        departure_cost: (lanes,) The fixed cost of the first vehicle to leave.
        divisible: (lanes,) Whether a delivery may be a fraction of a unit.
        order_up_to: (lanes,) Whether a delivery must fill the store.
    """

    storage: FloatArray
    largest_delivery: FloatArray
    holding: FloatArray
    shortage: FloatArray
    stockout: FloatArray
    haulage: FloatArray
    urgency: FloatArray
    fleet_capacity: FloatArray
    trips: FloatArray
    departure_cost: FloatArray
    divisible: BoolArray
    order_up_to: BoolArray


class Situation(NamedTuple):
    """The lanes at the start of a period, which is day 0.

    Attributes:
        sites: Where the customers are.
        supplies: The stores, the fleet and their prices.
        demand: One forecast for the first lane's customers, then the second's, and so on.
        is_open: (days, lanes, customers) Who takes deliveries.
        orders: (days, lanes, customers) The fixed orders.
        periods_left: (lanes,) To the horizon, this one included.
        stock: (lanes, customers) The opening stock.
        depot_supply: (lanes,) The most that the depot can ship today.
        last_chance: (lanes, customers) The last day for a visit that is owed, or else infinity.
    """

    sites: Sites
    supplies: Supplies
    demand: Forecast
    is_open: BoolArray
    orders: FloatArray
    periods_left: IntArray
    stock: FloatArray
    depot_supply: FloatArray
    last_chance: FloatArray

    @property
    def mean_demand(self) -> FloatArray:
        """(days, lanes, customers) The expected demand on the days that a policy looks at."""
        return self.demand.mean[:DAYS_AHEAD].reshape(-1, *self.stock.shape)

    @property
    def space(self) -> FloatArray:
        """(lanes,) The most that can go into stock today."""
        shippable = np.minimum(self.supplies.fleet_capacity, self.depot_supply)
        return np.maximum(shippable - self.orders[0].sum(axis=1), 0.0)

    def to_actions(self, quantities: FloatArray) -> FloatArray:
        """The environment's actions that request (lanes, customers) quantities."""
        return as_shares(quantities, self.supplies.storage)

    def next_day(self, stock: FloatArray, depot_supply: FloatArray, owed: BoolArray) -> "Situation":
        """The same lanes a period later, under the same forecast."""
        demand = self.demand
        return self._replace(
            demand=Forecast(
                mean=demand.mean[1:],
                deviation=demand.deviation[1:],
                quantiles=demand.quantiles[1:],
                weights=demand.weights,
                source=demand.source,
            ),
            is_open=self.is_open[1:],
            orders=self.orders[1:],
            periods_left=self.periods_left - 1,
            stock=stock,
            depot_supply=depot_supply,
            last_chance=np.where(owed, self.last_chance - 1, np.inf),
        )


def situation_of(states: Sequence[State], periods: int = 1) -> Situation:
    """The situation of some states with equally many customers and periods left.

    Args:
        states: A state for each lane. Lanes that share one are worked out once.
        periods: For how many periods its forecast must serve, by way of `Situation.next_day`.
    """
    days = min(DAYS_AHEAD + periods - 1, states[0].periods_left)
    distinct = {id(state): state for state in states}
    forecast_of = {key: forecast(state, days) for key, state in distinct.items()}
    forecasts = [forecast_of[id(state)] for state in states]
    supplies = map(_supplies, states, forecasts)
    networks = [state.network for state in states]
    coming = slice(states[0].period, states[0].period + days)
    return Situation(
        sites=locate(
            travel=np.array([_travel_costs(state) for state in states]),
            positions=np.array([network.positions for network in networks]),
        ),
        supplies=Supplies._make(map(np.array, zip(*supplies, strict=True))),
        demand=_side_by_side(forecasts),
        is_open=np.stack([network.open_days[coming] for network in networks], axis=1),
        orders=np.stack([network.fixed_orders[coming] for network in networks], axis=1),
        periods_left=np.array([state.periods_left for state in states]),
        stock=np.array([state.stock for state in states]),
        depot_supply=np.array([state.depot_supply[0] for state in states]),
        last_chance=np.array([_last_chance(state) for state in states]),
    )


def extra_trips(daily_demand: FloatArray, vehicle: FloatArray, trips: FloatArray) -> FloatArray:
    """The share of a busy day's trips that are not the first, given a vehicle's capacity."""
    return 1 - 1 / np.clip(_BUSY_DAY * daily_demand / vehicle, 1, trips)


def usable_capacity(fleet_capacity: FloatArray, trips: FloatArray) -> FloatArray:
    """What a fleet can be expected to carry, as no delivery is split."""
    return fleet_capacity * np.where(trips > 1, _PACKING, 1.0)


def _supplies(state: State, demand: Forecast) -> tuple[object, ...]:
    """One lane's row of each field of `Supplies`."""
    network = state.network
    costs = marginal_costs(state, demand.mean)
    rates = transport_rates(network)
    trips = np.asarray(network.fleet_size, float)
    daily_demand = demand.mean.sum(axis=1).mean() + network.fixed_orders.sum(axis=1).mean()
    carried = [(kind.count or trips) * kind.trips * kind.capacity for kind in network.fleet]
    vehicle = np.asarray(rates.vehicle_capacity)
    drive = network.typical_distance / network.typical_speed
    return Supplies(
        storage=network.capacity,
        largest_delivery=network.largest_delivery,
        holding=costs.holding,
        shortage=costs.lost[0],
        stockout=costs.stockout,
        haulage=np.multiply(rates.unit, extra_trips(daily_demand, vehicle, trips)),
        urgency=drive / np.maximum(drive + network.due_time, 1e-12),
        fleet_capacity=usable_capacity(np.sum(carried, axis=0), trips),
        trips=trips,
        departure_cost=np.asarray(min(kind.cost for kind in network.fleet), float),
        divisible=np.asarray(network.divisible),
        order_up_to=np.asarray(network.order_up_to),
    )


def _travel_costs(state: State) -> FloatArray:
    """(nodes, nodes) The mean cost of both directions, round any closed road."""
    network = state.network
    rate = np.mean([kind.distance_cost for kind in network.fleet])
    return (network.open_distances + network.open_distances.T) * (rate / 2)


def _last_chance(state: State) -> FloatArray:
    """(customers,) The last day for each visit that is owed."""
    return np.where(state.owed_visits, state.network.last_open_period - state.period, np.inf)


def _side_by_side(forecasts: Sequence[Forecast]) -> Forecast:
    """One forecast for the customers of several."""
    return Forecast(
        mean=np.concatenate([each.mean for each in forecasts], axis=1),
        deviation=np.concatenate([each.deviation for each in forecasts], axis=1),
        quantiles=np.concatenate([each.quantiles for each in forecasts], axis=1),
        weights=np.concatenate([each.weights for each in forecasts]),
        source=forecasts[0].source,
    )
