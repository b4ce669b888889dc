"""Profit with due times, after Park, Yoo and Park (2016)."""

import numpy as np

from ..demand import KnownDemand, UniformDemand
from ..instance import Instance
from ..utils import number
from .sites import network_stream, random_layout


def profit(
    *,
    customers: int = 9,
    periods: int = 6,
    margin: float = 9.0,
    holding: float = 0.4,
    depot_holding: float = 0.15,
    storage: float = 80.0,
    space_cost: float = 0.02,
    vehicles: int | None = None,
    vehicle_capacity: float = 100.0,
    vehicle_cost: float | None = None,
    distance_cost: float = 1.0,
    unloading_time: float = 10.0,
    due_time: float = 180.0,
    network_seed: int = 0,
) -> Instance:
    """Demand known in advance, a margin on sales, a limited fleet and due times.

    The defaults are those of the paper's test problems: a vehicle for every three customers, at 54.3 + 0.457 times its
    capacity. Each episode's demand is drawn at reset, from 10 to 40 a period, and the depot opens with its total.
    """
    sites = random_layout(network_stream(network_seed), customers, 40)
    if vehicle_cost is None:
        vehicle_cost = round(
            54.3 + 0.457 * number("vehicle_capacity", vehicle_capacity, strict=True), 6
        )
    return Instance(
        name="profit",
        periods=periods,
        coordinates=sites.coordinates,
        capacity=number("storage", storage),
        margin=margin,
        holding_cost=number("holding", holding),
        holding_basis="average",
        space_cost=space_cost,
        demand=KnownDemand(UniformDemand(np.full(customers, 10), 40)),
        vehicles=max(customers // 3, 1) if vehicles is None else vehicles,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        distance_cost=distance_cost,
        unloading_time=unloading_time,
        due_time=due_time,
        depot_stock=0.0,
        depot_holds_demand=True,
        depot_holding_cost=number("depot_holding", depot_holding),
    )
