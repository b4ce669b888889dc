"""The routes and quantities of several days, with running totals, so that a change is priced in constant time."""

from typing import Any, NamedTuple

import numpy as np

from irp_env import Routes
from irp_env.routing.search import (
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
    routes_cost,
    spare_capacity,
)
from irp_env.utils import FloatArray, IntArray, Records, lean_kernel

from .problem import Problem

_DAY = np.dtype([("shipped", "f8"), ("stops", "i8")])
_TOTALS = np.dtype(
    [
        (name, "f8")
        for name in ("stock_cost", "overload", "squared_overload", "penalty", "stiffness")
    ]
)


class Draft(NamedTuple):
    """A schedule in plain terms."""

    routes: tuple[Routes, ...]
    quantities: FloatArray
    """(days, customers)"""


class Schedule(NamedTuple):
    """Vehicles may be overloaded, at a price."""

    routes: RouteSet
    quantities: FloatArray
    """(days, nodes) A customer keeps its quantity when it is taken off a route."""
    days: Records
    """(days,) The sum of the quantities, and the count of stops."""
    stock_costs: FloatArray
    """(nodes,) The expected cost of each customer's stock, and of any obligation to it that is missed."""
    totals: Records
    """(1,) An overload costs `penalty` for its size, and `stiffness` times as much for its square."""

    def copy(self) -> "Schedule":
        return Schedule(RouteSet(*map(np.copy, self.routes)), *map(np.copy, self[1:]))

    def draft(self) -> Draft:
        routes = tuple(as_tuples(RouteSet(*day)) for day in zip(*self.routes, strict=True))
        return Draft(
            routes, np.where(self.routes.visits["route"] == UNROUTED, 0.0, self.quantities)[:, 1:]
        )


def make_schedule(problem: Problem, start: Draft | None = None) -> Schedule:
    """A schedule that begins with a draft's days. Its stock is not priced until each customer has been replanned."""
    days, nodes = problem.orders.shape
    routes = new_routes(problem.roads, days)
    schedule = Schedule(
        routes, np.zeros((days, nodes)), np.zeros(days, _DAY), np.zeros(nodes), np.zeros(1, _TOTALS)
    )
    if start is not None:
        visits = [
            (day, stop, number, before)
            for day, fleet in enumerate(start.routes[:days])
            for number, route in enumerate(fleet)
            for before, stop in zip((0, *route), route, strict=False)
        ]
        _link_all(
            problem,
            schedule,
            np.array(visits, dtype=np.int64).reshape(-1, 4),
            np.array(start.quantities),
        )
    return schedule


@lean_kernel
def _link_all(
    problem: Problem, schedule: Schedule, visits: IntArray, quantities: FloatArray
) -> None:
    for row in range(len(visits)):
        day, customer = visits[row, 0], visits[row, 1]
        link(
            problem,
            schedule,
            day,
            customer,
            visits[row, 2],
            visits[row, 3],
            quantities[day, customer - 1],
        )


@lean_kernel
def objective(roads: RoutingData, schedule: Schedule) -> float:
    total = schedule.totals[0]
    cost = total.stock_cost + total.penalty * (
        total.overload + total.stiffness * total.squared_overload
    )
    for day in range(len(schedule.days)):
        cost += routes_cost(on_day(schedule.routes, day))
    return cost


@lean_kernel
def overload_price(total: Any, excess: float, quantity: float) -> float:
    """What it costs to add `quantity` to a route that is `excess` above its capacity, or below it if negative."""
    old, new = max(excess, 0.0), max(excess + quantity, 0.0)
    return total.penalty * (new - old) * (1 + total.stiffness * (new + old))


@lean_kernel
def link(
    problem: Problem,
    schedule: Schedule,
    day: int,
    customer: int,
    route: int,
    before: int,
    quantity: float,
) -> None:
    """Put a visit on a route, after the stop `before`, which is 0 for the depot."""
    routes = on_day(schedule.routes, day)
    _book(problem, routes, route, schedule.totals[0], -1.0)
    insert(problem.roads, routes, customer, quantity + problem.orders[day, customer], route, before)
    _book(problem, routes, route, schedule.totals[0], 1.0)
    schedule.quantities[day, customer] = quantity
    schedule.days[day].shipped += quantity
    schedule.days[day].stops += 1


@lean_kernel
def unlink(problem: Problem, schedule: Schedule, day: int, customer: int) -> None:
    routes = on_day(schedule.routes, day)
    route = routes.visits[customer].route
    _book(problem, routes, route, schedule.totals[0], -1.0)
    remove(problem.roads, routes, customer)
    _book(problem, routes, route, schedule.totals[0], 1.0)
    schedule.days[day].shipped -= schedule.quantities[day, customer]
    schedule.days[day].stops -= 1


@lean_kernel
def _book(problem: Problem, routes: RouteSet, route: int, total: Any, sign: float) -> None:
    """Add a route's faults to the totals, or take them off."""
    overload = max(-spare_capacity(problem.roads, routes, route), 0.0)
    total.overload += sign * overload
    total.squared_overload += sign * overload**2
    # Where a detour is quicker than the direct road, even a removal can make a route late.
    if not is_feasible_but_for_load(problem.roads, routes, route):
        total.stock_cost += sign * problem.breach


@lean_kernel
def shorten_routes(roads: RoutingData, schedule: Schedule, scratch: IntArray) -> None:
    """Reorder each route by local search, which can turn a stretch round where ruin and recreate cannot."""
    for day in range(len(schedule.days)):
        routes = on_day(schedule.routes, day)
        for route in range(routes.totals[0].span):
            if routes.summaries[route].stops > 2:
                improve_route(roads, routes, route, scratch)
