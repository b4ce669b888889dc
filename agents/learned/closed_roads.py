"""Keeping a policy's visits off closed roads, which its observation does not show.

Routes call only at customers with a delivery. If the policy chooses few, a closed road can be the
only link between them. A token delivery to a customer on the way round then opens another.
"""

from itertools import pairwise

import numpy as np

from irp_env import Decision, State
from irp_env.dynamics import deliverable, obligatory_loads
from irp_env.routing import make_router
from irp_env.utils import BoolArray, FloatArray

_MOST_EXTRA_STOPS = 4
_TOKEN_DELIVERY = 1.0


def avoid_closed_roads(state: State, decision: Decision) -> Decision:
    """The decision with the stops that it needs to avoid closed roads, if a few are enough."""
    network = state.network
    closed = network.distances > network.open_distances
    if not closed.any():
        return decision

    obligatory = obligatory_loads(state)
    fleet_capacity = network.fleet_size * network.vehicle_capacity
    supply = min(fleet_capacity, state.depot_supply[0]) - obligatory.sum()
    quantities = np.minimum(decision.quantities, state.room)
    for _ in range(_MOST_EXTRA_STOPS + 1):
        # Rationing would cut the token deliveries, so the largest delivery makes room for them.
        largest = quantities.argmax()
        excess = max(quantities.sum() - supply, 0.0)
        quantities[largest] = deliverable(quantities[largest] - excess, network.divisible)

        loads = quantities + obligatory
        road = _closed_road_driven(state, loads, closed)
        if road is None:
            return Decision(quantities)
        start, end = road
        way_round = network.distances[start, 1:] + network.distances[1:, end]
        way_round[(loads > 0) | (state.room == 0)] = np.inf
        extra_stop = way_round.argmin()
        if np.isinf(way_round[extra_stop]):
            break
        quantities[extra_stop] = min(_TOKEN_DELIVERY, state.room[extra_stop])
    return decision


def _closed_road_driven(
    state: State, loads: FloatArray, closed: BoolArray
) -> tuple[int, int] | None:
    """The ends of the first closed road on the routes that the fast router finds, if any."""
    for route in make_router("fast").route(state.network, loads, loads).routes:
        for start, end in pairwise((0, *route, 0)):
            if closed[start, end]:
                return start, end
    return None
