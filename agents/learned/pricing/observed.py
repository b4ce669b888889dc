"""A situation from observations, for callers who have no states.

An observation shows less than a state does. Distances are taken to be straight lines, everyone to
be open, and deliveries to be of any size. The forecast rests on a week of demand and its moments.

Goods are measured in mean stores here, and money in trips, as they are in an observation.
"""

import numpy as np

from irp_env.envs import AHEAD, Observation
from irp_env.utils import FloatArray

from ...forecasting import observed_distribution
from ..observations import Columns, in_mean_stores, named_columns
from .sites import locate
from .situation import DAYS_AHEAD, Situation, Supplies, extra_trips, usable_capacity

_TINY = 1e-9


def observed_situation(observations: Observation) -> Situation:
    """The situation that (lanes, observation size) observations show."""
    observed = {name: column.astype(float) for name, column in named_columns(observations).items()}
    storage = observed["capacity"]
    lanes, customers = storage.shape
    periods_left = observed["periods_left"]
    orders = np.zeros((DAYS_AHEAD, lanes, customers))
    for day in range(AHEAD):
        orders[day] = observed[f"fixed_order_{day}"] * _goods(observed, "vehicle_capacity")

    positions = np.zeros((lanes, customers + 1, 2))
    positions[:, 1:] = np.stack([observed["x"], observed["y"]], axis=-1)
    return Situation(
        sites=locate(_travel_costs(observed, positions), positions),
        supplies=_supplies(observed),
        demand=observed_distribution(observed, DAYS_AHEAD),
        is_open=np.ones(orders.shape, bool),
        orders=orders,
        periods_left=periods_left[:, 0].astype(np.int64),
        stock=observed["stock"] * storage,
        depot_supply=_goods(observed, "depot_stock")[:, 0],
        last_chance=np.where(observed["visit_owed"] > 0, periods_left - 1, np.inf),
    )


def _supplies(observed: Columns) -> Supplies:
    """The stores, the fleet and their prices."""
    storage = observed["capacity"]
    lanes, customers = storage.shape
    vehicle = _goods(observed, "vehicle_capacity")
    trips = np.rint(_goods(observed, "fleet_capacity") / vehicle).clip(1, customers)

    def unit_price(name: str) -> FloatArray:
        """A price for each unit, of which the observation has a full store's, as a logarithm."""
        return np.expm1(observed[name]) / (storage + _TINY)

    at_depot = np.expm1(observed["depot_holding_cost"])
    unsold = at_depot * observed["periods_left"]
    vehicle_cost = observed["vehicle_cost"]
    round_trip = vehicle_cost + (1 - vehicle_cost) * observed["depot_distance"]
    daily_demand = (observed["demand_mean"] * storage).sum(axis=1, keepdims=True)
    return Supplies(
        storage=storage,
        largest_delivery=np.repeat(vehicle, customers, axis=1),
        holding=unit_price("holding_cost") - at_depot,
        shortage=unit_price("shortage_cost") + unit_price("margin") + unsold,
        stockout=np.expm1(observed["stockout_cost"]),
        haulage=round_trip / vehicle * extra_trips(daily_demand, vehicle, trips),
        urgency=observed["urgency"],
        fleet_capacity=usable_capacity(trips * vehicle, trips)[:, 0],
        trips=trips[:, 0],
        departure_cost=vehicle_cost[:, 0],
        divisible=np.ones(lanes, bool),
        order_up_to=np.zeros(lanes, bool),
    )


def _travel_costs(observed: Columns, positions: FloatArray) -> FloatArray:
    """(lanes, nodes, nodes) A trip is a vehicle's cost, and two drives of length 1."""
    points = positions[..., 0] + 1j * positions[..., 1]
    lengths = np.abs(points[:, :, None] - points[:, None, :])
    return lengths * (1 - observed["vehicle_cost"][..., None]) / 2


def _goods(observed: Columns, name: str) -> FloatArray:
    """(lanes, 1) A global amount of goods."""
    return in_mean_stores(observed[name], customers=observed["capacity"].shape[1])
