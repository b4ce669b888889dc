"""From the search's result to routes that can be driven. The environment's audit is the judge."""

from itertools import compress

import numpy as np

from irp_env import InfeasiblePlanError, Network, Routes, State, Vehicles
from irp_env.dynamics import check_routes
from irp_env.routing import chained_tour, transport_cost
from irp_env.utils import TOLERANCE, BoolArray, FloatArray

from ..inventory.limits import DeliveryLimits
from .schedule import PlainSchedule, one_vehicle_each

Route = tuple[int, ...]

_SHORT_ROUTE = 12  # stops; below it, the search's own order is as good as any
_KICKS_PER_STOP = 5
_MOST_COUNTED_STOPS = 400


class _DayPlan:
    """One day's routes and their vehicles, while single routes are changed or emptied."""

    def __init__(self, network: Network, routes: Routes, vehicles: Vehicles) -> None:
        self._network = network
        self.routes = list(routes)
        self.vehicles = vehicles

    def replace_if_no_worse(self, index: int, new: Route) -> bool:
        """Let a route with the same load take another's place, if it can be driven for no more."""
        network = self._network
        vehicle = self.vehicles[index]
        old_cost = transport_cost(network, [self.routes[index]], [vehicle])
        if transport_cost(network, [new], [vehicle]) > old_cost:
            return False
        # The vehicle's later trips must still be on time.
        changed = [*self.routes[:index], new, *self.routes[index + 1 :]]
        own = compress(changed, (other == vehicle for other in self.vehicles))
        trips = tuple(trip for trip in own if trip)
        if not _is_feasible(network, trips, (vehicle,) * len(trips), np.zeros(network.customers)):
            return False
        self.routes = changed
        return True


def drop_idle_stops(state: State, limits: DeliveryLimits, schedule: PlainSchedule) -> PlainSchedule:
    """Leave out the stops that deliver nothing, unless they are owed or their route needs them."""
    quantities = np.where(schedule.quantities > TOLERANCE, schedule.quantities, 0.0)
    needed = (quantities > 0) | (limits.obligatory > 0)
    needed |= state.owed_visits & ~needed.any(axis=0)
    routes = []
    vehicles = []
    for day in range(len(quantities)):
        plan = _DayPlan(state.network, schedule.routes[day], schedule.vehicles[day])
        for index in range(len(plan.routes)):
            _trim(plan, index, needed[day])
        routes.append(tuple(route for route in plan.routes if route))
        vehicles.append(tuple(compress(plan.vehicles, plan.routes)))
        if state.network.fleet.interchangeable:
            vehicles[-1] = one_vehicle_each(routes[-1])
    return PlainSchedule(tuple(routes), tuple(vehicles), quantities)


def _trim(plan: _DayPlan, index: int, needed: BoolArray) -> None:
    """Take the stops that are not `needed` off a route, apart from any that are a shortcut."""
    idle = [stop for stop in plan.routes[index] if not needed[stop - 1]]
    essential = tuple(stop for stop in plan.routes[index] if needed[stop - 1])
    if not idle or plan.replace_if_no_worse(index, essential):
        return
    for stop in idle:
        shorter = tuple(other for other in plan.routes[index] if other != stop)
        plan.replace_if_no_worse(index, shorter)


def polish_today(network: Network, schedule: PlainSchedule, effort: float) -> PlainSchedule:
    """Try for a better order of each of today's long routes, as a travelling salesman's tour."""
    today = _DayPlan(network, schedule.routes[0], schedule.vehicles[0])
    for index, route in enumerate(schedule.routes[0]):
        if len(route) >= _SHORT_ROUTE:
            kicks = int(_KICKS_PER_STOP * effort * min(len(route), _MOST_COUNTED_STOPS))
            tour = chained_tour(network, np.array(route), kicks)
            today.replace_if_no_worse(index, tuple(tour.tolist()))
    return schedule._replace(routes=(tuple(today.routes), *schedule.routes[1:]))


def total_transport_cost(network: Network, schedule: PlainSchedule) -> float:
    """What all days' routes cost."""
    days = zip(schedule.routes, schedule.vehicles, strict=True)
    return sum(transport_cost(network, routes, vehicles) for routes, vehicles in days)


def count_violations(state: State, limits: DeliveryLimits, schedule: PlainSchedule) -> int:
    """The obligations that a schedule misses, and its days that no quantities can make feasible."""
    visited = np.zeros(limits.obligatory.shape, dtype=bool)
    violations = 0
    for day, routes in enumerate(schedule.routes):
        visited[day, [stop - 1 for route in routes for stop in route]] = True
        carried = np.where(visited[day], limits.obligatory[day], 0.0)
        if not _is_feasible(state.network, routes, schedule.vehicles[day], carried):
            violations += 1
    violations += int(np.sum((limits.obligatory > 0) & ~visited))
    # A visit that is due today has been counted among the obligatory loads.
    violations += int(np.sum(limits.must_visit & ~state.visits_due & ~visited.any(axis=0)))
    return violations


def _is_feasible(network: Network, routes: Routes, vehicles: Vehicles, loads: FloatArray) -> bool:
    """Whether a day's routes pass the environment's audit with these (customers,) loads."""
    try:
        check_routes(network, loads, routes, vehicles)
    except InfeasiblePlanError:
        return False
    return True
