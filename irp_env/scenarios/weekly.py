"""The weekly plan with two kinds of customer of Ribeiro and Lourenço (2003)."""

import numpy as np

from ..demand import ExponentialDemand
from ..formats.layouts import read_layout
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import PathLike, count, number, round_half_up
from .sites import Pattern, network_stream, random_layout


def weekly(
    *,
    file: PathLike | None = None,
    customers: int | None = None,
    periods: int = 5,
    layout: Pattern = "random",
    managed: float = 0.5,
    holding: float = 0.05,
    shortage: float = 1.0,
    initial_stock: float = 5.0,
    vehicle_capacity: float = 500.0,
    vehicle_cost: float = 50.0,
    network_seed: int = 0,
) -> Instance:
    """Five days, an unlimited fleet, fixed orders, and managed customers with exponential demand.

    Sites and mean daily demands come from a Solomon or CVRPLIB `file`, or from a generated `layout` of 25 customers by
    default. A share `managed` of them is vendor-managed. Each of the others orders two days' demand on about half of
    the days, and has no storage to manage.
    """
    rng = network_stream(network_seed)
    if file is None:
        sites = random_layout(rng, 25 if customers is None else customers, 40, layout)
    else:
        sites = read_layout(file).first(customers)
    size = len(sites.demand)
    is_managed = rng.permutation(size) < round_half_up(number("managed", managed, high=1) * size)
    order_days = rng.random((count("periods", periods, high=MAX_PERIODS), size)) < 0.5
    order_days[rng.integers(periods, size=size), np.arange(size)] = True
    return Instance(
        name="weekly",
        periods=periods,
        coordinates=sites.coordinates,
        distance_matrix=sites.distance_matrix,
        divisible=True,
        capacity=is_managed * number("vehicle_capacity", vehicle_capacity, strict=True),
        initial_stock=is_managed * number("initial_stock", initial_stock),
        holding_cost=is_managed * number("holding", holding),
        shortage_cost=is_managed * number("shortage", shortage),
        demand=ExponentialDemand(is_managed * sites.demand),
        fixed_orders=order_days * ~is_managed * 2 * sites.demand,
        must_visit=is_managed,
        vehicles=None,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
    )
