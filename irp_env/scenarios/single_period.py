"""One period with stock-out trips, after Juan, Grasman, Caceres-Cruz and Bektaş (2014)."""

import numpy as np

from ..demand import LognormalDemand
from ..formats.layouts import read_layout
from ..instance import Instance
from ..utils import PathLike, number
from .sites import network_stream, random_layout


def single_period(
    *,
    file: PathLike | None = None,
    customers: int | None = None,
    holding: float = 0.25,
    variance: float = 0.5,
    network_seed: int = 0,
) -> Instance:
    """One period of lognormal demand and an unlimited fleet, where a stock-out costs a round trip from the depot.

    Sites, mean demands and the vehicles' capacity come from a CVRPLIB or Solomon `file`, or are generated, for 30
    customers by default. Demand's variance is `variance` times its mean, and a unit left over costs `holding`.
    """
    if file is None:
        sites = random_layout(
            network_stream(network_seed), 30 if customers is None else customers, 25
        )
    else:
        sites = read_layout(file).first(customers)
    mean = sites.demand
    customer = np.arange(1, len(mean) + 1)
    odd = customer % 2 == 1
    opening_share = np.select(
        [odd & (customer % 3 == 0), odd, customer % 4 == 0], [0.0, 0.5, 1.0], 1.5
    )
    instance = Instance(
        name="single-period",
        periods=1,
        coordinates=sites.coordinates,
        distance_matrix=sites.distance_matrix,
        divisible=True,
        capacity=2 * mean,
        initial_stock=opening_share * mean,
        holding_cost=number("holding", holding),
        demand=LognormalDemand(mean, np.sqrt(number("variance", variance) * mean)),
        vehicles=None,
        vehicle_capacity=sites.vehicle_capacity,
    )
    return instance.replace(stockout_cost=instance.distances[0, 1:] + instance.distances[1:, 0])
