"""The dynamic and stochastic model of Roldán, Basagoiti and Coelho (2016).

Instances follow the recipe of Coelho, Cordeau and Laporte (2014). `draw_dsirp` draws the sites,
then each customer's demand level, storage and costs, and last a history from `_demand_model`.
"""

from typing import Literal, get_args

import numpy as np

from ..demand import DemandModel, NormalDemand, SeasonalDemand
from ..demand.stacks import model_or_stack
from ..fields import Fields
from ..formats.dsirp import HISTORY_PERIODS
from ..instance import Instance
from ..utils import FloatArray, count, require_choice
from .sites import customer_count, network_rng

DemandPattern = Literal["steady", "seasonal", "correlated"]

# The ranges of the recipe's whole numbers, with both ends included.
_COORDINATE = (0, 500)
_MEAN_DEMAND = (10, 100)
_DEMAND_DEVIATION = (2, 10)
_PERIODS_OF_STORAGE = (2, 4)
_HOLDING_CENTS = (2, 10)

_SHORTAGE_OVER_HOLDING = 200
_FLEET_OVER_DEMAND = 1.5
_PRODUCTION_OVER_DEMAND = 3
_DEPOT_HOLDING_COST = 0.01

# A cycle's means as multiples of the customer's level, like those of the public instances.
_CYCLE = np.array([0.5, 1.0, 1.75, 1.0, 0.5])
_CYCLE_NOISE = 0.09


def dsirp(
    *,
    customers: int = 10,
    periods: int = 20,
    demand: DemandPattern = "steady",
    vehicles: int = 1,
    vehicle_capacity: float | None = None,
    vehicle_cost: float = 0.0,
    network_seed: int = 0,
) -> Instance:
    """Unknown demand with 50 periods of history, lost sales and one vehicle.

    The recipe is that of Coelho, Cordeau and Laporte (2014).

    Args:
        customers: The number of customers.
        periods: The length of an episode.
        demand: `steady` is normal around a fixed mean. `seasonal` and `correlated` have a cycle of
            five periods, out of phase between customers in the first and in phase in the second.
        vehicles: The size of the fleet.
        vehicle_capacity: What one vehicle carries. By default the whole fleet carries one and a
            half periods' mean demand.
        vehicle_cost: The cost of each route driven.
        network_seed: The seed of everything but an episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range.
    """
    return Instance(
        name="dsirp",
        periods=periods,
        rounding="nearest",
        vehicles=vehicles,
        vehicle_cost=vehicle_cost,
        depot_holding_cost=_DEPOT_HOLDING_COST,
        **draw_dsirp(network_rng(network_seed), customers, demand, vehicles, vehicle_capacity),
    )


def draw_dsirp(
    rng: np.random.Generator,
    customers: int,
    demand: DemandPattern,
    vehicles: int,
    vehicle_capacity: float | None,
) -> Fields:
    """Draw the fields of `dsirp` that depend on its seed, for one generator or a batch."""
    nodes = customer_count(customers) + 1
    coordinates = rng.integers(*_COORDINATE, size=(nodes, 2), endpoint=True)
    mean = _draw_whole(rng, _MEAN_DEMAND, customers)
    deviation = _draw_whole(rng, _DEMAND_DEVIATION, customers)
    capacity = _draw_whole(rng, _PERIODS_OF_STORAGE, customers) * mean
    holding_cost = _draw_whole(rng, _HOLDING_CENTS, customers) / 100
    model = _demand_model(demand, mean, deviation, rng)
    # The history is a whole number of cycles, so an episode carries on in phase.
    history = model.sample(rng, HISTORY_PERIODS)
    total_demand = mean.sum(axis=-1)
    if vehicle_capacity is None:
        vehicle_capacity = np.ceil(_FLEET_OVER_DEMAND * total_demand / count("vehicles", vehicles))

    return {
        "coordinates": coordinates,
        "capacity": capacity,
        "initial_stock": capacity - mean,
        "holding_cost": holding_cost,
        "shortage_cost": np.rint(_SHORTAGE_OVER_HOLDING * holding_cost),
        "history": history,
        "demand": model,
        "vehicle_capacity": vehicle_capacity,
        "depot_stock": capacity.sum(axis=-1),
        "production": _PRODUCTION_OVER_DEMAND * total_demand,
    }


def _draw_whole(rng: np.random.Generator, bounds: tuple[int, int], size: int) -> FloatArray:
    """Draw whole numbers uniformly, with both bounds included."""
    return rng.integers(*bounds, size=size, endpoint=True).astype(float)


def _demand_model(
    pattern: str, mean: FloatArray, deviation: FloatArray, rng: np.random.Generator
) -> DemandModel:
    """Make the model of a demand pattern, drawing the phases of its cycle if it has one."""
    require_choice("demand", pattern, get_args(DemandPattern))
    if pattern == "steady":
        return model_or_stack(NormalDemand, mean, deviation)
    length = len(_CYCLE)
    distinct_phases = mean.shape[-1] if pattern == "seasonal" else 1
    phase = rng.integers(length, size=distinct_phases)
    place_in_cycle = (np.arange(length)[:, None] + phase[..., None, :]) % length
    factor = _CYCLE[place_in_cycle]
    noise = np.hypot(deviation, _CYCLE_NOISE * mean)
    return model_or_stack(SeasonalDemand, factor * mean[..., None, :], factor * noise[..., None, :])
