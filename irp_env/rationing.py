"""What a rationing rule must do, and the names of the built-in ones."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .network import Network
from .utils import TOLERANCE, FloatArray, amounts, as_floats, require_choice

RATIONING_RULES = ("lsf", "bof", "eqd")
"""Lowest storage first, big orders first, and an equal quantity discount (which takes `bof`'s order)."""


@runtime_checkable
class RationingRule(Protocol):
    def ration(
        self, network: Network, requests: FloatArray, available: float
    ) -> tuple[ArrayLike, ArrayLike]:
        """Return (customers,) quantities and priorities. It is called every period, even when all requests fit.

        No quantity may exceed its request, nor their sum `available`. If the fleet cannot serve everyone, those of
        lowest priority go unserved.
        """


def check_rationing(rule: "str | RationingRule") -> None:
    if isinstance(rule, type) or not isinstance(rule, RationingRule):
        require_choice("rationing rule", rule, RATIONING_RULES)


def apply_rule(
    rule: RationingRule, network: Network, requests: FloatArray, available: float
) -> tuple[FloatArray, FloatArray]:
    """A user's rule's answer, checked, with quantities rounded down where goods come in whole units."""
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
    quantities = np.minimum(
        quantities if network.divisible else np.floor(quantities + TOLERANCE), requests
    )
    # Ranks keep the order, and stay small enough for obligations to be put above them.
    return quantities, np.unique(priorities, return_inverse=True)[1].astype(np.float64)
