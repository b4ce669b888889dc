"""Local search over a day's routes.

`descend` takes each route that has changed, and does two things until no route changes any more:

1. `improve_route` reorders its stops, by the moves of `paths` or, if it is long, `or_three_opt`.
2. `_improve_around` tries the moves of `exchanges` between each stop and its nearest neighbours.
"""

from ...utils import IntArray, inlined, lean_kernel, subroutine
from .data import DEPOT, RoutingData
from .editing import write_path
from .exchanges import relocate, swap, two_opt_star
from .insertion import next_empty_route
from .or_three_opt import or_three_opt
from .paths import or_opt, reverse, two_opt
from .routes import UNROUTED, RouteSet, is_routed, read_path
from .timing import path_is_on_time, rest_of_day
from .tours import PATH, close_tour, open_tour

SHORT_ROUTE = 20
"""Up to this many stops, trying every move is quicker than following neighbour lists."""

_NEIGHBOURS_TRIED = 10  # the nearest stops, beside which a customer is tried
_LONGEST_OR_OPT = 3  # stops that move together


@subroutine
def improve_route(data: RoutingData, routes: RouteSet, route: int, scratch: IntArray) -> None:
    """Reorder a route's stops until no move shortens it. A route that is on time stays so.

    Args:
        data: The network.
        routes: One day's routes.
        route: The number of a route of any length.
        scratch: From `tour_scratch`. Its row `PATH` is left with the route's new path.
    """
    path = scratch[PATH, : read_path(routes, route, scratch[PATH])]
    rest = rest_of_day(data, routes, route)
    if routes.summaries[route].stops > SHORT_ROUTE:
        # Or-3opt does not look at times, so its tour may be late in one direction or in both.
        tour = open_tour(scratch, len(path) - 1)
        or_three_opt(data, tour)
        close_tour(tour, scratch)
        if data.timed and data.symmetric and not path_is_on_time(data, path, rest):
            reverse(path, DEPOT, len(path) - 1)
        if not data.timed or path_is_on_time(data, path, rest):
            write_path(data, routes, route, path)
            return
        read_path(routes, route, path)
    improved = True
    while improved:
        improved = two_opt(data, path, rest)
        for size in range(1, _LONGEST_OR_OPT + 1):
            improved |= or_opt(data, path, size, rest)
    write_path(data, routes, route, path)


@lean_kernel
def descend(data: RoutingData, routes: RouteSet, scratch: IntArray) -> None:
    """Make improving moves, from each route that has changed, until there are none."""
    searching = True
    while searching:
        searching = False
        for route in range(routes.totals[0].span):
            summary = routes.summaries[route]
            if summary.changed:
                improve_route(data, routes, route, scratch)
                summary.changed = False
                for customer in scratch[PATH, 1 : summary.stops + 1]:
                    searching |= _improve_around(data, routes, customer)


@subroutine
def _improve_around(data: RoutingData, routes: RouteSet, customer: int) -> bool:
    """Make the first improving move between a customer's route and a neighbour's, or a new one."""
    route = routes.visits[customer].route
    tried = 0
    for rank in range(data.neighbours.shape[1] if routes.totals[0].used > 1 else 0):
        neighbour = DEPOT + data.neighbours[customer, rank]  # the sum widens it to 64 bits
        if not is_routed(routes, neighbour):
            continue
        visit = routes.visits[neighbour]
        if not _share_vehicle(data, route, visit.route):
            for before, after in ((visit.previous, neighbour), (neighbour, visit.next)):
                if relocate(data, routes, customer, visit.route, before, after):
                    return True
            if swap(data, routes, customer, neighbour):
                return True
            if two_opt_star(data, routes, customer, neighbour):
                return True
        tried += 1
        if tried == _NEIGHBOURS_TRIED:
            break
    empty = next_empty_route(data, routes, UNROUTED)
    while empty != UNROUTED:
        if not _share_vehicle(data, route, empty) and relocate(
            data, routes, customer, empty, DEPOT, DEPOT
        ):
            return True
        empty = next_empty_route(data, routes, empty)
    return False


@inlined
def _share_vehicle(data: RoutingData, one: int, other: int) -> bool:
    """Whether two routes are the same, or are trips of the same vehicle."""
    return data.vehicles[one].first_trip == data.vehicles[other].first_trip
