"""The base classes of the rules. A subclass only says what it requests."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from irp_env import (
    ROUTING_FEATURES,
    Decision,
    Feature,
    InputError,
    RationingRule,
    State,
    check_rationing,
)
from irp_env.utils import FloatArray


@dataclass(kw_only=True)
class Rule(ABC):
    """A policy that only makes requests, and leaves cutting and routing them to the environment.

    Attributes:
        rationing: How requests are cut if they do not all fit, in place of the environment's rule.
        supports: The features of an instance that the policy can run with.
    """

    rationing: str | RationingRule | None = None

    supports: ClassVar[frozenset[Feature]] = frozenset(
        {
            *ROUTING_FEATURES,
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

    def __post_init__(self) -> None:
        if self.rationing is not None:
            check_rationing(self.rationing)

    def reset(self, seed: int) -> None:  # noqa: B027 (most rules have nothing to forget)
        """Start an episode.

        Args:
            seed: Not used, for a rule makes no random choices.
        """

    def act(self, state: State) -> Decision:
        """Decide a period.

        Args:
            state: The state at the start of the period.

        Returns:
            The rule's requests for the customers who are open, without routes.
        """
        requests = self.requests(state)
        is_open = state.network.open_days[state.period]
        # The environment would cut the others, but report them as wanted and left unserved.
        if not is_open.all():
            requests = np.where(is_open, requests, 0.0)
        return Decision(requests, self.rationing)

    @abstractmethod
    def requests(self, state: State) -> FloatArray:
        """The units that the rule asks for, before any cut.

        Args:
            state: The state at the start of the period.

        Returns:
            A request for each customer.
        """


@dataclass(kw_only=True)
class OracleRule(Rule):
    """A rule that is told each period's demand in advance."""

    _foreseen: FloatArray | None = field(default=None, init=False, repr=False, compare=False)

    def reset(self, seed: int) -> None:
        """Start an episode, and forget any demand that was foreseen.

        Args:
            seed: Not used, for a rule makes no random choices.
        """
        self._foreseen = None

    def foresee(self, demand: FloatArray) -> None:
        """Receive the demand of the period that the next `act` decides.

        Args:
            demand: The true demand of each customer.
        """
        self._foreseen = demand

    def take_foreseen(self) -> FloatArray:
        """Hand over the foreseen demand, once, so that an old period's cannot pass for this one's.

        Returns:
            The true demand of each customer.

        Raises:
            InputError: If `foresee` has not been called since the last decision.
        """
        demand = self._foreseen
        if demand is None:
            raise InputError(
                "An oracle needs the period's demand. "
                "Call foresee before each act, or use run_episode."
            )
        self._foreseen = None
        return demand
