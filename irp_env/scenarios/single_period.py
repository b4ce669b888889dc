"""One period with stock-out trips, after Juan, Grasman, Caceres-Cruz and Bektaş (2014)."""

from typing import Any

import numpy as np

from ..demand import LognormalDemand
from ..demand.stacks import model_or_stack
from ..fields import Fields
from ..instance import Instance
from ..utils import FloatArray, PathLike, number
from .sites import VEHICLE_CAPACITY, layout_from_file, network_rng, random_layout

_DEFAULT_CUSTOMERS = 30
_LARGEST_MEAN_DEMAND = 25
_STORAGE_OVER_DEMAND = 2


def single_period(
    *,
    file: PathLike | None = None,
    customers: int | None = None,
    holding: float = 0.25,
    variance: float = 0.5,
    network_seed: int = 0,
) -> Instance:
    """One period of lognormal demand and an unlimited fleet, where a stock-out costs a round trip.

    The model is that of Juan, Grasman, Caceres-Cruz and Bektaş (2014).

    Args:
        file: A CVRPLIB or Solomon file with the sites, the mean demands and the vehicles'
            capacity. Without one, they are generated.
        customers: The number of customers. By default, all of the file's, or else 30.
        holding: The cost of a unit left over.
        variance: The variance of demand, as a multiple of its mean.
        network_seed: The seed of generated sites and mean demands.

    Returns:
        The instance.

    Raises:
        InputError: If an argument is out of range, or the file cannot be used.
    """
    if file is None:
        fields = draw_single_period(network_rng(network_seed), customers, variance)
        return _instance(holding, vehicle_capacity=VEHICLE_CAPACITY, **fields)

    sites = layout_from_file(file, customers, "single-period")
    instance = _instance(
        holding,
        coordinates=sites.coordinates,
        distance_matrix=sites.distance_matrix,
        vehicle_capacity=sites.vehicle_capacity,
        **_stores(sites.demand, variance),
    )
    # The round trip goes round a closed road, so that the road does not set its price.
    return instance.replace(stockout_cost=2 * instance.depot_distances)


def draw_single_period(rng: np.random.Generator, customers: int | None, variance: float) -> Fields:
    """Draw the fields of `single_period` that depend on its seed, for one generator or a batch."""
    customers = _DEFAULT_CUSTOMERS if customers is None else customers
    sites = random_layout(rng, customers, _LARGEST_MEAN_DEMAND)
    offsets = sites.coordinates[..., 1:, :] - sites.coordinates[..., :1, :]
    return {
        "coordinates": sites.coordinates,
        "stockout_cost": 2 * np.sqrt(np.square(offsets).sum(axis=-1)),
        **_stores(sites.demand, variance),
    }


def _instance(holding: float, **fields: Any) -> Instance:
    """Make an instance with what all of this model have in common."""
    return Instance(
        name="single-period",
        periods=1,
        divisible=True,
        holding_cost=number("holding", holding),
        vehicles=None,
        **fields,
    )


def _stores(mean: FloatArray, variance: float) -> Fields:
    """Return the fields that follow from each customer's mean demand."""
    deviation = np.sqrt(number("variance", variance) * mean)
    return {
        "capacity": _STORAGE_OVER_DEMAND * mean,
        "initial_stock": _opening_shares(mean.shape[-1]) * mean,
        "demand": model_or_stack(LognormalDemand, mean, deviation),
    }


def _opening_shares(customers: int) -> FloatArray:
    """Return each opening stock over mean demand, which the paper sets by the customer's number."""
    customer = np.arange(1, customers + 1)
    odd = customer % 2 == 1
    shares = np.where(odd, 0.5, 1.5)
    shares[odd & (customer % 3 == 0)] = 0.0
    shares[customer % 4 == 0] = 1.0
    return shares
