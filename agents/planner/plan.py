"""What the planner intends for the coming periods."""

from dataclasses import dataclass
from functools import cached_property

from irp_env import Decision, InfeasiblePlanError, Routes, State
from irp_env.dynamics import check_routes
from irp_env.utils import FloatArray

from ..forecasting import Forecast, forecast, stockout_risk
from .problem import obligations


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Day 0 is the period to decide. Under uncertain demand, the later days are expectations, to be planned again."""

    state: State
    quantities: FloatArray
    """(days, customers) Without fixed orders."""
    routes: tuple[Routes, ...]
    """Each day's routes."""

    @property
    def decision(self) -> Decision:
        """Day 0, ready for the environment, which must find the routes if the search could not fit the obligations."""
        try:
            check_routes(
                self.state.network,
                self.quantities[0] + obligations(self.state, 1)[0],
                self.routes[0],
            )
        except InfeasiblePlanError:
            return Decision(self.quantities[0])
        return Decision(self.quantities[0], routes=self.routes[0])

    @cached_property
    def forecast(self) -> Forecast:
        """For the same days."""
        return forecast(self.state, len(self.routes))

    @cached_property
    def stockout_risk(self) -> FloatArray:
        """(days, customers) The chance of losing any demand on each day, if the plan were kept to whatever happens."""
        return stockout_risk(self.state, self.quantities)
