"""The planner as an agent: it carries each period's plan over to the next."""

from typing import Any

import numpy as np

from irp_env import Decision, Feature, State, check_support
from irp_env.dynamics import meet_demand, stock_after_delivery
from irp_env.utils import TOLERANCE, count, number

from .known_demand import plan_known_demand
from .memory import remembered_plan
from .plan import Plan
from .search.rolling import WarmStart
from .search.schedule import PlainSchedule, one_vehicle_each
from .uncertain_demand import plan_uncertain_demand

_MOST_EFFORT = 10_000


class Planner:
    """Forecasts demand, and searches visit days, quantities and routes together.

    The same seed gives the same plans. A single-period instance has one plan for all seeds, which
    is remembered. The package's docstring describes the method.

    Args:
        effort: A factor on the search's work, and so on its time.

    Attributes:
        last_plan: After `act` or `plan`, what the planner intends for the coming periods.
        supports: The features that it handles.

    Raises:
        InputError: If `effort` is not a number above 0 and at most 10,000.
    """

    supports = frozenset(
        {
            Feature.SEVERAL_VEHICLES,
            Feature.LIMITED_FLEET,
            Feature.MIXED_FLEET,
            Feature.EXCLUDED_CUSTOMERS,
            Feature.SEVERAL_TRIPS,
            Feature.SHIFTS,
            Feature.TRAVEL_TIMES,
            Feature.EARLIEST_TIMES,
            Feature.DUE_TIMES,
            Feature.CLOSED_DAYS,
            Feature.LIMITED_DEPOT,
            Feature.FIXED_ORDERS,
            Feature.REQUIRED_VISITS,
            Feature.ORDER_UP_TO,
            Feature.STOCKOUT_COST,
            Feature.MARGIN,
            Feature.KNOWN_DEMAND,
            Feature.UNCERTAIN_DEMAND,
        }
    )

    def __init__(self, effort: float = 1.0) -> None:
        self.effort = number("effort", effort, high=_MOST_EFFORT, strict=True)
        self.reset(0)

    @property
    def notes(self) -> dict[str, Any]:
        """The episode's `fallbacks`: how many periods' routes were left to the environment.

        If there are any, `fallback_reasons` names each period and the rule that its routes broke.
        """
        notes: dict[str, Any] = {"fallbacks": len(self._fallbacks)}
        if self._fallbacks:
            notes["fallback_reasons"] = [
                f"Period {period + 1}: {reason}" for period, reason in self._fallbacks.items()
            ]
        return notes

    def reset(self, seed: int) -> None:
        """Forget the last episode.

        Args:
            seed: The seed of the search's random choices.

        Raises:
            InputError: If the seed is not a whole number from 0.
        """
        self._seed = count("seed", seed, low=0)
        self._overload_penalty = 0.0
        self._fallbacks: dict[int, str] = {}
        self.last_plan: Plan | None = None

    def act(self, state: State) -> Decision:
        """Plan the coming periods, and decide the first.

        Args:
            state: The state at the start of the period.

        Returns:
            The plan's `decision`.

        Raises:
            UnsupportedError: If the instance has a feature that is not in `supports`.
        """
        return self.plan(state).decision

    def plan(self, state: State) -> Plan:
        """Plan the coming periods, starting from the last plan if that was for the period before.

        Args:
            state: The state at the start of the period.

        Returns:
            The plan, which is also kept as `last_plan`.

        Raises:
            UnsupportedError: If the instance has a feature that is not in `supports`.
        """
        check_support(self, state)
        plan = self._make_plan(state)
        self._fallbacks.pop(state.period, None)  # a caller may plan a period twice
        if plan.infeasibility is not None:
            self._fallbacks[state.period] = plan.infeasibility
        self.last_plan = plan
        return plan

    def _make_plan(self, state: State) -> Plan:
        """Keep to the last plan if it still holds, and otherwise search."""
        last = self.last_plan
        rest = None
        if last is not None and _is_next_period(last.state, state):
            rest = _after_first_day(last)
            if _still_holds(last, state):
                return Plan(state=state, **rest._asdict())

        if state.network.periods == 1:
            # Its episodes differ only in their seeds, so one plan can serve them all.
            return remembered_plan(state, self.effort, lambda: self._search(state, None, seed=0))
        return self._search(state, rest, self._seed)

    def _search(self, state: State, rest: PlainSchedule | None, seed: int) -> Plan:
        """Search from the `rest` of the last plan, or else from nothing."""
        rng = np.random.default_rng([seed, state.period])
        if _demand_is_known(state):
            return plan_known_demand(state, rest, self.effort, rng)
        start = None if rest is None else WarmStart(rest, self._overload_penalty)
        plan, self._overload_penalty = plan_uncertain_demand(state, start, self.effort, rng)
        return plan


def _demand_is_known(state: State) -> bool:
    """Whether the state shows the whole episode's demand. Its `schedule` is that, not routes."""
    return state.schedule is not None


def _same_known_demand(earlier: State, state: State) -> bool:
    """Whether two states show the same demand for the whole episode."""
    return np.array_equal(np.asarray(earlier.schedule), np.asarray(state.schedule))


def _is_next_period(earlier: State, state: State) -> bool:
    """Whether `state` is of the same network, one period later."""
    return earlier.network is state.network and earlier.period + 1 == state.period


def _after_first_day(plan: Plan) -> PlainSchedule:
    """The days of a plan that are still to come, once its first has been carried out."""
    vehicles = plan.vehicles or tuple(map(one_vehicle_each, plan.routes))
    return PlainSchedule(plan.routes[1:], vehicles[1:], plan.quantities[1:])


def _still_holds(last: Plan, state: State) -> bool:
    """Whether demand is known, and the last period's plan reaches the horizon and was kept to."""
    if not _demand_is_known(state) or not _same_known_demand(last.state, state):
        return False
    if len(last.routes) - 1 < state.periods_left:
        return False
    if state.visits_due.any():
        return False  # on its last open day such a visit brings a unit, which needs room
    available = stock_after_delivery(last.state.stock, last.quantities[0], state.network.capacity)
    planned_stock = meet_demand(available, state.seen[-1]).closing
    if np.abs(planned_stock - state.stock).max() > TOLERANCE / 10:
        return False
    return all(state.visited[stop - 1] for route in last.routes[0] for stop in route)
