"""How each suite builds the instance of a network seed.

A suite never changes once it is released, and the tests hold each to a digest. So a recipe gives a
scenario every one of its parameters, and a different recipe needs a new suite.
"""

import math

import numpy as np

from ..demand import DiscreteDemand, Distribution, LumpyDemand, PoissonDemand
from ..instance import Instance
from ..scenarios.demand_patterns import DemandPattern
from ..scenarios.dsirp import dsirp
from ..scenarios.working_day import working_day
from ..utils import FloatArray

_HISTORY = 200  # periods: enough to show the shape of demand, and not only its mean

_TWO_PEAKS = (0.3, 2.4)  # multiples of the mean demand
_HIGH_PEAK_CHANCE = 1 / 3  # which leaves the mean as it is
_PEAK_DEVIATION = 0.7
_LARGEST_TINY_DEMAND = 12


def tiny(network_seed: int) -> Instance:
    """Three or four customers with small stores, whose distribution is stated.

    Successive seeds go through both sizes with each of Poisson, two-peaked and lumpy demand.
    """
    rng = np.random.default_rng(network_seed)
    customers = 3 + network_seed % 2
    mean = rng.integers(15, 36, customers) / 10
    capacity = np.minimum(np.ceil(rng.uniform(3, 5, customers) * mean), 13)
    demand = _tiny_demand(network_seed % 3, mean)
    return Instance(
        periods=15,
        coordinates=rng.integers(0, 41, (customers + 1, 2)),
        rounding="nearest",
        capacity=capacity,
        initial_stock=np.rint(rng.uniform(0.3, 0.9, customers) * capacity),
        holding_cost=rng.integers(2, 11, customers) / 10,
        shortage_cost=rng.integers(15, 41, customers),
        history=demand.sample(rng, _HISTORY),
        demand=demand,
        demand_stated=True,
        vehicles=1,
        vehicle_capacity=math.ceil(2 * mean.sum()),
    )


def steady_20(network_seed: int) -> Instance:
    """The standard recipe, with 20 customers."""
    return _standard(network_seed, customers=20, demand="steady", vehicles=1, vehicle_cost=0.0)


def steady_100(network_seed: int) -> Instance:
    """The standard recipe, with 100 customers."""
    return _standard(network_seed, customers=100, demand="steady", vehicles=1, vehicle_cost=0.0)


def seasonal_50(network_seed: int) -> Instance:
    """The standard recipe, with 50 customers whose cycles are out of phase."""
    return _standard(network_seed, customers=50, demand="seasonal", vehicles=1, vehicle_cost=0.0)


def fleet_50(network_seed: int) -> Instance:
    """The standard recipe, with 50 customers and four vehicles that each cost something to use."""
    return _standard(network_seed, customers=50, demand="steady", vehicles=4, vehicle_cost=100.0)


def lumpy_20(network_seed: int) -> Instance:
    """Twenty customers that sell nothing on most days, with stores for three to five sales."""
    rng = np.random.default_rng(network_seed)
    customers = 20
    chance = rng.integers(15, 51, customers) / 100
    size = rng.integers(20, 101, customers)
    demand = LumpyDemand(chance, size, shape=3.0)
    capacity = rng.integers(3, 6, customers) * size
    holding_cents = rng.integers(2, 11, customers)
    return Instance(
        periods=30,
        coordinates=rng.integers(0, 501, (customers + 1, 2)),
        rounding="nearest",
        capacity=capacity,
        initial_stock=np.rint(rng.uniform(0.3, 0.9, customers) * capacity),
        holding_cost=holding_cents / 100,
        shortage_cost=holding_cents,
        history=demand.sample(rng, _HISTORY),
        demand=demand,
        demand_stated=False,
        vehicles=1,
        vehicle_capacity=math.ceil(3 * demand.mean.sum()),
    )


def working_day_40(network_seed: int) -> Instance:
    """Two weeks of the working day, with 40 customers."""
    return working_day(customers=40, periods=14, network_seed=network_seed)


def _standard(
    network_seed: int, *, customers: int, demand: DemandPattern, vehicles: int, vehicle_cost: float
) -> Instance:
    """Twenty periods by the recipe of Coelho, Cordeau and Laporte (2014)."""
    return dsirp(
        customers=customers,
        periods=20,
        demand=demand,
        variation=1.0,
        layout="random",
        min_storage=2,
        max_storage=4,
        vehicles=vehicles,
        vehicle_capacity=None,
        fleet_ratio=1.5,
        vehicle_cost=vehicle_cost,
        distance_cost=1.0,
        shortage_factor=1.0,
        network_seed=network_seed,
    )


def _tiny_demand(kind: int, mean: FloatArray) -> Distribution:
    """Poisson (0), two-peaked (1) or lumpy (2) demand, with about the given mean."""
    if kind == 0:
        return PoissonDemand(mean)
    if kind == 1:
        low, high = (_peak(factor * mean) for factor in _TWO_PEAKS)
        chances = (1 - _HIGH_PEAK_CHANCE) * low + _HIGH_PEAK_CHANCE * high
        # Whole thousandths are the same on every machine, which an exponential need not be.
        weights = np.rint(1000 * chances)
        return DiscreteDemand(weights / weights.sum(axis=0))
    chance = 0.4
    return LumpyDemand(np.full(len(mean), chance), mean / chance, shape=4.0)


def _peak(centre: FloatArray) -> FloatArray:
    """(amounts, customers) chances in the shape of a bell around each customer's centre."""
    units = np.arange(_LARGEST_TINY_DEMAND + 1)[:, None]
    weights = np.exp(-(((units - centre) / _PEAK_DEVIATION) ** 2) / 2)
    return weights / weights.sum(axis=0)
