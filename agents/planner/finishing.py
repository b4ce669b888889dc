"""From the search's draft to routes that can be driven."""

import numpy as np

from irp_env import Network, State
from irp_env.routing import arrival_times, chained_tour, route_length, transport_cost
from irp_env.utils import TOLERANCE

from .problem import Problem
from .schedule import Draft

_KICKS = 5  # for each stop
_SHORT_ROUTE = 12  # below it, the search's own order is as good


def drop_idle_stops(state: State, problem: Problem, draft: Draft) -> Draft:
    """Leave out the stops that deliver nothing, unless they are owed or the route is quicker with them."""
    network = state.network
    quantities = draft.quantities * (draft.quantities > TOLERANCE)
    needed = (quantities > 0) | (problem.orders[:, 1:] > 0)
    needed |= state.owed_visits & ~needed.any(axis=0)

    def trimmed(day: int, route: tuple[int, ...]) -> tuple[int, ...]:
        kept = tuple(stop for stop in route if needed[day, stop - 1])
        if len(kept) in (0, len(route)):
            return kept
        return (
            kept
            if route_length(network, kept) <= route_length(network, route)
            and _on_time(network, kept)
            else route
        )

    days = [
        tuple(filter(None, (trimmed(day, route) for route in fleet)))
        for day, fleet in enumerate(draft.routes)
    ]
    return Draft(tuple(days), quantities)


def polish_today(network: Network, draft: Draft, effort: float) -> Draft:
    """Try for a better order of each of today's long routes."""

    def polished(route: tuple[int, ...]) -> tuple[int, ...]:
        if len(route) < _SHORT_ROUTE or network.has_due_times:
            return route
        kicks = int(_KICKS * effort * min(len(route), 400))
        other = tuple(chained_tour(network, np.array(route), kicks).tolist())
        return min(route, other, key=lambda stops: route_length(network, stops))

    return Draft((tuple(map(polished, draft.routes[0])), *draft.routes[1:]), draft.quantities)


def total_transport(state: State, draft: Draft) -> float:
    return sum(transport_cost(state.network, routes) for routes in draft.routes)


def breaches(state: State, problem: Problem, draft: Draft) -> int:
    """How many obligations a draft misses, and how many of its routes are late or overloaded by orders alone."""
    network, count = state.network, 0
    visited = np.zeros(problem.orders.shape, dtype=bool)
    for day, fleet in enumerate(draft.routes):
        for route in fleet:
            visited[day, list(route)] = True
            count += problem.orders[day, list(route)].sum() > network.vehicle_capacity + TOLERANCE
            count += not _on_time(network, route)
    if 1 < len(visited) == state.periods_left:
        count += (state.owed_visits & ~visited[:, 1:].any(axis=0)).sum()
    return int(count + ((problem.orders > 0) & ~visited).sum())


def _on_time(network: Network, route: tuple[int, ...]) -> bool:
    if not network.has_due_times:
        return True
    return bool(
        (arrival_times(network, route) <= network.due_time[np.array(route) - 1] + TOLERANCE).all()
    )
