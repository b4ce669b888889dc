"""The planner as an agent."""

import numpy as np

from irp_env import Decision, State
from irp_env.utils import TOLERANCE, count, number

from .annealing import Start
from .known import plan_known
from .plan import Plan
from .schedule import Draft
from .uncertain import plan_uncertain


class Planner:
    """Forecasts demand, and searches visit days, quantities and routes together.

    Its work, and so its time, is in proportion to `effort`. The same seed gives the same plans. After `act`,
    `last_plan` holds what it intends for the coming periods.
    """

    def __init__(self, effort: float = 1.0) -> None:
        self.effort = number("effort", effort, high=10_000, strict=True)
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._seed = count("seed", seed, low=0)
        self._penalty = 0.0
        self.last_plan: Plan | None = None

    def act(self, state: State) -> Decision:
        return self.plan(state).decision

    def plan(self, state: State) -> Plan:
        """Plan the coming periods, starting from the last plan if that was for the period before."""
        last, start = self.last_plan, None
        if last and last.state.network is state.network and last.state.period + 1 == state.period:
            start = Start(Draft(last.routes[1:], last.quantities[1:]), self._penalty)
        if not (last and start and _still_holds(last, state)):
            rng = np.random.default_rng([self._seed, state.period])
            start = (plan_uncertain if state.schedule is None else plan_known)(
                state, start, self.effort, rng
            )
        (routes, quantities), self._penalty = start
        self.last_plan = Plan(state=state, quantities=quantities, routes=routes)
        return self.last_plan


def _still_holds(last: Plan, state: State) -> bool:
    """Whether demand is known, and the last plan reaches the horizon and has been kept to."""
    if (
        state.schedule is None
        or last.state.schedule is None
        or len(last.routes) <= state.periods_left
    ):
        return False
    if state.periods_left == 1 and state.owed_visits.any():  # those visits now bring a unit each
        return False
    stock = np.maximum(last.state.stock + last.quantities[0] - state.seen[-1], 0.0)
    visited = all(state.visited[stop - 1] for route in last.routes[0] for stop in route)
    kept_to = visited and bool(np.abs(stock - state.stock).max() <= TOLERANCE / 10)
    return kept_to and np.array_equal(last.state.schedule, state.schedule)
