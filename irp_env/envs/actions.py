"""The action: for each customer, the share of its storage capacity that is requested."""

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike

from ..decision import Decision
from ..dynamics.loading import decode_action
from ..errors import InputError
from ..network import Network
from ..utils import FloatArray


def action_space(customers: int) -> Box:
    return Box(-1.0, 1.0, (customers,), np.float32)


def checked_actions(actions: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    """A copy of one action or of a batch, which must be finite and of the given shape."""
    try:
        array = np.array(actions, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(
            f"An action must be an array of numbers of shape {shape}, not {actions!r:.60}."
        ) from None
    if array.shape != shape:
        raise InputError(
            f"The action has shape {array.shape}. Give a number for each customer: shape {shape}."
        )
    if np.count_nonzero(np.isfinite(array)) < array.size:  # quicker than `all` on a small array
        raise InputError("The action holds NaN or infinity. Give finite numbers from -1 to 1.")
    return array


def to_decision(action: ArrayLike, network: Network) -> Decision:
    """The decision that an action stands for."""
    requests = checked_actions(action, (network.customers,))
    decode_action(requests, network.capacity, network.divisible)
    return Decision(requests)
