"""From the search's result to routes that can be driven. The environment's audit is the judge."""

import numpy as np

from irp_env import InfeasiblePlanError, Network, Routes, State
from irp_env.dynamics import check_routes
from irp_env.routing import chained_tour, transport_cost
from irp_env.utils import TOLERANCE, BoolArray, FloatArray

from ..inventory.limits import DeliveryLimits
from .schedule import PlainSchedule

Route = tuple[int, ...]

_SHORT_ROUTE = 12  # stops; below it, the search's own order is as good as any
_KICKS_PER_STOP = 5
_MOST_COUNTED_STOPS = 400


def drop_idle_stops(state: State, limits: DeliveryLimits, schedule: PlainSchedule) -> PlainSchedule:
    """Leave out the stops that deliver nothing, unless they are owed or their route needs them."""
    quantities = np.where(schedule.quantities > TOLERANCE, schedule.quantities, 0.0)
    needed = (quantities > 0) | (limits.obligatory > 0)
    needed |= state.owed_visits & ~needed.any(axis=0)
    days = []
    for day, routes in enumerate(schedule.routes):
        trimmed = [_trim(state.network, route, needed[day]) for route in routes]
        days.append(tuple(route for route in trimmed if route))
    return PlainSchedule(tuple(days), quantities)


def _trim(network: Network, route: Route, needed: BoolArray) -> Route:
    """A route without the stops that are not `needed`, apart from any that are a shortcut."""
    idle = [stop for stop in route if not needed[stop - 1]]
    if not idle:
        return route
    essential = tuple(stop for stop in route if needed[stop - 1])
    if not essential or _is_no_worse(network, essential, route):
        return essential
    for stop in idle:
        shorter = tuple(other for other in route if other != stop)
        if _is_no_worse(network, shorter, route):
            route = shorter
    return route


def polish_today(network: Network, schedule: PlainSchedule, effort: float) -> PlainSchedule:
    """Try for a better order of each of today's long routes, as a travelling salesman's tour."""
    today = []
    for route in schedule.routes[0]:
        if len(route) >= _SHORT_ROUTE:
            kicks = int(_KICKS_PER_STOP * effort * min(len(route), _MOST_COUNTED_STOPS))
            tour = tuple(chained_tour(network, np.array(route), kicks).tolist())
            if _is_no_worse(network, tour, route):
                route = tour
        today.append(route)
    return schedule._replace(routes=(tuple(today), *schedule.routes[1:]))


def total_transport_cost(network: Network, schedule: PlainSchedule) -> float:
    """What all days' routes cost."""
    return sum(transport_cost(network, routes) for routes in schedule.routes)


def count_violations(state: State, limits: DeliveryLimits, schedule: PlainSchedule) -> int:
    """The obligations that a schedule misses, and its days that no quantities can make feasible."""
    visited = np.zeros(limits.obligatory.shape, dtype=bool)
    violations = 0
    for day, routes in enumerate(schedule.routes):
        visited[day, [stop - 1 for route in routes for stop in route]] = True
        carried = np.where(visited[day], limits.obligatory[day], 0.0)
        if not _is_feasible(state.network, routes, carried):
            violations += 1
    violations += int(np.sum((limits.obligatory > 0) & ~visited))
    # In the last period itself, an owed visit is among the obligatory loads.
    if 1 < len(schedule.routes) == state.periods_left:
        violations += int(np.sum(state.owed_visits & ~visited.any(axis=0)))
    return violations


def _is_no_worse(network: Network, new: Route, old: Route) -> bool:
    """Whether a route can be driven in place of another with the same load, for no more."""
    if transport_cost(network, [new]) > transport_cost(network, [old]):
        return False
    return _is_feasible(network, (new,), np.zeros(network.customers))


def _is_feasible(network: Network, routes: Routes, loads: FloatArray) -> bool:
    """Whether a day's routes pass the environment's audit with these (customers,) loads."""
    try:
        check_routes(network, loads, routes)
    except InfeasiblePlanError:
        return False
    return True
