"""The action: for each customer, the share of its storage capacity that is requested."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike, NDArray

from ..decision import Decision
from ..dynamics.requests import decode_action
from ..errors import InputError
from ..network import Network
from ..utils import TOLERANCE, FloatArray, IntArray, round_half_up


def action_space(customers: int) -> Box:
    """The space of one environment's actions.

    Args:
        customers: The number of customers.

    Returns:
        A box from -1 to 1 for each customer.
    """
    return Box(-1.0, 1.0, (customers,), np.float32)


def checked_actions(
    actions: ArrayLike, shape: tuple[int, ...], customers: Callable[[], IntArray] | None = None
) -> NDArray[np.floating]:
    """One action or a batch, perhaps not copied, which must be of the given shape, and finite.

    `customers` gives each lane's number of real customers. The padding may hold anything.
    """
    is_float32 = isinstance(actions, np.ndarray) and actions.dtype == np.float32
    array: NDArray[Any]
    try:
        array = np.asarray(actions, np.float32 if is_float32 else np.float64)
    except (TypeError, ValueError):
        message = f"An action must be an array of numbers of shape {shape}, not {actions!r:.60}."
        raise InputError(message) from None
    if array.shape != shape:
        raise InputError(
            f"The action has shape {array.shape}. Give a number for each customer: shape {shape}."
        )
    if np.count_nonzero(np.isfinite(array)) < array.size:  # quicker than `all` on a small array
        if customers is not None:
            is_padding = np.arange(shape[-1]) >= customers()[:, None]
            array = np.where(is_padding.reshape(shape), 0.0, array)
        if not np.isfinite(array).all():
            raise InputError("The action holds NaN or infinity. Give finite numbers.")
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
    _require_network(network)
    requests = checked_actions(action, (network.customers,)).astype(np.float64)
    decode_action(requests, network.capacity, network.divisible)
    return Decision(requests)


def to_action(decision: Decision, network: Network) -> NDArray[np.float32]:
    """The action that requests a decision's quantities, so that any agent can label data.

    An action holds no routes and no rationing rule: the environment uses its own.

    Args:
        decision: The decision.
        network: The network, or its instance.

    Returns:
        (customers,) Each request as a share of its customer's storage, and -1 for no visit.

    Raises:
        InputError: The decision is for another number of customers.
    """
    _require_network(network)
    requests = checked_requests(decision, network)
    is_visited = (requests > 0) & (network.capacity > 0)
    shares = np.divide(requests, network.capacity, out=-np.ones_like(requests), where=is_visited)
    return np.minimum(shares, 1.0).astype(np.float32)


def checked_requests(decision: Decision, network: Network) -> FloatArray:
    """A decision's quantities as the environment takes them: in whole units, unless divisible."""
    if not isinstance(decision, Decision):
        raise InputError(f"Expected a Decision, not {type(decision).__name__}.")
    quantities = decision.quantities
    if quantities.shape != (network.customers,):
        raise InputError(
            f"The decision has shape {quantities.shape}. "
            f"Give {network.customers} quantities in a row."
        )
    if network.divisible:
        return np.where(quantities > TOLERANCE, quantities, 0.0)
    return round_half_up(quantities)


def _require_network(network: object) -> None:
    if not isinstance(network, Network):
        raise InputError(
            f"Expected a Network, such as state.network, not {type(network).__name__}."
        )
