"""What a rationing rule must do, and the names of the built-in ones.

A rationing rule cuts the requests when the fleet or the depot cannot cover them all.
"""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .network import Network
from .utils import TOLERANCE, FloatArray, amounts, as_floats, require_choice, round_down

RATIONING_RULES = ("lsf", "bof", "eqd")
"""Lowest storage first, big orders first, and an equal quantity discount in `bof`'s order."""


@runtime_checkable
class RationingRule(Protocol):
    """A rationing rule of one's own."""

    def ration(
        self, network: Network, requests: FloatArray, available: float
    ) -> tuple[ArrayLike, ArrayLike]:
        """Share out what is available. This is called every period, even when all requests fit.

        Args:
            network: The network.
            requests: (customers,) Each fits its customer's free room, and one vehicle.
            available: The most that the fleet and the depot can cover.

        Returns:
            The (customers,) quantities and priorities. No quantity may exceed its request, nor
            their sum `available`. If the fleet cannot serve everyone, those of lowest priority go
            unserved. Under the order-up-to rule, a quantity above zero stands for its whole
            request, and the lowest priorities are dropped until the rest fit.
        """


def check_rationing(rule: str | RationingRule) -> None:
    """Refuse anything but a rationing rule or the name of a built-in one.

    Args:
        rule: The rule or the name.

    Raises:
        InputError: It is neither.
    """
    if isinstance(rule, type) or not isinstance(rule, RationingRule):
        require_choice("rationing rule", rule, RATIONING_RULES)


def apply_rule(
    rule: RationingRule, network: Network, requests: FloatArray, available: float
) -> tuple[FloatArray, FloatArray]:
    """The checked answer of a user's rule, rounded down where goods come in whole units."""
    name = f"The rationing rule {type(rule).__name__}"
    answer = rule.ration(network, requests.copy(), available)
    if not isinstance(answer, tuple) or len(answer) != 2:
        raise InputError(f"{name} must return a pair: the quantities and the priorities.")
    quantities = amounts(f"{name}'s quantity", answer[0], requests.shape)
    priorities = as_floats(f"{name}'s priorities", answer[1])
    if priorities.shape != requests.shape or not np.isfinite(priorities).all():
        raise InputError(
            f"{name} must return one finite priority for each of the {len(requests)} customers."
        )
    if (quantities > requests + TOLERANCE).any() or quantities.sum() > available + TOLERANCE:
        raise InputError(
            f"{name} gave out too much. Keep within each request, and within {available:g} in all."
        )

    if not network.divisible:
        quantities = round_down(quantities)
    # Ranks keep the order, and stay small enough for obligations to be put above them.
    _, ranks = np.unique(priorities, return_inverse=True)
    return np.minimum(quantities, requests), ranks.astype(np.float64)
