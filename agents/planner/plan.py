"""What the planner intends for the coming periods."""

from dataclasses import dataclass
from functools import cached_property

from irp_env import Decision, InfeasiblePlanError, Routes, State, Vehicles
from irp_env.dynamics import check_routes, obligatory_loads
from irp_env.utils import FloatArray

from ..forecasting import Forecast, forecast, simulate_stockouts
from .search.schedule import PlainSchedule


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Quantities and routes for several days, of which day 0 is the period to decide.

    Under uncertain demand the later days are expectations, which will be planned again.

    Attributes:
        state: The state at the start of day 0.
        quantities: (days, customers) The deliveries, without fixed orders.
        routes: Each day's routes.
        vehicles: For each day, each route's vehicle, as in `Decision.vehicles`. The planner always
            names them. A plan that is made by hand need not, where all routes are alike.
    """

    state: State
    quantities: FloatArray
    routes: tuple[Routes, ...]
    vehicles: tuple[Vehicles, ...] | None = None

    @property
    def decision(self) -> Decision:
        """Day 0, for the environment.

        If there is an `infeasibility`, it has no routes, and the environment's router finds them.
        """
        if self.infeasibility is not None:
            return Decision(self.quantities[0])
        return Decision(self.quantities[0], routes=self.routes[0], vehicles=self._first_vehicles)

    @property
    def infeasibility(self) -> str | None:
        """The rule that day 0's routes break, or None if they can be driven.

        A search that is given too little effort may fail to fit all of a day's obligatory loads.
        """
        loads = self.quantities[0] + obligatory_loads(self.state)
        try:
            check_routes(self.state.network, loads, self.routes[0], self._first_vehicles)
        except InfeasiblePlanError as error:
            return str(error)
        return None

    @cached_property
    def forecast(self) -> Forecast:
        """The demand expected on the plan's days."""
        return forecast(self.state, len(self.routes))

    @cached_property
    def stockout_risk(self) -> FloatArray:
        """(days, customers) The chance of losing any demand, if the plan is never changed."""
        return simulate_stockouts(self.state, self.forecast, self.quantities)

    @property
    def _first_vehicles(self) -> Vehicles | None:
        """The vehicles of day 0."""
        return None if self.vehicles is None else self.vehicles[0]


def make_plan(state: State, schedule: PlainSchedule, demand: Forecast) -> Plan:
    """The plan of a search's result, which keeps the forecast that the search was given."""
    plan = Plan(state=state, **schedule._asdict())
    vars(plan)["forecast"] = demand.first(len(schedule.routes))  # where `cached_property` looks
    return plan
