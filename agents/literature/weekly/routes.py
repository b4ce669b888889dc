"""The routes of each day of a week."""

from dataclasses import replace
from itertools import chain

import numpy as np

from irp_env import InfeasiblePlanError, Network, Routes, State
from irp_env.dynamics import check_routes
from irp_env.routing import Routing, make_router, route_length
from irp_env.utils import FloatArray

from ..loads import with_obligations
from ..plans import HorizonPlan
from ..refusals import refuse

_TOKEN_LOAD = 1e-12  # makes a router call on a customer, and takes no room


class DailyRouter:
    """Routes weeks day by day. A day whose loads an earlier round had too is not routed again.

    The fleet is unlimited, so a router leaves out only a customer who cannot be reached in time,
    except by way of others. Those others are then called on even if they get nothing.
    """

    def __init__(self, state: State, router: str) -> None:
        self._state = state
        self._router = make_router(router)
        self._routed: dict[bytes, Routing] = {}

    def route_week(self, quantities: FloatArray) -> HorizonPlan:
        """Route (days, customers) quantities, with the fixed orders and the visits still owed.

        The plan leaves out any quantity for which no route was found.
        """
        delivered = quantities.copy()
        week = []
        # Of this state only the period and the visits are kept up, for they set the obligations.
        morning = self._state
        for day in delivered:
            routes = self._route_day(morning, day)
            week.append(routes)
            visited = morning.visited.copy()
            for stop in chain.from_iterable(routes):
                visited[stop - 1] = True
            morning = replace(morning, period=morning.period + 1, visited=visited)
        return HorizonPlan(delivered, week)

    def _route_day(self, morning: State, quantities: FloatArray) -> Routes:
        """Route one day. The quantities that must make way for that are set to zero in place."""
        while True:
            routing = self._route_loads(with_obligations(morning, quantities))
            if not routing.unserved:
                return routing.routes
            unserved = np.array(routing.unserved) - 1
            if quantities[unserved].any():
                quantities[unserved] = 0.0
            elif quantities.any():
                quantities[:] = 0.0  # an obligation is left out, so try the obligations alone
            else:
                refuse("weekly", "fixed orders or required visits that its router finds no way to")

    def _route_loads(self, loads: FloatArray) -> Routing:
        """Route some loads, or look up their routes."""
        network = self._state.network
        key = loads.tobytes()
        if key not in self._routed:
            routing = self._router.route(network, loads, loads)
            if routing.unserved:
                routing = self._route_by_way_of_anyone(loads)
            self._routed[key] = routing
        return self._routed[key]

    def _route_by_way_of_anyone(self, loads: FloatArray) -> Routing:
        """Route every customer, and then leave out the empty stops that serve no purpose."""
        network = self._state.network
        everyone = self._router.route(network, np.maximum(loads, _TOKEN_LOAD), loads)
        routes = tuple(
            _without_needless_stops(network, route, loads)
            for route in everyone.routes
            if loads[np.array(route) - 1].any()
        )
        unserved = tuple(stop for stop in everyone.unserved if loads[stop - 1] > 0)
        return Routing(routes, unserved)


def _without_needless_stops(
    network: Network, route: tuple[int, ...], loads: FloatArray
) -> tuple[int, ...]:
    """A route without the empty stops that make it neither shorter nor on time."""
    for empty_stop in [stop for stop in route if loads[stop - 1] == 0]:
        direct = tuple(stop for stop in route if stop != empty_stop)
        no_longer = route_length(network, direct) <= route_length(network, route)
        if no_longer and _is_on_time(network, direct):
            route = direct
    return route


def _is_on_time(network: Network, route: tuple[int, ...]) -> bool:
    """Whether the environment accepts a route, its load apart."""
    try:
        check_routes(network, np.zeros(network.customers), (route,))
    except InfeasiblePlanError:
        return False
    return True
