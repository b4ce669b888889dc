"""What the planner intends for the coming periods."""

from dataclasses import dataclass
from functools import cached_property

from irp_env import Decision, State
from irp_env.arrays import FloatArray
from irp_env.decision import Routes

from .forecasting import Forecast
from .risk import stockout_risk


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Day 0 is the period to decide. Under uncertain demand, the later days are expectations, to be planned again."""

    state: State
    quantities: FloatArray
    """(days, customers) Without fixed orders."""
    routes: tuple[Routes, ...]
    """Each day's routes."""
    forecast: Forecast
    """For the same days."""
    decision: Decision
    """Day 0, ready for the environment."""

    @cached_property
    def stockout_risk(self) -> FloatArray:
        """(days, customers) The chance of losing any demand on each day, if the plan were kept to whatever happens."""
        return stockout_risk(self.state, self.quantities)
