"""The agent `milp`."""

from dataclasses import dataclass
from typing import ClassVar

from irp_env import Feature, State, UnsupportedError
from irp_env.utils import number

from ..plans import AdvancePlanner, HorizonPlan
from ..refusals import check_features
from .horizon import KnownHorizon, known_horizon, longest_ordinary_road

_WORK_PER_EFFORT = 52.0  # with the building of the programs, about a minute
_MOST_PERIODS = 30
_MOST_ARCS = 16_000  # over all periods


@dataclass(kw_only=True)
class Milp(AdvancePlanner):
    """The exact model for known demand, on OR-Tools (Park, Yoo and Park, 2016).

    Afterwards, `notes` holds the plan's total cost as `objective`, a lower `bound` on that of every
    plan, and whether the plan was proved `optimal`. A first plan is always completed, which may
    take longer than a small effort or time limit allows.

    Attributes:
        effort: A count of the solver's work. 1 takes about a minute, unless a proof comes sooner.
        time_limit: A further limit, in seconds. Runs that it stops are not repeatable.
        supports: The features of an instance that it can run with.
    """

    effort: float = 1.0
    time_limit: float | None = None

    supports: ClassVar[frozenset[Feature]] = frozenset(
        {
            Feature.SEVERAL_VEHICLES,
            Feature.LIMITED_FLEET,
            Feature.DUE_TIMES,
            Feature.LIMITED_DEPOT,
            Feature.FIXED_ORDERS,
            Feature.REQUIRED_VISITS,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.KNOWN_DEMAND,
        }
    )

    def __post_init__(self) -> None:
        number("effort", self.effort, strict=True)
        if self.time_limit is not None:
            number("time_limit", self.time_limit, strict=True)

    def check(self, state: State) -> None:
        """Refuse a problem that this agent cannot handle, without solving it.

        Args:
            state: The state at the start of a period.

        Raises:
            UnsupportedError: If demand is not known, or the model would be too large.
        """
        check_features(self, "milp", state)
        _check_size(state)

    def plan(self, state: State) -> HorizonPlan:
        """Solve the model of the periods that are left.

        Args:
            state: The state at the start of the first period to plan.

        Returns:
            The best plan that was found.

        Raises:
            UnsupportedError: As for `check`, or if no plan was found that makes every fixed order
                and required visit.
        """
        self.check(state)
        # A closed road may not set the model's scale, unless the obligations cannot do without it.
        ordinary_road = longest_ordinary_road(state.network)
        longest_road = float(state.network.distances.max())
        plan = self._solve(known_horizon(state, ordinary_road))
        if plan is None and longest_road > ordinary_road:
            plan = self._solve(known_horizon(state, longest_road))
        if plan is None:
            raise UnsupportedError(
                "milp found no plan that makes every fixed order and required visit. "
                "Raise its effort, or add vehicles."
            )
        return plan

    def _solve(self, horizon: KnownHorizon) -> HorizonPlan | None:
        """Search for a plan that meets every obligation, and fill in `notes` if there is one."""
        # The solver is slow to import.
        from .budget import SolverBudget
        from .search import MilpSearch, formulate

        budget = SolverBudget(_WORK_PER_EFFORT * self.effort, self.time_limit)
        search = MilpSearch(formulate(horizon), budget, self._seed)
        plan = search.run()
        if plan is not None:
            self.notes = {
                "objective": search.objective,
                "bound": search.bound,
                "optimal": search.optimal,
            }
        return plan


def _check_size(state: State) -> None:
    """Refuse a model that would take too long even to build."""
    customers = state.network.customers
    periods = state.periods_left
    arcs = customers * (customers + 1) * periods
    if periods > _MOST_PERIODS or arcs > _MOST_ARCS:
        raise UnsupportedError(
            f"milp cannot handle {customers:,} customers over {periods:,} periods: its limits are "
            f"{_MOST_PERIODS} periods and {_MOST_ARCS:,} arcs over all of them, such as 50 "
            "customers for 6 periods. Use planner."
        )
