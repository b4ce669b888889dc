"""Instances of many kinds, for training a policy that must work away from the standard recipe.

`varied` tosses a coin for the standard recipe. Otherwise it draws the sites, the customers' sizes,
their demand, their stores, the fleet and the depot, each in a function of its own.
"""

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ..demand import DemandModel, PoissonDemand
from ..fields import Fields
from ..instance import Instance
from ..utils import FloatArray
from .demand_patterns import DemandPattern, draw_demand_model, draw_history
from .dsirp import (
    DEPOT_HOLDING_COST,
    PRODUCTION_OVER_DEMAND,
    SHORTAGE_OVER_HOLDING,
    SIDE,
    draw_dsirp,
)
from .sites import Pattern, customer_count, gather_in_clusters, network_rng

Choice = TypeVar("Choice")

_STANDARD_SHARE = 0.35
_STANDARD_MEAN_DEMAND = 55

# Each choice, with its chance.
_LAYOUTS: dict[Pattern, float] = {"random": 0.55, "clustered": 0.3, "mixed": 0.15}
_SIZES = {"similar": 0.6, "unequal": 0.28, "slow": 0.12}
_PATTERNS: dict[DemandPattern, float] = {
    "steady": 0.33,
    "seasonal": 0.07,
    "correlated": 0.07,
    "weekly": 0.21,
    "lumpy": 0.15,
    "two-peaked": 0.17,
}
_PERIODS_OF_STORAGE = {(2, 4): 0.45, (2, 7): 0.15, (3, 6): 0.15, (4, 10): 0.15, (5, 20): 0.1}
_FLEET_RATIOS = {(0.9, 1.0): 0.05, (1.0, 3.0): 0.8, (3.0, 6.0): 0.15}
_VEHICLES = {1: 0.7, 2: 0.1, 3: 0.08, 4: 0.06, 5: 0.03, 6: 0.03}
_DISTANCE_COSTS = {(1.0, 1.0): 0.4, (0.05, 5.0): 0.6}
_SHORTAGE_FACTORS = {(1.0, 1.0): 0.4, (0.25, 4.0): 0.6}
_DEPOTS = {"unlimited": 0.45, "ample": 0.43, "scarce": 0.12}


def varied(*, customers: int = 10, periods: int = 20, network_seed: int = 0) -> Instance:
    """The model of `dsirp`, where each seed draws another kind of instance. It is for training.

    About 35% follow the standard recipe. The others draw each of these on its own: the map, the
    customers' sizes, the pattern and variation of demand, the stores and opening stocks, the
    fleet, the costs of distance and of shortage, and the depot's supply.

    Args:
        customers: The number of customers.
        periods: The length of an episode.
        network_seed: The seed of everything but an episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range.
    """
    rng = network_rng(network_seed)
    if rng.random() < _STANDARD_SHARE:
        fields = draw_dsirp(rng, customers) | {"depot_holding_cost": DEPOT_HOLDING_COST}
    else:
        fields = _draw_any_kind(rng, customer_count(customers))
    return Instance(name="varied", periods=periods, rounding="nearest", **fields)


def _draw_any_kind(rng: np.random.Generator, customers: int) -> Fields:
    """Draw the fields of an instance that need not follow the standard recipe."""
    coordinates = _draw_sites(rng, customers)
    sizes = _choose(rng, _SIZES)
    mean = _draw_means(rng, sizes, customers)
    model = _draw_demand(rng, mean, is_slow=sizes == "slow")

    # Slow goods are dear, or else none would be worth a trip.
    unit_value = _STANDARD_MEAN_DEMAND / mean.mean() if sizes == "slow" else 1.0
    holding_cost = unit_value * rng.integers(2, 11, customers) / 100
    shortage_factor = _log_uniform(rng, *_choose(rng, _SHORTAGE_FACTORS))
    return {
        "coordinates": coordinates,
        "holding_cost": holding_cost,
        "shortage_cost": shortage_factor * SHORTAGE_OVER_HOLDING * holding_cost,
        "demand": model,
        "history": draw_history(rng, model),
        **_draw_stores(rng, mean),
        **_draw_fleet(rng, mean),
        **_draw_depot(rng, mean.sum()),
    }


