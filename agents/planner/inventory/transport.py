"""Rough prices for deliveries that have no route yet.

They value the stock left at the end of a plan, and set the scales of the search's temperatures and
penalties. So none of them may hang on a closed road, which users enter as a huge distance.
"""

from typing import NamedTuple

import numpy as np

from irp_env import Network
from irp_env.routing.search import per_network, routing_data
from irp_env.utils import FloatArray

from .limits import largest_load

_NEAREST_SITES = 3
_STOPS_ON_A_ROUTE = 10
_LONGEST_DETOUR = 5  # typical round trips


class TransportRates(NamedTuple):
    """What delivering roughly costs.

    Attributes:
        round_trip: (customers,) For sending a vehicle to the customer alone.
        visit: (customers,) For a detour from the nearest sites.
        unit: (customers,) For a unit's share of a full vehicle's round trip.
        visit_cost: For a typical visit, with a share of its vehicle.
        haulage_cost: For a typical unit of space in a vehicle.
    """

    round_trip: FloatArray
    visit: FloatArray
    unit: FloatArray
    visit_cost: float
    haulage_cost: float


@per_network
def transport_rates(network: Network) -> TransportRates:
    """The network's rates, which all callers share."""
    round_trip = network.vehicle_cost + network.distance_cost * 2 * network.depot_distances
    typical_trip = network.vehicle_cost + network.distance_cost * 2 * network.typical_distance
    visit = network.distance_cost * _distance_to_neighbours(network)
    # A customer to whom every road is closed must not set the scale for the others.
    typical_visit = np.minimum(visit, _LONGEST_DETOUR * typical_trip).mean()
    return TransportRates(
        round_trip=round_trip,
        visit=visit,
        unit=round_trip / largest_load(network),
        visit_cost=float(typical_visit + network.vehicle_cost / _STOPS_ON_A_ROUTE),
        haulage_cost=typical_trip / largest_load(network),
    )


def _distance_to_neighbours(network: Network) -> FloatArray:
    """(customers,) The mean distance to and from the nearest sites, on open roads."""
    customers = np.arange(1, network.customers + 1)[:, None]
    nearest = routing_data(network).neighbours[1:, :_NEAREST_SITES]
    distances = network.open_distances
    both_ways = (distances[customers, nearest] + distances[nearest, customers]) / 2
    return both_ways.mean(axis=1)
