"""One period with stock-out trips, after Juan, Grasman, Caceres-Cruz and Bektaş (2014)."""

import numpy as np

from ..demand import LognormalDemand
from ..instance import Instance
from ..utils import FloatArray, PathLike, number
from .sites import layout_from_file, network_rng, random_layout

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
        customers = _DEFAULT_CUSTOMERS if customers is None else customers
        sites = random_layout(network_rng(network_seed), customers, _LARGEST_MEAN_DEMAND)
    else:
        sites = layout_from_file(file, customers, "single-period")

    mean = sites.demand
    instance = Instance(
        name="single-period",
        periods=1,
        coordinates=sites.coordinates,
        distance_matrix=sites.distance_matrix,
        divisible=True,
        capacity=_STORAGE_OVER_DEMAND * mean,
        initial_stock=_opening_shares(len(mean)) * mean,
        holding_cost=number("holding", holding),
        demand=LognormalDemand(mean, np.sqrt(number("variance", variance) * mean)),
        vehicles=None,
        vehicle_capacity=sites.vehicle_capacity,
    )
    # The round trip goes round a closed road, so that the road does not set its price.
    return instance.replace(stockout_cost=2 * instance.depot_distances)


def _opening_shares(customers: int) -> FloatArray:
    """Return each opening stock over mean demand, which the paper sets by the customer's number."""
    customer = np.arange(1, customers + 1)
    odd = customer % 2 == 1
    shares = np.where(odd, 0.5, 1.5)
    shares[odd & (customer % 3 == 0)] = 0.0
    shares[customer % 4 == 0] = 1.0
    return shares
