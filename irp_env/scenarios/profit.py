"""Profit with due times, after Park, Yoo and Park (2016)."""

import numpy as np

from ..demand import KnownDemand, UniformDemand
from ..fields import Fields
from ..instance import Instance
from ..utils import number
from .sites import network_rng, random_layout

_LEAST_DEMAND = 10
_LARGEST_DEMAND = 40
_CUSTOMERS_PER_VEHICLE = 3
_VEHICLE_BASE_COST = 54.3
_VEHICLE_COST_PER_UNIT = 0.457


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

    The defaults are those of the test problems of Park, Yoo and Park (2016). Each episode's demand
    is drawn at reset, from 10 to 40 a period, and the depot opens with its total.

    Args:
        customers: The number of customers.
        periods: The length of an episode.
        margin: What a unit sold earns.
        holding: The cost of a unit of a customer's average stock for a period.
        depot_holding: The cost of a unit held at the depot for a period.
        storage: Each customer's capacity.
        space_cost: The cost of a unit of storage for a period, used or not.
        vehicles: The size of the fleet. By default there is one for every three customers.
        vehicle_capacity: What one vehicle carries.
        vehicle_cost: The cost of each route driven. By default, 54.3 + 0.457 times the capacity.
        distance_cost: The cost of a unit of distance.
        unloading_time: The time spent at each stop. A unit of distance takes a unit of time.
        due_time: The latest arrival at a customer.
        network_seed: The seed of the sites.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range, or a customer cannot be reached in time.
    """
    drawn = draw_profit(network_rng(network_seed), customers)
    if vehicles is None:
        vehicles = max(customers // _CUSTOMERS_PER_VEHICLE, 1)
    if vehicle_cost is None:
        size = number("vehicle_capacity", vehicle_capacity, strict=True)
        # Rounding takes off the floating-point error, so that the default is exactly 100.
        vehicle_cost = round(_VEHICLE_BASE_COST + _VEHICLE_COST_PER_UNIT * size, 6)

    return Instance(
        name="profit",
        periods=periods,
        capacity=number("storage", storage),
        margin=margin,
        holding_cost=number("holding", holding),
        holding_basis="average",
        space_cost=space_cost,
        demand=KnownDemand(UniformDemand(np.full(customers, _LEAST_DEMAND), _LARGEST_DEMAND)),
        vehicles=vehicles,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        distance_cost=distance_cost,
        unloading_time=unloading_time,
        due_time=due_time,
        depot_stock=0.0,
        depot_holds_demand=True,
        depot_holding_cost=number("depot_holding", depot_holding),
        **drawn,
    )


def draw_profit(rng: np.random.Generator, customers: int) -> Fields:
    """Draw the fields of `profit` that depend on its seed, for one generator or a batch."""
    return {"coordinates": random_layout(rng, customers, _LARGEST_DEMAND).coordinates}
