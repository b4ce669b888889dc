"""The dynamic and stochastic model of Roldán, Basagoiti and Coelho (2016).

Instances follow the recipe of Coelho, Cordeau and Laporte (2014). `draw_dsirp` draws the sites,
then each customer's demand level, storage and costs, and last a demand model and its history.
"""

import numpy as np

from ..errors import InputError
from ..fields import Fields
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import FloatArray, count, number
from .demand_patterns import DemandPattern, draw_demand_model, draw_history
from .sites import Pattern, customer_count, gather_in_clusters, network_rng

SIDE = 500  # of the square in which the sites lie
SHORTAGE_OVER_HOLDING = 200
PRODUCTION_OVER_DEMAND = 3
DEPOT_HOLDING_COST = 0.01

# The ranges of the recipe's whole numbers, with both ends included.
_MEAN_DEMAND = (10, 100)
_DEMAND_DEVIATION = (2, 10)
_HOLDING_CENTS = (2, 10)

_MIN_STORAGE = 2
_MAX_STORAGE = 4
_FLEET_RATIO = 1.5
_LARGEST_VARIATION = 20.0


def dsirp(
    *,
    customers: int = 10,
    periods: int = 20,
    demand: DemandPattern = "steady",
    variation: float = 1.0,
    layout: Pattern = "random",
    min_storage: int = _MIN_STORAGE,
    max_storage: int = _MAX_STORAGE,
    vehicles: int = 1,
    vehicle_capacity: float | None = None,
    fleet_ratio: float = _FLEET_RATIO,
    vehicle_cost: float = 0.0,
    distance_cost: float = 1.0,
    shortage_factor: float = 1.0,
    network_seed: int = 0,
) -> Instance:
    """Unknown demand with 50 periods of history, lost sales and one vehicle.

    The defaults are the recipe of Coelho, Cordeau and Laporte (2014). For a given seed and number
    of customers, no other argument changes the mean demands or the holding costs. Only `layout`
    moves the sites, and only `min_storage` and `max_storage` change the stores.

    Args:
        customers: The number of customers.
        periods: The length of an episode.
        demand: `steady` is normal around a fixed mean. `seasonal` and `correlated` have a cycle of
            five periods, out of phase between customers in the first and in phase in the second.
            `weekly` has a noisy cycle of seven periods, which customers mostly share. `lumpy` has
            no sale in about half the periods. `two-peaked` has quiet periods and busy ones.
        variation: A factor on how far demand strays from its mean, or from its cycle.
        layout: Customers lie at `random`, are `clustered`, or are `mixed` half and half.
        min_storage: The fewest periods of mean demand that a store holds.
        max_storage: The most.
        vehicles: The size of the fleet.
        vehicle_capacity: What one vehicle carries. By default `fleet_ratio` sets it.
        fleet_ratio: What the whole fleet carries, in periods of all customers' mean demand.
        vehicle_cost: The cost of each route driven.
        distance_cost: The cost of a unit of distance.
        shortage_factor: A factor on the shortage costs, which are 200 times the holding costs.
        network_seed: The seed of everything but an episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range.
    """
    fields = draw_dsirp(
        network_rng(network_seed),
        customers,
        demand,
        vehicles,
        vehicle_capacity,
        variation=variation,
        layout=layout,
        min_storage=min_storage,
        max_storage=max_storage,
        fleet_ratio=fleet_ratio,
        shortage_factor=shortage_factor,
    )
    return Instance(
        name="dsirp",
        periods=periods,
        rounding="nearest",
        vehicles=vehicles,
        vehicle_cost=vehicle_cost,
        distance_cost=distance_cost,
        depot_holding_cost=DEPOT_HOLDING_COST,
        **fields,
    )


def draw_dsirp(
    rng: np.random.Generator,
    customers: int,
    demand: DemandPattern = "steady",
    vehicles: int = 1,
    vehicle_capacity: float | None = None,
    *,
    variation: float = 1.0,
    layout: Pattern = "random",
    min_storage: int = _MIN_STORAGE,
    max_storage: int = _MAX_STORAGE,
    fleet_ratio: float = _FLEET_RATIO,
    shortage_factor: float = 1.0,
) -> Fields:
    """Draw the fields of `dsirp` that depend on its seed, for one generator or a batch."""
    variation = number("variation", variation, high=_LARGEST_VARIATION)
    shortage_factor = number("shortage_factor", shortage_factor)
    fleet_ratio = number("fleet_ratio", fleet_ratio, strict=True)
    if vehicle_capacity is not None and fleet_ratio != _FLEET_RATIO:
        raise InputError("vehicle_capacity and fleet_ratio both size the vehicles. Give only one.")

    nodes = customer_count(customers) + 1
    coordinates = _draw_whole(rng, (0, SIDE), (nodes, 2))
    mean = _draw_whole(rng, _MEAN_DEMAND, customers)
    deviation = _draw_whole(rng, _DEMAND_DEVIATION, customers)
    capacity = _draw_storage(rng, min_storage, max_storage, customers) * mean
    holding_cost = _draw_whole(rng, _HOLDING_CENTS, customers) / 100
    # The options that take more draws come last, so that all of the above stays as it is.
    if layout != "random":
        gather_in_clusters(rng, coordinates[..., 1:, :], layout, SIDE)
    model = draw_demand_model(rng, demand, mean, deviation, variation)
    total_demand = mean.sum(axis=-1)
    if vehicle_capacity is None:
        vehicle_capacity = np.ceil(fleet_ratio * total_demand / count("vehicles", vehicles))

    return {
        "coordinates": np.rint(coordinates),
        "capacity": capacity,
        "initial_stock": capacity - mean,
        "holding_cost": holding_cost,
        "shortage_cost": shortage_factor * np.rint(SHORTAGE_OVER_HOLDING * holding_cost),
        "history": draw_history(rng, model),
        "demand": model,
        "vehicle_capacity": vehicle_capacity,
        "depot_stock": capacity.sum(axis=-1),
        "production": PRODUCTION_OVER_DEMAND * total_demand,
    }


def _draw_whole(
    rng: np.random.Generator, bounds: tuple[int, int], size: int | tuple[int, int]
) -> FloatArray:
    """Draw whole numbers uniformly, with both bounds included."""
    return rng.integers(*bounds, size=size, endpoint=True).astype(float)


def _draw_storage(rng: np.random.Generator, least: int, most: int, customers: int) -> FloatArray:
    """Draw the periods of mean demand that each store holds."""
    least = count("min_storage", least, high=MAX_PERIODS)
    most = count("max_storage", most, high=MAX_PERIODS)
    if least > most:
        raise InputError(
            f"min_storage is {least}, above max_storage, which is {most}. Raise max_storage."
        )
    # A range of one number would take no draws, and so would change all later ones.
    drawn = _draw_whole(rng, (least, max(most, least + 1)), customers)
    return np.minimum(drawn, most)
