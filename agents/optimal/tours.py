"""Every way to send the fleet out, found by trying every order of every set of customers."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from irp_env import InfeasiblePlanError, Network, Routes
from irp_env.dynamics import check_routes
from irp_env.routing import route_length, transport_cost

Route = tuple[int, ...]


class FleetPlan(NamedTuple):
    """One period's routes, which share no customer, and their cost."""

    routes: Routes
    cost: float


def fleet_plans(network: Network) -> list[FleetPlan]:
    """All feasible plans, from the empty one. Each is followed by those that add routes to it."""
    routes = list(_shortest_routes(network))
    return [
        FleetPlan(plan, transport_cost(network, plan))
        for plan in _extensions((), routes, network.fleet_size)
    ]


def open_plans(plans: Sequence[FleetPlan], network: Network, period: int) -> list[FleetPlan]:
    """The plans that call on no one who is closed in a period, in the same order."""
    closed = set(np.flatnonzero(~network.open_days[period]) + 1)
    return [plan for plan in plans if all(map(closed.isdisjoint, plan.routes))]


def _shortest_routes(network: Network) -> Iterator[Route]:
    """The shortest feasible route through each set of customers that has one."""
    customers = range(1, network.customers + 1)
    for size in customers:
        for stops in combinations(customers, size):
            orders = sorted(permutations(stops), key=lambda order: route_length(network, order))
            feasible = next((order for order in orders if _is_feasible(network, order)), None)
            if feasible is not None:
                yield feasible


def _is_feasible(network: Network, route: Route) -> bool:
    """Whether a route keeps every rule that does not depend on its load."""
    try:
        check_routes(network, np.zeros(network.customers), (route,))
    except InfeasiblePlanError:
        return False
    return True


def _extensions(plan: Routes, candidates: Sequence[Route], vehicles: int) -> Iterator[Routes]:
    """A plan, and then each that adds some of the candidates to it, depth first."""
    yield plan
    if len(plan) == vehicles:
        return
    for position, route in enumerate(candidates):
        later = [other for other in candidates[position + 1 :] if set(route).isdisjoint(other)]
        yield from _extensions((*plan, route), later, vehicles)
