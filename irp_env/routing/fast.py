"""The router for training. Its kernels run inside the compiled step, for many networks at once.

`set_road_map` does once for each network what does not depend on the deliveries. Then `fast_routes`
routes a day in one of three ways:

- `_route_single_tour` follows a good tour of all the customers, skips those who have no delivery,
  and improves what is left.
- For a fleet, or with times, it builds savings routes and takes them to a local optimum.
- `_route_working_day` builds savings trips, and ruins and recreates them if they are long or poor.
"""

import numpy as np
from numpy.typing import NDArray

from ..network import Network
from ..utils import FloatArray, IntArray, inlined, inlined_kernel, no_negative_indices
from .base import WORKING_DAY, BaseRouter
from .protocol import Routing
from .road_maps import (
    DayMaps,
    RoadMaps,
    day_data,
    plain_data,
    road_maps,
    set_road_map,
    with_room_for,
    workspace_for,
)
from .search.chaining import improve_tour
from .search.clarke_wright import savings_for_fleet
from .search.data import DEPOT, NodeArray, RoutingData, per_network
from .search.local_search import SHORT_ROUTE, descend
from .search.priorities import admit, rank_stops
from .search.random_numbers import seed_state
from .search.routes import RouteSet
from .search.segments import within_capacity
from .search.short_tours import shorten_path
from .search.tours import PATH
from .search.working_day import Effort, route_day
from .search.workspace import ADMITTED, RANKED, Workspace, workspace
from .sequences import decode_routes

__all__ = [
    "FastRouter",
    "RoadMaps",
    "Workspace",
    "fast_routes",
    "road_maps",
    "set_road_map",
    "with_room_for",
    "workspace",
    "workspace_for",
]

# A day's tour is kicked only if it is long, for then descent alone leaves it far from the best.
_LONGEST_UNKICKED = 45
_STOPS_PER_KICK = 5
_MOST_KICKS = 8

# Likewise for a working day. Its steps grow with the square of the further stops, up to two limits.
_LONGEST_UNSEARCHED = 17
_STEP_GROWTH = 4
_STEPS_PER_STOP = 5
_MOST_STEPS = 500
_PATIENCE = 60  # as in `Effort`
_DAY_STATE: int = np.int64(seed_state(0))  # type: ignore[assignment]

_RANDOM_STATE = 1
# Moves in a search for room. It is not a plain integer, for the reason that DEPOT is not.
_PACKING_EFFORT: int = np.int64(100)  # type: ignore[assignment]


class FastRouter(BaseRouter):
    """Compiled local search, for training.

    A single tour skips along one good tour of all the customers, and is then improved. A fleet
    starts from savings, and so does a working day.
    """

    supports = WORKING_DAY

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        maps = _map_of(network)
        sequence = np.empty(2 * network.customers + 1, np.int32)
        entries = fast_routes(maps, 0, loads, priorities, workspace_for(maps), sequence)
        routes, vehicles = decode_routes(sequence[:entries].tolist())
        return Routing(routes, vehicles=vehicles)


@per_network
def _map_of(network: Network) -> RoadMaps:
    """One slot that holds the network."""
    maps = with_room_for(road_maps(1, network.customers, fleets=False), network)
    set_road_map(maps, 0, network)
    return maps


@inlined_kernel
def fast_routes(
    maps: RoadMaps,
    slot: int,
    loads: FloatArray,
    priorities: FloatArray,
    work: Workspace,
    sequence: NDArray[np.int32],
) -> int:
    """Route one day. It can be called from a kernel, and allocates no memory.

    Args:
        maps: From `road_maps`.
        slot: The slot that `set_road_map` has put the network in.
        loads: (customers,) What each is to receive, without any padding.
        priorities: (customers,) If not everyone fits, the lowest go unserved.
        work: From `workspace_for`.
        sequence: (2 × customers + 1,) Receives the routes, in the form of `sequences`.

    Returns:
        The count of entries written to `sequence`.
    """
    terms = maps.terms[slot]
    if terms.working_day:
        return _route_working_day(maps, maps.days, slot, loads, priorities, work, sequence)
    data = plain_data(maps, slot, len(loads))
    if terms.single_tour:
        stops = _route_single_tour(
            data, maps.guides[slot], loads, priorities, work.scratch, work.legs
        )
        for index in range(stops + 1):
            sequence[index] = work.scratch[PATH, index + 1]
        return stops + 1 if stops > 0 else 0
    pairs = maps.guides[slot, : terms.pairs]
    return _route_fleet(data, maps.fleets, pairs, loads, priorities, work, sequence)


