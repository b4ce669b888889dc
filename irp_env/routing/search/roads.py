"""A network in the form that compiled routing code reads."""

from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...network import Network
from ...utils import TOLERANCE, FloatArray

Prepared = TypeVar("Prepared")
NodeArray = NDArray[np.int16]

DEPOT: int = np.int64(0)  # type: ignore[assignment]  # numba would compile a callee again for a literal 0
SLACK = 0.9 * TOLERANCE
"""How far a load or an arrival may overshoot. The rest of the tolerance is for adding up in another order."""

_SORTED_AT_ONCE = 256  # rows; bounds the memory that sorting takes


class Roads(NamedTuple):
    """Arrays run over nodes. Times are multiplied by the speed, so that they add to distances."""

    distances: FloatArray
    """(nodes, nodes)"""
    neighbours: NodeArray
    """(nodes, nodes - 1) Every other node, the depot included, the nearest first."""
    due: FloatArray
    """(nodes,) The latest arrival, slack included."""
    unloading: FloatArray
    """(nodes,)"""
    capacity: float
    """Of one vehicle. A load fits if it is at most `capacity + SLACK`."""
    fleet: int
    vehicle_cost: float
    distance_cost: float
    noise: float
    """A change of length below this may be a rounding error."""
    timed: bool
    symmetric: bool


def per_network(prepare: Callable[[Network], Prepared]) -> Callable[[Network], Prepared]:
    """Remember what `prepare` gives for as long as the network lives."""
    known: WeakKeyDictionary[Network, Prepared] = WeakKeyDictionary()

    @wraps(prepare)
    def prepared(network: Network) -> Prepared:
        if network not in known:
            known[network] = prepare(network)
        return known[network]

    return prepared


def make_roads(network: Network) -> Roads:
    distances = network.distances.copy()  # numba takes a read-only array for another type
    return Roads(
        distances=distances,
        neighbours=_nearest_first(distances),
        due=np.concatenate(([np.inf], (network.due_time + SLACK) * network.speed)),
        unloading=np.concatenate(([0.0], network.unloading_time * network.speed)),
        capacity=network.vehicle_capacity,
        fleet=network.fleet_size,
        vehicle_cost=network.vehicle_cost,
        distance_cost=network.distance_cost,
        noise=1e-13 * float(distances.max()),
        timed=network.has_due_times,
        symmetric=network.symmetric,
    )


roads_of = per_network(make_roads)
"""The network's roads, shared by all who ask, so never write to them."""


def _nearest_first(distances: FloatArray) -> NodeArray:
    nodes = len(distances)
    neighbours = np.empty((nodes, nodes - 1), np.int16)
    for first in range(0, nodes, _SORTED_AT_ONCE):
        rows = distances[first : first + _SORTED_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], -1.0)  # a node sorts ahead of its twin at the same spot
        neighbours[first : first + _SORTED_AT_ONCE] = rows.argsort(axis=1, kind="stable")[:, 1:]
    return neighbours