def _draw_sites(rng: np.random.Generator, customers: int) -> FloatArray:
    """(nodes, 2) Points in the standard square, with the depot anywhere in it."""
    coordinates = rng.uniform(0, SIDE, (customers + 1, 2))
    gather_in_clusters(rng, coordinates[1:], _choose(rng, _LAYOUTS), SIDE)
    return np.rint(coordinates)


def _draw_means(rng: np.random.Generator, sizes: str, customers: int) -> FloatArray:
    """(customers,) Mean demands: as in the standard recipe, far apart, or of a few units."""
    if sizes == "similar":
        return rng.integers(10, 101, customers).astype(float)
    if sizes == "slow":
        return np.exp(rng.uniform(math.log(0.3), math.log(4.0), customers))
    spread = rng.uniform(0.8, 1.5)
    return np.clip(rng.lognormal(math.log(30), spread, customers), 0.5, 400.0)


def _draw_demand(rng: np.random.Generator, mean: FloatArray, is_slow: bool) -> DemandModel:
    """A model of any pattern, whose variation is anything from low to high."""
    pattern = _choose(rng, _PATTERNS)
    if pattern == "steady" and is_slow:
        return PoissonDemand(mean)
    if pattern in ("lumpy", "two-peaked"):
        return draw_demand_model(rng, pattern, mean, mean, variation=_log_uniform(rng, 0.5, 1.5))
    relative_deviation = _log_uniform(rng, 0.05, 0.7) * rng.uniform(0.6, 1.4, len(mean))
    # Few units cannot be sold evenly.
    deviation = np.maximum(relative_deviation * mean, np.sqrt(np.minimum(mean, 2.0)))
    return draw_demand_model(rng, pattern, mean, deviation, variation=1.0)


def _draw_stores(rng: np.random.Generator, mean: FloatArray) -> Fields:
    """Stores for a few periods or for many, which open nearly full or at any level."""
    periods = rng.uniform(*_choose(rng, _PERIODS_OF_STORAGE), len(mean))
    capacity = np.maximum(np.rint(periods * mean), 2.0)
    opens_nearly_full = rng.random() < 0.5
    stock = capacity - mean if opens_nearly_full else capacity * rng.random(len(mean))
    return {"capacity": capacity, "initial_stock": np.rint(stock)}


def _draw_fleet(rng: np.random.Generator, mean: FloatArray) -> Fields:
    """One vehicle or a few, which may each cost something to use."""
    vehicles = min(_choose(rng, _VEHICLES), len(mean))
    fleet_ratio = _log_uniform(rng, *_choose(rng, _FLEET_RATIOS))
    distance_cost = _log_uniform(rng, *_choose(rng, _DISTANCE_COSTS))
    has_vehicle_cost = vehicles > 1 and rng.random() < 0.5
    like_distance = _log_uniform(rng, 0.1 * SIDE, SIDE) if has_vehicle_cost else 0.0
    return {
        "vehicles": vehicles,
        "vehicle_capacity": math.ceil(fleet_ratio * mean.sum() / vehicles),
        "distance_cost": distance_cost,
        "vehicle_cost": distance_cost * like_distance,
    }


def _draw_depot(rng: np.random.Generator, total_demand: float) -> Fields:
    """A depot that never runs out, that has plenty, or that gets about what is sold."""
    supply = _choose(rng, _DEPOTS)
    if supply == "unlimited":
        return {}
    production = PRODUCTION_OVER_DEMAND if supply == "ample" else rng.uniform(0.9, 1.3)
    return {
        "depot_stock": math.ceil(rng.uniform(0.5, 3.0) * total_demand),
        "production": math.ceil(production * total_demand),
        "depot_holding_cost": DEPOT_HOLDING_COST,
    }


def _choose(rng: np.random.Generator, chances: Mapping[Choice, float]) -> Choice:
    """Draw one of some choices, each with its chance."""
    choices = list(chances)
    return choices[rng.multinomial(1, list(chances.values())).argmax()]


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """Draw a number whose logarithm is uniform."""
    return float(low * (high / low) ** rng.random())
