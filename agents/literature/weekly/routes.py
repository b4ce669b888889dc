"""The routes of each day of a week."""

from dataclasses import replace

from irp_env import Routes, State
from irp_env.routing import make_router
from irp_env.utils import FloatArray

from ..loads import with_obligations
from ..plans import HorizonPlan


class DailyRouter:
    """Routes weeks day by day. A day whose loads an earlier round had too is not routed again."""

    def __init__(self, state: State, router: str) -> None:
        self._state = state
        self._router = make_router(router)
        self._routed: dict[bytes, Routes] = {}

    def route_week(self, quantities: FloatArray) -> HorizonPlan:
        """Route (days, customers) quantities, with the fixed orders and the visits still owed."""
        routes = []
        # Of this state only the period and the visits are kept up, for they set the obligations.
        morning = self._state
        for day in quantities:
            loads = with_obligations(morning, day)
            routes.append(self._route_day(loads))
            visited = morning.visited | (loads > 0)
            morning = replace(morning, period=morning.period + 1, visited=visited)
        return HorizonPlan(quantities, routes)

    def _route_day(self, loads: FloatArray) -> Routes:
        """The routes that carry one day's loads."""
        if not loads.any():
            return ()
        key = loads.tobytes()
        if key not in self._routed:
            self._routed[key] = self._router.route(self._state.network, loads, loads).routes
        return self._routed[key]
