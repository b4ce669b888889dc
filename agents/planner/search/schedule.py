"""Several days' routes and quantities, with running totals that price a change in constant time.

A schedule may be infeasible, at a penalty. Vehicles may be overloaded. And where the direct road is
the slower way, taking a stop off a route can make the rest of it infeasible.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from irp_env import Routes, Vehicles
from irp_env.routing.search import (
    DEPOT,
    UNROUTED,
    RouteSet,
    RoutingData,
    as_tuples,
    improve_route,
    insert,
    is_feasible_but_for_load,
    new_routes,
    on_day,
    remove,
    route_vehicles,
    routes_cost,
    spare_capacity,
)
from irp_env.utils import (
    FloatArray,
    IntArray,
    Records,
    inlined,
    lean_kernel,
    no_negative_indices,
    record_type,
)

from .data import SearchData

_DAY = record_type([("shipped", "f8"), ("stops", "i8"), ("listed", "i8"), ("idle", "i8")])
_ROUTE = record_type([("shipped", "f8"), ("overload", "f8"), ("infeasible", "i8")])
_TOTALS = record_type(
    [("stock_cost", "f8"), ("overload", "f8"), ("squared_overload", "f8"), ("infeasible", "i8")]
)
_POSITION = record_type([("route", "i4"), ("before", "i4")])
_PENALTY = record_type([("linear", "f8"), ("quadratic", "f8")])
_LISTED_VISIT = record_type(
    [("day", "i8"), ("customer", "i8"), ("route", "i8"), ("before", "i8"), ("quantity", "f8")]
)


OUT_OF_DATE = 0
"""The count of routes `listed` on a day whose shortlist must be made again."""


class PlainSchedule(NamedTuple):
    """A schedule in plain Python.

    Attributes:
        routes: Each day's routes.
        vehicles: Their vehicles, as in `Decision.vehicles`.
        quantities: (days, customers) The deliveries into stock.
    """

    routes: tuple[Routes, ...]
    vehicles: tuple[Vehicles, ...]
    quantities: FloatArray


def one_vehicle_each(routes: Routes) -> Vehicles:
    """The vehicles of a day's routes, where all routes are alike."""
    return tuple(range(1, len(routes) + 1))


class Schedule(NamedTuple):
    """A schedule that compiled code can change.

    Attributes:
        routes: Each day's routes. A stop's load is its quantity and any obligatory load.
        quantities: (days, nodes) A customer keeps its quantity when it is taken off a route.
        days: (days,) The sum of the quantities `shipped`, and the count of `stops`. The count of
            routes `listed` in the shortlist, and of those at its front whose vehicle is `idle`.
        shortlists: (days, routes) Of a mixed fleet, the routes worth trying: see `shortlist`.
        vacated: (days, nodes) On a working day, the `route` that each customer last left, and the
            node `before` it there.
        stock_costs: (nodes,) The cost of each customer's stock, and of missed obligations to it.
        route_totals: (days, routes) The sum of the quantities `shipped` on each route, its
            `overload`, and whether its vehicle's day is `infeasible` in any other way. That is
            noted on the vehicle's first trip alone.
        totals: (1,) The sums of the stock costs, the overloads, their squares, and the infeasible
            vehicles.
        penalty: (1,) An overload of x costs `linear * (x + quadratic * x**2)`.
    """

    routes: RouteSet
    quantities: FloatArray
    days: Records
    shortlists: IntArray
    vacated: Records
    stock_costs: FloatArray
    route_totals: Records
    totals: Records
    penalty: Records

    @property
    def overload_penalty(self) -> float:
        """What the first unit of overload costs."""
        return float(self.penalty["linear"][0])

    def copy(self) -> "Schedule":
        """The same schedule, in new arrays."""
        routes, *arrays = self
        return Schedule(RouteSet(*map(np.copy, routes)), *map(np.copy, arrays))

    def plain(self, routing: RoutingData) -> PlainSchedule:
        """The routes, vehicles and quantities."""
        routes = []
        vehicles = []
        for day in range(len(self.days)):
            day_routes = on_day(self.routes, day)
            routes.append(as_tuples(day_routes))
            vehicles.append(route_vehicles(routing, day_routes) or one_vehicle_each(routes[-1]))
        quantities = np.where(self.routes.visits["route"] == UNROUTED, 0.0, self.quantities)
        return PlainSchedule(tuple(routes), tuple(vehicles), quantities[:, 1:])


def make_schedule(data: SearchData, start: PlainSchedule | None = None) -> Schedule:
    """A schedule that is empty, or that begins with the days of `start`.

    A customer's stock has no cost until the customer is first replanned.
    """
    days, nodes = data.deliveries.shape
    routes = new_routes(data.routing, days)
    schedule = Schedule(
        routes=routes,
        quantities=np.zeros((days, nodes)),
        days=np.zeros(days, _DAY),
        shortlists=np.zeros(routes.summaries.shape, dtype=np.int64),
        vacated=np.zeros((days, nodes), _POSITION),
        stock_costs=np.zeros(nodes),
        route_totals=np.zeros(routes.summaries.shape, _ROUTE),
        totals=np.zeros(1, _TOTALS),
        penalty=np.zeros(1, _PENALTY),
    )
    if start is not None:
        _add_visits(data, schedule, _list_visits(data.routing, start, days))
    return schedule


def _list_visits(routing: RoutingData, plain: PlainSchedule, days: int) -> Records:
    """The visits of the first `days`, in the order in which they are driven."""
    visits = []
    for day, routes in enumerate(plain.routes[:days]):
        for number, route in zip(_route_numbers(routing, plain.vehicles[day]), routes, strict=True):
            before = DEPOT
            for customer in route:
                visits.append((day, customer, number, before, plain.quantities[day, customer - 1]))
                before = customer
    return np.array(visits, _LISTED_VISIT)


