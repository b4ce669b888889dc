"""What the methods that plan a whole horizon in advance share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from irp_env import Decision, Routes, State, UnsupportedError
from irp_env.utils import FloatArray, count

from .continuity import follows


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
    _last: tuple[State, Decision] | None = field(
        default=None, init=False, repr=False, compare=False
    )

    def reset(self, seed: int) -> None:
        self._seed = count("seed", seed, low=0)
        self._plan = self._last = None
        self.notes = {}

    def act(self, state: State) -> Decision:
        if self._plan is None or not self._on_course(state):
            self._plan = self.plan(state)
        quantities, routes = (
            self._plan.quantities[-state.periods_left],
            self._plan.routes[-state.periods_left],
        )
        # Where demand is random, less may have been sold than the plan needs room for.
        self._last = state, Decision(np.minimum(quantities, state.room), routes=routes)
        return self._last[1]

    @abstractmethod
    def plan(self, state: State) -> Plan:
        """Decide every period from this one to the last."""

    def _on_course(self, state: State) -> bool:
        return self._last is not None and follows(*self._last, state)


def refuse(agent: str, features: Mapping[str, object]) -> None:
    """Raise `UnsupportedError` that names each of the features whose value is true."""
    if present := [name for name, value in features.items() if value]:
        raise UnsupportedError(
            f"{agent} cannot handle {' or '.join(present)}. Use planner, which can."
        )


def known_demand(agent: str, state: State) -> FloatArray:
    """(periods left, customers)"""
    refuse(agent, {"demand that is not known in advance": state.schedule is None})
    assert state.schedule is not None
    return state.schedule[state.period :]
