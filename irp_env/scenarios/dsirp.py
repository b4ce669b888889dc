"""The dynamic and stochastic model of Roldán, Basagoiti and Coelho (2016)."""

from typing import Literal, get_args

import numpy as np

from ..demand import DemandModel, NormalDemand, SeasonalDemand
from ..formats.dsirp import HISTORY
from ..instance import Instance
from ..utils import FloatArray, count, require_choice
from .sites import customer_count, network_stream

DemandPattern = Literal["steady", "seasonal", "correlated"]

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

    The recipe is that of Coelho, Cordeau and Laporte (2014). `seasonal` and `correlated` demand have a five-period
    cycle, out of phase between customers in the first and in phase in the second. By default the whole fleet carries
    one and a half periods' mean demand.
    """
    rng = network_stream(network_seed)
    coordinates = rng.integers(0, 501, (customer_count(customers) + 1, 2))
    mean = rng.integers(10, 101, customers).astype(float)
    deviation = rng.integers(2, 11, customers).astype(float)
    capacity = rng.integers(2, 5, customers) * mean
    holding = rng.integers(2, 11, customers) / 100
    model = _demand_model(demand, mean, deviation, rng)
    if vehicle_capacity is None:
        vehicle_capacity = np.ceil(1.5 * mean.sum() / count("vehicles", vehicles))
    return Instance(
        name="dsirp",
        periods=periods,
        coordinates=coordinates,
        rounding="nearest",
        capacity=capacity,
        initial_stock=capacity - mean,
        holding_cost=holding,
        shortage_cost=np.rint(200 * holding),
        history=model.sample(
            rng, HISTORY
        ),  # a whole number of cycles, so the episode carries on in phase
        demand=model,
        vehicles=vehicles,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        depot_stock=capacity.sum(),
        production=3 * mean.sum(),
        depot_holding_cost=0.01,
    )


def _demand_model(
    pattern: str, mean: FloatArray, deviation: FloatArray, rng: np.random.Generator
) -> DemandModel:
    require_choice("demand", pattern, get_args(DemandPattern))
    if pattern == "steady":
        return NormalDemand(mean, deviation)
    length = len(_CYCLE)
    phase = rng.integers(length, size=len(mean) if pattern == "seasonal" else 1)
    factor = _CYCLE[(np.arange(length)[:, None] + phase) % length]
    return SeasonalDemand(factor * mean, factor * np.hypot(deviation, _CYCLE_NOISE * mean))
