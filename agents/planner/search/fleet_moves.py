"""Two ways to begin a move where vehicles differ, or make several trips.

Customers who come back one at a time take the vehicle that is cheapest for each alone. They would
never send out a lorry that pays only when it is full, and seldom all leave one that does not pay.

- `move_trip` gives a whole trip to another vehicle, or another place in its own vehicle's day.
- `select_trips` picks all the stops of one trip, or of one vehicle.

The move then goes on as any other in `moves`, and is judged as a whole.
"""

import math

from irp_env.routing.search import DEPOT, RouteSet, insertion_cost, on_day, random_index
from irp_env.utils import IntArray, inlined

from .data import SearchData
from .journal import add_undoably, remove_undoably, undo_move
from .replanning import MoveBuffers
from .schedule import Schedule
from .shortlist import count_listed

NO_ROUTE = -1

_DRAWS = 6  # from the shortlist, in search of an empty route


@inlined
def random_empty_route(data: SearchData, schedule: Schedule, day: int, generator: IntArray) -> int:
    """A trip that a vehicle could add to its day, or `NO_ROUTE` if a few draws find none."""
    listed = count_listed(data.routing, schedule, day)
    # Half of the draws are kept for the idle vehicles, who would be lost in a long list.
    idle = schedule.days[day].idle
    if idle > 0 and random_index(generator, 2) == 0:
        listed = idle
    for _ in range(_DRAWS):
        route = schedule.shortlists[day, random_index(generator, listed)]
        if schedule.routes.summaries[day, route].stops == 0:
            return route
    return NO_ROUTE


@inlined
def move_trip(
    data: SearchData, schedule: Schedule, buffers: MoveBuffers, day: int, route: int, target: int
) -> int:
    """Move a route's stops to the empty route `target`, in their order and with their quantities.

    Those whom its vehicle may not visit, or would be late for, are left on no route. They are
    written into `buffers.selected`, and their count is returned. If they are too many for that,
    nothing changes.
    """
    routes = on_day(schedule.routes, day)
    summary = routes.summaries[route]
    stops = buffers.trip[: summary.stops]
    for position in range(len(stops)):
        stops[position] = summary.first
        remove_undoably(data, schedule, buffers.journal, day, summary.first)

    left_out = 0
    before = DEPOT
    for stop in stops:
        if insertion_cost(data.routing, routes, target, before, stop, DEPOT) < math.inf:
            quantity = schedule.quantities[day, stop]
            add_undoably(data, schedule, buffers.journal, day, stop, target, before, quantity)
            before = stop
        elif left_out < len(buffers.selected):
            buffers.selected[left_out] = stop
            left_out += 1
        else:
            undo_move(data, schedule, buffers.journal)
            return 0
    return left_out


@inlined
def select_trips(routes: RouteSet, first: int, last: int, selected: IntArray) -> int:
    """Write the stops of the routes `first` to `last`, as far as they fit. Returns how many."""
    count = 0
    for route in range(first, last + 1):
        stop = routes.summaries[route].first
        while stop != DEPOT and count < len(selected):
            selected[count] = stop
            count += 1
            stop = routes.visits[stop].next
    return count


@inlined
def drop_stops_of(routes: RouteSet, route: int, customers: IntArray) -> int:
    """Move the customers who are not on a route to the front. Returns how many they are."""
    count = 0
    for customer in customers:
        if routes.visits[customer].route != route:
            customers[count] = customer
            count += 1
    return count
