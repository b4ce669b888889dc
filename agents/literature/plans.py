"""What the methods that plan a whole horizon in advance share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from irp_env import Decision, Network, State, UnsupportedError
from irp_env.arrays import TOLERANCE, FloatArray, count
from irp_env.decision import Routes


class Plan(NamedTuple):
    """The deliveries of the periods that are left."""

    quantities: FloatArray
    """(periods, customers) Apart from fixed orders."""
    routes: Sequence[Routes]


@dataclass(kw_only=True)
class AdvancePlanner(ABC):
    """Plans at its first `act`, and then carries the plan out.

    It plans again only if the episode has left the plan: if a period was skipped, or the decision was not taken.
    """

    notes: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """`objective` is the total cost that the method claims for its plan, over the periods that it planned."""
    _seed: int = field(default=0, init=False, repr=False, compare=False)
    _plan: Plan | None = field(default=None, init=False, repr=False, compare=False)
    _last: State | None = field(default=None, init=False, repr=False, compare=False)

    def reset(self, seed: int) -> None:
        self._seed = count("seed", seed, low=0)
        self._plan = self._last = None
        self.notes = {}

    def act(self, state: State) -> Decision:
        if self._plan is None or not self._on_course(self._plan, state):
            self._plan = self.plan(state)
        self._last = state
        return Decision(self._plan.quantities[-state.periods_left], routes=self._plan.routes[-state.periods_left])

    @abstractmethod
    def plan(self, state: State) -> Plan:
        """Decide every period from this one to the last."""

    def _on_course(self, plan: Plan, state: State) -> bool:
        last = self._last
        if last is None or last.network is not state.network or last.period + 1 != state.period:
            return False
        expected = np.maximum(last.stock + plan.quantities[-last.periods_left] - state.seen[-1], 0.0)
        return bool(np.allclose(state.stock, expected, atol=10 * TOLERANCE))


def refuse(agent: str, features: Mapping[str, object]) -> None:
    """Raise `UnsupportedError` that names each of the features whose value is true."""
    if present := [name for name, value in features.items() if value]:
        raise UnsupportedError(f"{agent} cannot handle {' or '.join(present)}. Use planner, which can.")


def known_demand(agent: str, state: State) -> FloatArray:
    """(periods left, customers)"""
    refuse(agent, {"demand that is not known in advance": state.schedule is None})
    assert state.schedule is not None
    return state.schedule[state.period :]


def depot_costs(state: State) -> tuple[float, FloatArray]:
    """The depot's cost over the periods left if nothing is shipped, and what a unit shipped in each period saves."""
    network = state.network
    production, rate = network.production[state.period :], network.depot_holding_cost
    if not rate:
        return 0.0, np.zeros(state.periods_left)
    if network.accounting == "roldan":
        return 2 * rate * production.sum(), np.full(state.periods_left, 2 * rate)
    return rate * (state.depot_stock + production.cumsum()).sum(), rate * np.arange(state.periods_left, 0.0, -1)


def depot_supply(state: State) -> FloatArray:
    """(periods left,) The most that can have been shipped by the end of each period."""
    network = state.network
    return state.depot_stock + network.production[state.period :].cumsum() - network.depot_reserve[state.period :]


def space_cost(network: Network) -> float:
    """For one period."""
    return float(network.space_cost @ network.capacity)
