"""The planner as an agent."""

import numpy as np

from irp_env import Decision, State
from irp_env.arrays import count, number

from .known import plan_known
from .memory import Result
from .plan import Plan
from .schedule import Draft
from .uncertain import plan_uncertain


class Planner:
    """Forecasts demand, and searches visit days, quantities and routes together."""

    def __init__(self, effort: float = 1.0) -> None:
        self.effort = number("effort", effort, high=10_000, strict=True)
        self.reset(0)

    def reset(self, seed: int) -> None:
        self._seed = count("seed", seed, low=0)
        self.last_plan: Plan | None = None
        self._result = None

    def act(self, state: State) -> Decision:
        return self.plan(state).decision

    def plan(self, state: State) -> Plan:
        last, before = self.last_plan, None
        if last and last.state.network is state.network and last.state.period + 1 == state.period:
            stock = np.maximum(last.state.stock + last.quantities[0] - last.forecast.mean[0], 0)
            before = self._result._replace(draft=Draft(last.routes[1:], last.quantities[1:]), stock=stock)
        rng = np.random.default_rng([self._seed, state.period])
        result = (plan_uncertain if state.schedule is None else plan_known)(state, before, self.effort, rng)
        self._result = result._replace(problem=None)
        routes, quantities = result.draft
        decision = Decision(quantities[0], routes=routes[0])
        self.last_plan = Plan(state=state, quantities=quantities, routes=routes, forecast=result.forecast, decision=decision)
        return self.last_plan