def _route_numbers(routing: RoutingData, vehicles: Vehicles) -> list[int]:
    """The search's number for each of a day's routes, which stands for a vehicle and a trip.

    A vehicle's spare trips are left on both sides, so that it can add an earlier one or a later.
    """
    if not routing.mixed_fleet:
        return list(range(len(vehicles)))
    next_trip = {}
    for vehicle, trips in Counter(vehicles).items():
        own = np.flatnonzero(routing.vehicles["number"] == vehicle)
        next_trip[vehicle] = int(own[(len(own) - trips) // 2])
    numbers = []
    for vehicle in vehicles:
        numbers.append(next_trip[vehicle])
        next_trip[vehicle] += 1
    return numbers


@lean_kernel
def _add_visits(data: SearchData, schedule: Schedule, visits: Records) -> None:
    """Add each visit from `_list_visits`."""
    for new in visits:
        add_visit(data, schedule, new.day, new.customer, new.route, new.before, new.quantity)


@inlined
def objective(data: SearchData, schedule: Schedule) -> float:
    """What the search minimises: the cost of stock and of routes, and the penalties."""
    totals = schedule.totals[0]
    penalty = schedule.penalty[0]
    cost = totals.stock_cost + data.infeasibility_penalty * totals.infeasible
    cost += penalty.linear * (totals.overload + penalty.quadratic * totals.squared_overload)
    for day in range(len(schedule.days)):
        cost += routes_cost(on_day(schedule.routes, day))
    return cost


@inlined
def overload_cost(penalty: Any, excess: float, quantity: float) -> float:
    """What `quantity` adds to the penalty of a route that is `excess` above its capacity.

    The excess is negative if the route has room to spare.
    """
    old = max(excess, 0.0)
    new = max(excess + quantity, 0.0)
    return penalty.linear * (new - old) * (1 + penalty.quadratic * (new + old))


@inlined
def overload_slope(penalty: Any, excess: float) -> float:
    """What the last unit adds to the penalty of a route that is `excess` above its capacity."""
    if excess <= 0:
        return 0.0
    return penalty.linear * (1 + 2 * penalty.quadratic * excess)


@inlined
@no_negative_indices
def is_visited(schedule: Schedule, day: int, customer: int) -> bool:
    """Whether a customer is on one of a day's routes."""
    return schedule.routes.visits[day, customer].route != UNROUTED


@inlined
@no_negative_indices
def add_visit(
    data: SearchData,
    schedule: Schedule,
    day: int,
    customer: int,
    route: int,
    before: int,
    quantity: float,
) -> None:
    """Put a customer on a route, after the node `before`. Its stock is not priced again."""
    load = quantity + data.deliveries[day, customer].obligatory
    insert(data.routing, on_day(schedule.routes, day), customer, load, route, before)
    schedule.quantities[day, customer] = quantity
    schedule.route_totals[day, route].shipped += quantity
    schedule.days[day].shipped += quantity
    schedule.days[day].stops += 1
    if schedule.routes.summaries[day, route].stops == 1:
        schedule.days[day].listed = OUT_OF_DATE
    _update_violations(data, schedule, day, route)


@inlined
@no_negative_indices
def remove_visit(data: SearchData, schedule: Schedule, day: int, customer: int) -> None:
    """Take a customer off a day's routes. Its stock is not priced again."""
    route = schedule.routes.visits[day, customer].route
    if data.working_day:
        schedule.vacated[day, customer].route = route
        schedule.vacated[day, customer].before = schedule.routes.visits[day, customer].previous
    remove(data.routing, on_day(schedule.routes, day), customer)
    quantity = schedule.quantities[day, customer]
    schedule.route_totals[day, route].shipped -= quantity
    schedule.days[day].shipped -= quantity
    schedule.days[day].stops -= 1
    if schedule.routes.summaries[day, route].stops == 0:
        schedule.days[day].listed = OUT_OF_DATE
    _update_violations(data, schedule, day, route)


@lean_kernel
def reorder_routes(data: SearchData, schedule: Schedule, scratch: IntArray) -> None:
    """Shorten each route by local search, which can reverse a stretch where the moves cannot."""
    for day in range(len(schedule.days)):
        routes = on_day(schedule.routes, day)
        for route in range(routes.totals[0].span):
            if routes.summaries[route].stops > 2:
                improve_route(data.routing, routes, route, scratch)
                _update_violations(data, schedule, day, route)


@inlined
@no_negative_indices
def _update_violations(data: SearchData, schedule: Schedule, day: int, route: int) -> None:
    """Bring the totals up to date with a route that has changed.

    What comes off them is what was recorded for the route, so it is exactly what was added.
    """
    routes = on_day(schedule.routes, day)
    overload = max(-spare_capacity(data.routing, routes, route), 0.0)
    recorded = schedule.route_totals[day, route]
    totals = schedule.totals[0]
    totals.overload += overload - recorded.overload
    totals.squared_overload += overload**2 - recorded.overload**2
    recorded.overload = overload
    if not data.routing.timed and not data.routing.mixed_fleet:
        return  # capacity is the only rule

    # A change to one trip can make the vehicle's other trips late, or put them on time.
    vehicle = data.routing.vehicles[route]
    infeasible = 0
    for trip in range(vehicle.first_trip, vehicle.last_trip + 1):
        if routes.summaries[trip].stops > 0:
            infeasible = 0 if is_feasible_but_for_load(data.routing, routes, trip) else 1
            break
    recorded = schedule.route_totals[day, vehicle.first_trip]
    totals.infeasible += infeasible - recorded.infeasible
    recorded.infeasible = infeasible
