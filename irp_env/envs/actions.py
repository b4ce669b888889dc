"""The action: for each customer, the share of its storage capacity that is requested."""

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike

from ..decision import Decision
from ..dynamics.requests import decode_action
from ..errors import InputError
from ..network import Network
from ..utils import FloatArray


def action_space(customers: int) -> Box:
    """The space of one environment's actions.

    Args:
        customers: The number of customers.

    Returns:
        A box from -1 to 1 for each customer.
    """
    return Box(-1.0, 1.0, (customers,), np.float32)


def checked_actions(actions: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    """A copy of one action or of a batch, which must be finite and of the given shape."""
    try:
        array = np.array(actions, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        message = f"An action must be an array of numbers of shape {shape}, not {actions!r:.60}."
        raise InputError(message) from None
    if array.shape != shape:
        raise InputError(
            f"The action has shape {array.shape}. Give a number for each customer: shape {shape}."
        )
    if np.count_nonzero(np.isfinite(array)) < array.size:  # quicker than `all` on a small array
        raise InputError("The action holds NaN or infinity. Give finite numbers from -1 to 1.")
    return array


def to_decision(action: ArrayLike, network: Network) -> Decision:
    """The decision that an action stands for.

    Args:
        action: (customers,) The share of each customer's storage that is requested.
        network: The network, or its instance.

    Returns:
        The requests in units, without routes.

    Raises:
        InputError: The action has a wrong shape, or is not finite.
    """
    requests = checked_actions(action, (network.customers,))
    decode_action(requests, network.capacity, network.divisible)
    return Decision(requests)
