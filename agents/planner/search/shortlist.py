"""The routes at whose ends a customer is tried, beside those that pass near it.

Where all routes are alike, they are those in use and one new one. A mixed fleet has a route for
each trip of each vehicle, and most are empty and just like another. So each day keeps a shortlist:

1. one trip of one idle vehicle of each type;
2. the trips in use;
3. for each vehicle in use, one empty trip before, between and after its others, where it has any.
"""

from irp_env.routing.search import RouteSet, RoutingData, on_day, routes_to_try
from irp_env.utils import IntArray, inlined, subroutine

from .data import SearchData
from .schedule import OUT_OF_DATE, Schedule


@inlined
def count_listed(routing: RoutingData, schedule: Schedule, day: int) -> int:
    """How many routes are worth trying on a day. Call it before `listed_route`."""
    routes = on_day(schedule.routes, day)
    if not routing.mixed_fleet:
        return routes_to_try(routing, routes)
    totals = schedule.days[day]
    if totals.listed == OUT_OF_DATE:
        totals.idle, totals.listed = _make_shortlist(routing, routes, schedule.shortlists[day])
    return totals.listed


@inlined
def listed_route(
    data: SearchData, schedule: Schedule, day: int, attempt: int, listed: int, offset: int
) -> int:
    """The route to try at an `attempt`, which counts from 0.

    Up to `data.routes_tried` routes are simply taken in turn. If more are `listed`, only a sample
    is tried: first the idle vehicles, then a run of the other routes that `offset` places.
    """
    if data.routing.mixed_fleet:
        idle = schedule.days[day].idle
        if listed > data.routes_tried and attempt >= idle:
            attempt = idle + (offset + attempt) % (listed - idle)
        return schedule.shortlists[day, attempt]
    if listed <= data.routes_tried:
        return attempt
    if attempt == 0:
        return listed - 1
    return (offset + attempt) % listed


@subroutine
def _make_shortlist(routing: RoutingData, routes: RouteSet, out: IntArray) -> tuple[int, int]:
    """Write the shortlist. Returns the count of idle vehicles at its front, and its length.

    One pass lists each trip in use, and one trip from each run of a vehicle's empty trips. A run
    that is the vehicle's whole day means that it is idle, and the first such of a type is listed.
    """
    idle = 0
    count = 0
    idle_type = -1
    first_empty = 0  # of the empty trips that lead up to the route in hand
    for route in range(routing.route_count):
        vehicle = routing.vehicles[route]
        if routes.summaries[route].stops > 0:
            out[count] = route
            count += 1
            first_empty = route + 1
        elif route == vehicle.last_trip or routes.summaries[route + 1].stops > 0:
            # The middle one of the empty trips leaves room for more on both sides.
            middle = (first_empty + route) // 2
            is_in_use = first_empty > vehicle.first_trip or route < vehicle.last_trip
            if is_in_use:
                out[count] = middle
                count += 1
            elif vehicle.type != idle_type:
                idle_type = vehicle.type
                out[count] = out[idle]  # which makes room at the front
                out[idle] = middle
                idle += 1
                count += 1
            first_empty = route + 1
    return idle, count
