"""The base of the methods that plan a whole horizon in advance, and then carry the plan out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from irp_env import Decision, Routes, State
from irp_env.utils import FloatArray, count

from .continuity import follows


class HorizonPlan(NamedTuple):
    """The deliveries of the periods that are left.

    Attributes:
        quantities: (periods, customers) What each customer gets, apart from fixed orders.
        routes: The routes of each period.
    """

    quantities: FloatArray
    routes: Sequence[Routes]


@dataclass(kw_only=True)
class AdvancePlanner(ABC):
    """An agent that plans at its first `act`, and then carries the plan out.

    It plans again only if the episode has left the plan: if a period was skipped, a decision was
    not carried out as it stood, or the state belongs to another problem.

    Attributes:
        notes: What the method reports of its last plan. `objective` is the total cost that it
            claims, over the periods that it planned.
    """

    notes: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    _seed: int = field(default=0, init=False, repr=False, compare=False)
    _plan: HorizonPlan | None = field(default=None, init=False, repr=False, compare=False)
    _last_step: tuple[State, Decision] | None = field(
        default=None, init=False, repr=False, compare=False
    )

    def reset(self, seed: int) -> None:
        """Start an episode, with no plan.

        Args:
            seed: The seed of the method's random choices.
        """
        self._seed = count("seed", seed, low=0)
        self._plan = None
        self._last_step = None
        self.notes = {}

    def act(self, state: State) -> Decision:
        """Decide a period by the plan, which is made first if need be.

        Args:
            state: The state at the start of the period.

        Returns:
            The period's quantities and routes.

        Raises:
            UnsupportedError: If the method cannot handle the instance.
        """
        if self._plan is None or not self._on_course(state):
            self._plan = self.plan(state)
        # A plan may begin in any period, but it always ends with the horizon.
        today = -state.periods_left
        # Where demand is random, less may have been sold than the plan needs room for.
        quantities = np.minimum(self._plan.quantities[today], state.room)
        decision = Decision(quantities, routes=self._plan.routes[today])
        self._last_step = (state, decision)
        return decision

    @abstractmethod
    def plan(self, state: State) -> HorizonPlan:
        """Decide every period from this one to the last, and fill in `notes`."""

    def _on_course(self, state: State) -> bool:
        """Whether the state is the one that the last decision was meant to lead to."""
        if self._last_step is None:
            return False
        before, decision = self._last_step
        return follows(before, decision, state)
