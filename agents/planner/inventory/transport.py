"""Rough prices for deliveries that have no route yet.

They value the stock left at the end of a plan, and set the scales of the search's temperatures and
penalties. So none of them may hang on a closed road, which users enter as a huge distance.
"""

import math
from typing import NamedTuple

import numpy as np

from irp_env import Network, VehicleType
from irp_env.routing.search import per_network, routing_data
from irp_env.utils import FloatArray

_NEAREST_SITES = 3
_STOPS_ON_A_ROUTE = 10
_TRIP_LENGTH = 5  # with its detours and its unloading, in drives from the depot to a customer
_LONGEST_DETOUR = 5  # typical round trips


class TransportRates(NamedTuple):
    """What delivering roughly costs, by the type of vehicle that hauls most cheaply to each site.

    Attributes:
        round_trip: (customers,) For sending the dearest vehicle that can go there, to it alone.
        visit: (customers,) For a detour from the nearest sites.
        unit: (customers,) For a unit's share of a full vehicle's round trip.
        visit_cost: For a typical visit, with a share of its vehicle.
        haulage_cost: For a typical unit of space in a vehicle.
        vehicle_capacity: The space in a typical vehicle.
    """

    round_trip: FloatArray
    visit: FloatArray
    unit: FloatArray
    visit_cost: float
    haulage_cost: float
    vehicle_capacity: float


@per_network
def transport_rates(network: Network) -> TransportRates:
    """The network's rates, which all callers share."""
    by_type = [_rates_of_type(network, kind) for kind in network.fleet]
    if len(by_type) == 1:
        return by_type[0]
    # Each of these has a row for each type.
    round_trip, visit, unit, *typical = map(np.array, zip(*by_type, strict=True))
    access = network.vehicle_access
    cheapest = np.where(access, unit, np.inf).argmin(axis=0)
    customers = np.arange(network.customers)
    return TransportRates(
        np.where(access, round_trip, 0.0).max(axis=0),
        visit[cheapest, customers],
        unit[cheapest, customers],
        *(float(figure[cheapest].mean()) for figure in typical),
    )


def _rates_of_type(network: Network, kind: VehicleType) -> TransportRates:
    """The rates if one type of vehicle made all deliveries."""
    trip_cost = kind.cost / _trips_in_a_day(network, kind)
    round_trip = trip_cost + kind.distance_cost * 2 * network.depot_distances
    typical_trip = trip_cost + kind.distance_cost * 2 * network.typical_distance
    visit = kind.distance_cost * _distance_to_neighbours(network)
    # A customer to whom every road is closed must not set the scale for the others.
    typical_visit = np.minimum(visit, _LONGEST_DETOUR * typical_trip).mean()
    return TransportRates(
        round_trip=round_trip + (kind.cost - trip_cost),
        visit=visit,
        unit=round_trip / kind.capacity,
        visit_cost=float(typical_visit + kind.cost / _STOPS_ON_A_ROUTE),
        haulage_cost=typical_trip / kind.capacity,
        vehicle_capacity=kind.capacity,
    )


def _trips_in_a_day(network: Network, kind: VehicleType) -> float:
    """Roughly how many trips share a vehicle's fixed cost."""
    if kind.trips == 1 or kind.shift == math.inf:
        return kind.trips
    trip_time = _TRIP_LENGTH * network.typical_distance / network.typical_speed + kind.reload_time
    return max(kind.shift / max(trip_time, kind.shift / kind.trips), 1.0)


def _distance_to_neighbours(network: Network) -> FloatArray:
    """(customers,) The mean distance to and from the nearest sites, on open roads."""
    customers = np.arange(1, network.customers + 1)[:, None]
    nearest = routing_data(network).neighbours[1:, :_NEAREST_SITES]
    distances = network.open_distances
    both_ways = (distances[customers, nearest] + distances[nearest, customers]) / 2
    return both_ways.mean(axis=1)
