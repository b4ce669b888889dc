"""Order-up-to deliveries, after Greif, Bouvier, Flath, Parmentier, Rohmer and Vidal (2024).

Generated instances are our own likeness of their files. Their demand comes in whole units.
"""

from typing import Literal, get_args

import numpy as np

from ..demand import DiscreteDemand, Distribution, NormalDemand, UniformDemand
from ..errors import InputError
from ..formats.dsirp import HISTORY_PERIODS
from ..formats.greif import PENALTY, PERIODS, order_up_to_instance, parse_greif
from ..formats.text import TextFile
from ..instance import Instance
from ..network import MAX_PERIODS
from ..utils import FloatArray, PathLike, count, number, require_choice
from .demand_patterns import bell
from .sites import customer_count, network_rng

DemandShape = Literal["normal", "uniform", "bimodal"]
"""The distribution of demand in the scenario `greif`."""

_DEFAULT_CUSTOMERS = 10
_HOLDING_COST = (0.02, 0.1)
_FLEET_OVER_DEMAND = 1.5
_PEAK_REACH = 5  # deviations

# The ranges of the recipe's whole numbers, with both ends included.
_COORDINATE = (0, 500)
_MEAN_DEMAND = (10, 100)
_LOW_PEAK = (10, 40)
_HIGH_PEAK = (41, 100)
_DEMAND_DEVIATION = (2, 10)
_PERIODS_OF_STORAGE = (2, 4)


def greif(
    *,
    file: PathLike | None = None,
    penalty: float = PENALTY,
    periods: int = PERIODS,
    customers: int | None = None,
    demand: DemandShape | None = None,
    network_seed: int = 0,
) -> Instance:
    """Unknown demand and one vehicle, where each delivery fills its store.

    The model is that of Greif, Bouvier, Flath, Parmentier, Rohmer and Vidal (2024).

    Args:
        file: One of their JSON files, whose test demand is replayed. Without one, an instance
            like theirs is generated.
        penalty: The shortage cost, as a multiple of the holding cost. Theirs are 200 and 400.
        periods: The length of an episode.
        customers: The number of generated customers, by default 10.
        demand: The shape of generated demand: `normal`, which is the default, `uniform` up to half
            the store, or `bimodal`.
        network_seed: The seed of all that is generated but an episode's demand.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range, or the file cannot be used.
    """
    penalty = number("penalty", penalty)
    periods = count("periods", periods, high=MAX_PERIODS)
    if file is not None:
        if customers is not None or demand is not None:
            raise InputError("A file has its own customers and demand. Give file, or those.")
        return parse_greif(TextFile(file), penalty, periods)

    rng = network_rng(network_seed)
    customers = customer_count(_DEFAULT_CUSTOMERS if customers is None else customers)
    nodes = rng.integers(*_COORDINATE, size=(customers + 1, 2), endpoint=True)
    storage = rng.integers(*_PERIODS_OF_STORAGE, size=customers, endpoint=True)
    holding_cost = rng.uniform(*_HOLDING_COST, customers)
    mean, model = _draw_demand(rng, "normal" if demand is None else demand, storage)
    return order_up_to_instance(
        name="greif",
        periods=periods,
        sites=nodes[1:] - nodes[0],
        capacity=np.ceil(storage * mean),
        mean=mean,
        holding_cost=holding_cost,
        penalty=penalty,
        vehicle_capacity=np.ceil(_FLEET_OVER_DEMAND * mean.sum()),
        history=model.sample(rng, HISTORY_PERIODS),
        demand=model,
    )


def _draw_demand(
    rng: np.random.Generator, shape: str, storage: np.ndarray
) -> tuple[FloatArray, Distribution]:
    """The mean by which stores that last `storage` periods are sized, and the demand model."""
    require_choice("demand", shape, get_args(DemandShape))

    def draw(bounds: tuple[int, int]) -> FloatArray:
        return rng.integers(*bounds, size=len(storage), endpoint=True).astype(float)

    if shape == "bimodal":
        low = draw(_LOW_PEAK)
        high = draw(_HIGH_PEAK)
        chances = (_peak(low, draw(_DEMAND_DEVIATION)) + _peak(high, draw(_DEMAND_DEVIATION))) / 2
        return (low + high) / 2, DiscreteDemand(chances)
    mean = draw(_MEAN_DEMAND)
    if shape == "uniform":
        return mean, UniformDemand(np.zeros(len(mean)), storage * mean // 2)
    return mean, NormalDemand(mean, draw(_DEMAND_DEVIATION))


def _peak(centre: FloatArray, deviation: FloatArray) -> FloatArray:
    """(amounts, customers) The chances of each whole amount, in the shape of a bell."""
    return bell(centre, deviation, _HIGH_PEAK[1] + _PEAK_REACH * _DEMAND_DEVIATION[1] + 1)