@inlined
def _route_fleet(
    data: RoutingData,
    fleets: bool | None,
    pairs: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    work: Workspace,
    sequence: NDArray[np.int32],
) -> int:
    """`fast_routes` for a fleet. numba drops the body where the argument `fleets` is `None`."""
    if fleets is None:
        return 0
    savings_for_fleet(data, pairs, loads, priorities, _PACKING_EFFORT, work)
    descend(data, work.routes, work.scratch)
    return _write_sequence(data, work.routes, sequence)


@inlined
def _route_working_day(
    maps: RoadMaps,
    days: DayMaps | None,
    slot: int,
    loads: FloatArray,
    priorities: FloatArray,
    work: Workspace,
    sequence: NDArray[np.int32],
) -> int:
    """`fast_routes` for a working day. numba drops the body where the argument `days` is `None`."""
    if days is None:
        return 0
    data = day_data(maps, days, slot, len(loads))
    pairs = maps.guides[slot, : maps.terms[slot].pairs]
    stops = 0
    for load in loads:
        stops += load > 0
    surplus = max(stops - _LONGEST_UNSEARCHED, 0)
    steps = min(_STEP_GROWTH * surplus**2, _STEPS_PER_STOP * stops, _MOST_STEPS)
    route_day(data, pairs, loads, priorities, Effort(steps, _PATIENCE), _DAY_STATE, work)
    return _write_sequence(data, work.routes, sequence)


@inlined
def _write_sequence(data: RoutingData, routes: RouteSet, sequence: NDArray[np.int32]) -> int:
    """Write the stops of each route in use, as `sequences` says. Returns the count of entries."""
    entries = 0
    for route in range(routes.totals[0].span):
        stop = routes.summaries[route].first
        if stop == DEPOT:
            continue
        while stop != DEPOT:
            sequence[entries] = stop
            entries += 1
            stop = routes.visits[stop].next
        sequence[entries] = -data.vehicles[route].number
        entries += 1
    return entries


@inlined
def _route_single_tour(
    data: RoutingData,
    guide: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    scratch: IntArray,
    legs: FloatArray,
) -> int:
    """Leave the day's tour in the row `PATH` of `scratch`. Returns the count of its stops."""
    stops = _follow_guide(data, guide, loads, priorities, scratch)
    if stops <= SHORT_ROUTE and data.symmetric:
        shorten_path(data.distances, scratch[PATH, : stops + 2], legs)
    elif stops > 1:
        kicks = min(max(stops - _LONGEST_UNKICKED, 0) // _STOPS_PER_KICK, _MOST_KICKS)
        improve_tour(data, scratch, stops + 1, kicks, _RANDOM_STATE)
    return stops


@inlined
@no_negative_indices
def _follow_guide(
    data: RoutingData,
    guide: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    scratch: IntArray,
) -> int:
    """Write the path of those who fit on the vehicle, in the guide's order. Returns their count."""
    path = scratch[PATH]
    stops = 0
    total = 0.0
    for index in range(len(loads)):
        customer = guide[index, 0]
        # Each customer is written, and kept only if counted: a branch here cannot be predicted.
        path[stops + 1] = customer
        stops += loads[customer - 1] > 0
        total += loads[customer - 1]
    capacity = data.largest_capacity
    if not within_capacity(total, capacity):
        count = rank_stops(loads, priorities, capacity, scratch[RANKED])
        admit(loads, scratch[RANKED, :count], capacity, scratch[ADMITTED])
        stops = 0
        for index in range(len(loads)):
            customer = guide[index, 0]
            path[stops + 1] = customer
            stops += scratch[ADMITTED, customer]
    path[0] = path[stops + 1] = DEPOT
    return stops
