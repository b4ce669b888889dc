"""The agent that solves the exact model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from irp_env import State, UnsupportedError
from irp_env.utils import number

from ..plans import AdvancePlanner, Plan, known_demand

if TYPE_CHECKING:
    from .formulation import Formulation

_WORK = 52.0  # for each unit of effort
_MOST_PERIODS = 30
_MOST_ROUTES = 20_000
_MOST_ARCS = 16_000  # over all periods


@dataclass(kw_only=True)
class Milp(AdvancePlanner):
    """The exact model of Park, Yoo and Park (2016) on OR-Tools, for known demand.

    Afterwards, `notes` holds the plan's total cost as `objective`, a lower `bound` on that of every plan, and whether
    the plan was proved `optimal`. A first plan is always completed, which may take longer than a small allowance.
    """

    effort: float = 1.0
    """A count of the solver's work. 1 takes about a minute, unless a proof comes sooner."""
    time_limit: float | None = None
    """In seconds, as a further limit. Runs that it stops are not repeatable."""

    def __post_init__(self) -> None:
        number("effort", self.effort, strict=True)
        if self.time_limit is not None:
            number("time_limit", self.time_limit, strict=True)

    def plan(self, state: State) -> Plan:
        known_demand("milp", state)
        from .budget import Budget  # the solver is slow to import
        from .search import Search

        budget = Budget(_WORK * self.effort, self.time_limit)
        search = Search(formulate(state), budget, self._seed)
        plan = search.run()
        self.notes = {
            "objective": search.objective,
            "bound": search.bound,
            "optimal": search.optimal,
        }
        return plan


def formulate(state: State) -> "Formulation":
    """Whole routes where they can be listed, and otherwise arcs."""
    from .arcs import Arcs
    from .listed import ListedRoutes, list_routes

    customers, periods = state.network.customers, state.periods_left
    if periods > _MOST_PERIODS or customers * (customers + 1) * periods > _MOST_ARCS:
        raise UnsupportedError(
            f"milp cannot handle {customers:,} customers over {periods:,} periods: its limits are {_MOST_PERIODS} "
            f"periods and {_MOST_ARCS:,} arcs over all of them, such as 50 customers for 6 periods. Use planner."
        )
    routes = list_routes(state.network, _MOST_ROUTES)
    return Arcs(state) if routes is None else ListedRoutes(state, routes)
