"""A move for the customers whom a vehicle can serve only by way of others.

Such a customer has no insertion position unless its waypoints are on a route. They may need no
delivery that day, so no other move would put them there. This one opens the way first.
"""

import numpy as np

from irp_env import Network
from irp_env.routing.search import (
    DEPOT,
    RouteSet,
    RoutingData,
    as_tuples,
    new_routes,
    per_network,
    random_fraction,
    random_index,
    route_indirectly,
    routing_data,
)
from irp_env.utils import TOLERANCE, BoolArray, IntArray, inlined, lean_kernel

from ..inventory.gaps import GapCosts
from .data import SearchData
from .insertion import find_positions
from .journal import add_undoably, begin_move, remove_undoably, undo_move
from .replanning import MoveBuffers, replan
from .schedule import Schedule, is_visited, objective
from .shortlist import count_listed

_NEW_ROUTE_CHANCE = 0.5


@per_network
def indirect_ways(network: Network) -> IntArray:
    """(ways, longest) The waypoints of each customer who cannot have a trip of their own.

    A row has them in the order of the route, which may go on past the customer to get home in
    time. It ends with the customer, and is padded at the front with the depot.
    """
    routing = routing_data(network)
    ways: list[tuple[int, ...]] = []
    for customer in np.flatnonzero(~network.directly_reachable) + 1:
        routes = new_routes(routing)
        _route_by_way_of_anyone(routing, routes, int(customer))
        for route in as_tuples(routes):
            waypoints = [stop for stop in route if stop != customer]
            ways.append((*waypoints, int(customer)))
    longest = max(map(len, ways), default=0)
    padded = np.full((len(ways), longest), DEPOT)
    for row, way in zip(padded, ways, strict=True):
        row[-len(way) :] = way
    return padded


@lean_kernel
def _route_by_way_of_anyone(routing: RoutingData, routes: RouteSet, customer: int) -> None:
    """Give empty routes the quickest way to a customer, if there is one."""
    for node in range(1, len(routes.visits)):
        routes.visits[node].load = TOLERANCE  # the way leads only through those who have a load
    route_indirectly(routing, routes, customer)


@lean_kernel
def try_indirect_ways(
    data: SearchData,
    gaps: GapCosts,
    schedule: Schedule,
    buffers: MoveBuffers,
    ways: IntArray,
    access: BoolArray,
) -> None:
    """Open each way on each day on which its customer has no position, and keep it if it pays.

    `access` is the network's (types, customers) `vehicle_access`.
    """
    for way in ways:
        customer = way[-1]
        for day in range(len(schedule.days)):
            if is_visited(schedule, day, customer) or not _is_open(data, day, way):
                continue
            find_positions(data, schedule, day, customer, buffers.options)
            if buffers.options.days[day].positions > 0:
                continue
            route = _random_route(data, schedule, day, buffers.generator)
            if not _may_call(access[data.routing.vehicles[route].type], way):
                continue
            cost = objective(data, schedule)
            begin_move(buffers.journal)
            _call_at_waypoints(data, schedule, buffers, day, route, way[:-1])
            # Once the customer is on the route, it requires its waypoints' visits.
            for stop in way[::-1]:
                if stop != DEPOT:
                    replan(data, gaps, schedule, buffers, stop)
            if objective(data, schedule) >= cost:
                undo_move(data, schedule, buffers.journal)


@inlined
def _is_open(data: SearchData, day: int, way: IntArray) -> bool:
    """Whether everyone on a way takes deliveries on a day."""
    is_open = True
    for stop in way:
        is_open &= stop == DEPOT or data.deliveries[day, stop].open
    return is_open


@inlined
def _may_call(access: BoolArray, way: IntArray) -> bool:
    """Whether a vehicle with this (customers,) `access` may call on everyone on a way."""
    allowed = True
    for stop in way:
        allowed &= stop == DEPOT or access[stop - 1]
    return allowed


@inlined
def _random_route(data: SearchData, schedule: Schedule, day: int, generator: IntArray) -> int:
    """A new route, if there is one, or else any that is worth trying."""
    listed = count_listed(data.routing, schedule, day)
    wants_new = random_fraction(generator) <= _NEW_ROUTE_CHANCE
    if not data.routing.mixed_fleet:
        return listed - 1 if wants_new else random_index(generator, listed)
    idle = schedule.days[day].idle
    choices = idle if wants_new and idle > 0 else listed
    return schedule.shortlists[day, random_index(generator, choices)]


@inlined
def _call_at_waypoints(
    data: SearchData,
    schedule: Schedule,
    buffers: MoveBuffers,
    day: int,
    route: int,
    waypoints: IntArray,
) -> None:
    """Make the waypoints the first stops of a route."""
    before = DEPOT
    for stop in waypoints:
        if stop == DEPOT:
            continue
        quantity = 0.0
        if is_visited(schedule, day, stop):
            quantity = schedule.quantities[day, stop]
            remove_undoably(data, schedule, buffers.journal, day, stop)
        add_undoably(data, schedule, buffers.journal, day, stop, route, before, quantity)
        before = stop
