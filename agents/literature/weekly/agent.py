"""The agent `weekly`: quantities, then routes, then ever fewer visits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, get_args

import numpy as np

from irp_env import Cost, Feature, State
from irp_env.dynamics import deliverable
from irp_env.routing import time_trips
from irp_env.utils import FloatArray, count, number, require_choice, round_half_up

from ..loads import delivery_limits
from ..plans import AdvancePlanner, HorizonPlan
from ..pricing import cost_breakdown
from ..refusals import check_features, refuse
from .expectation import expected_stock_cost, exponential_means
from .quantities import best_quantities
from .routes import DailyRouter
from .visits import drop_visits, first_visits

WeeklyRouter = Literal["savings", "ils"]
"""The paper's two routers."""

_MOST_PERIODS = 31  # the work of an expected cost grows with the cube of the horizon
_SMALLEST_DELIVERY = 1.0  # the paper's constraint (8)


class Round(NamedTuple):
    """The result of one pass through the steps.

    Attributes:
        plan: The `quantities` and `routes` of each day.
        cost: The plan's expected cost.
    """

    plan: HorizonPlan
    cost: Cost

    @property
    def visits(self) -> int:
        """The number of deliveries to managed customers."""
        return int(np.count_nonzero(self.plan.quantities))


@dataclass(kw_only=True)
class Weekly(AdvancePlanner):
    """Fixes a whole week under exponential demand (Ribeiro and Lourenço, 2003).

    It begins with the best daily quantities, and in each round gives up the visits with the
    longest detours. It carries out the round of least expected cost. Afterwards, `notes` holds
    that cost as `objective`, the number of the `round`, from 0, and its `visits`.

    Attributes:
        router: What routes each day: `savings` or `ils`.
        share: The visits that a round drops, as a share of all managed customers times all days.
        patience: It stops after so many rounds in a row that cost more than the best.
        supports: The features of an instance that it can run with.
    """

    router: WeeklyRouter = "ils"
    share: float = 0.1
    patience: int = 3

    supports: ClassVar[frozenset[Feature]] = frozenset(
        {
            Feature.SEVERAL_VEHICLES,
            Feature.DUE_TIMES,
            Feature.FIXED_ORDERS,
            Feature.REQUIRED_VISITS,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.UNCERTAIN_DEMAND,
        }
    )

    def __post_init__(self) -> None:
        require_choice("router for weekly", self.router, get_args(WeeklyRouter))
        number("share", self.share, high=1, strict=True)
        count("patience", self.patience)

    def check(self, state: State) -> None:
        """Refuse a problem that this agent cannot handle, without solving it.

        Args:
            state: The state at the start of a period.

        Raises:
            UnsupportedError: If demand is not stated as exponential, the fleet or the depot's
                stock is limited, or more than 31 periods are left.
        """
        check_features(self, "weekly", state)
        exponential_means(state)  # refuses any other demand
        if state.periods_left > _MOST_PERIODS:
            refuse("weekly", f"more than {_MOST_PERIODS} periods")

    def plan(self, state: State) -> HorizonPlan:
        """Run rounds until they stop improving.

        Args:
            state: The state at the start of the first day to plan.

        Returns:
            The plan of least expected cost.

        Raises:
            UnsupportedError: As for `check`.
        """
        rounds = self.rounds(state)
        best = next(rounds)
        best_number = 0
        for latest_number, latest in enumerate(rounds, start=1):
            if latest.cost.total < best.cost.total:
                best = latest
                best_number = latest_number
            if latest_number - best_number >= self.patience:
                break
        self.notes = {"objective": best.cost.total, "round": best_number, "visits": best.visits}
        return best.plan

    def rounds(self, state: State) -> Iterator[Round]:
        """Run every round, from daily visits down to one for each managed customer.

        Args:
            state: The state at the start of the first day to plan.

        Yields:
            Each round's plan and expected cost.

        Raises:
            UnsupportedError: As for `check`.
        """
        self.check(state)
        mean_demand = exponential_means(state)
        network = state.network
        days = state.periods_left

        router = DailyRouter(state, self.router)
        managed_customers = np.count_nonzero(network.capacity)
        dropped_per_round = math.ceil(self.share * days * managed_customers)
        most = _largest_deliveries(state)
        least = np.minimum(most, _SMALLEST_DELIVERY)

        start = np.tile(mean_demand, (days, 1))
        quantities = best_quantities(state, np.zeros_like(most), most, start)
        visits = first_visits(state, wanted=quantities >= _SMALLEST_DELIVERY, possible=most > 0)
        while True:
            lower = np.where(visits, least, 0.0)
            upper = np.where(visits, most, 0.0)
            quantities = best_quantities(state, lower, upper, start=quantities)
            if not network.divisible:
                quantities = round_half_up(quantities)
            plan = router.route_week(quantities)
            stock_cost = expected_stock_cost(state, plan.quantities)
            trips = [time_trips(network, routes) for routes in plan.routes]
            yield Round(plan, cost_breakdown(network, trips, stock_cost))
            if drop_visits(state, visits, plan.routes, dropped_per_round) == 0:
                return


def _largest_deliveries(state: State) -> FloatArray:
    """(days, customers) What fits on a vehicle and in storage, where only today's room is known."""
    network = state.network
    most = np.minimum(delivery_limits(state), deliverable(network.capacity, network.divisible))
    most[0] = np.minimum(most[0], state.room)
    return most
