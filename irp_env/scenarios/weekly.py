"""The weekly plan with two kinds of customer of Ribeiro and Lourenço (2003)."""

import numpy as np

from ..demand import ExponentialDemand
from ..demand.stacks import model_or_stack
from ..fields import Fields
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import BoolArray, PathLike, count, number, round_half_up
from .sites import Pattern, layout_from_file, network_rng, random_layout

_DEFAULT_CUSTOMERS = 25
_LARGEST_MEAN_DEMAND = 40
_DAYS_PER_ORDER = 2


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

    The model is that of Ribeiro and Lourenço (2003). The vendor manages some customers' stock, and
    must visit each of them. Each of the others orders two days' demand on about half of the days,
    and has no storage to manage.

    Args:
        file: A Solomon or CVRPLIB file with the sites and the mean daily demands. Without one,
            they are generated.
        customers: The number of customers. By default, all of the file's, or else 25.
        periods: The number of days.
        layout: How generated customers lie.
        managed: The share of customers whose stock the vendor manages.
        holding: The cost of a unit held for a day.
        shortage: The cost of a unit of demand lost.
        initial_stock: Each managed customer's opening stock.
        vehicle_capacity: What one vehicle carries, and what a managed customer can store.
        vehicle_cost: The cost of each route driven.
        network_seed: The seed of everything but an episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range, or the file cannot be used.
    """
    vehicle_capacity = number("vehicle_capacity", vehicle_capacity, strict=True)
    drawn = draw_weekly(
        network_rng(network_seed),
        file=file,
        customers=customers,
        periods=periods,
        layout=layout,
        managed=managed,
        holding=holding,
        shortage=shortage,
        initial_stock=initial_stock,
        vehicle_capacity=vehicle_capacity,
    )
    return Instance(
        name="weekly",
        periods=periods,
        divisible=True,
        vehicles=None,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        **drawn,
    )


def draw_weekly(
    rng: np.random.Generator,
    *,
    file: PathLike | None,
    customers: int | None,
    periods: int,
    layout: Pattern,
    managed: float,
    holding: float,
    shortage: float,
    initial_stock: float,
    vehicle_capacity: float,
) -> Fields:
    """Draw the fields of `weekly` that depend on its seed, for one generator or a batch."""
    if file is None:
        customers = _DEFAULT_CUSTOMERS if customers is None else customers
        sites = random_layout(rng, customers, _LARGEST_MEAN_DEMAND, layout)
    else:
        sites = layout_from_file(file, customers, "weekly", vehicle_capacity)
    customers = sites.demand.shape[-1]

    managed_customers = round_half_up(number("managed", managed, high=1) * customers)
    is_managed = rng.permutation(customers) < managed_customers
    order_days = _draw_order_days(rng, count("periods", periods, high=MAX_PERIODS), customers)
    orders = np.where(is_managed, 0.0, _DAYS_PER_ORDER * sites.demand)
    return {
        "coordinates": sites.coordinates,
        "distance_matrix": sites.distance_matrix,
        "capacity": np.where(is_managed, vehicle_capacity, 0.0),
        "initial_stock": np.where(is_managed, number("initial_stock", initial_stock), 0.0),
        "holding_cost": np.where(is_managed, number("holding", holding), 0.0),
        "shortage_cost": np.where(is_managed, number("shortage", shortage), 0.0),
        "demand": model_or_stack(ExponentialDemand, np.where(is_managed, sites.demand, 0.0)),
        "fixed_orders": np.where(order_days, orders[..., None, :], 0.0),
        "must_visit": is_managed,
    }


def _draw_order_days(rng: np.random.Generator, periods: int, customers: int) -> BoolArray:
    """Draw the (periods, customers) days on which each customer would order: at least one."""
    order_days = rng.random((periods, customers)) < 1 / _DAYS_PER_ORDER
    certain_day = rng.integers(periods, size=customers)
    return order_days | (np.arange(periods)[:, None] == certain_day[..., None, :])
