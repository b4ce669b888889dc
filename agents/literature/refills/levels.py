"""Refill levels: the share of its storage up to which a customer is filled."""

import numpy as np
from numpy.typing import ArrayLike

from irp_env import State
from irp_env.utils import TOLERANCE, FloatArray, round_half_up

from ..loads import delivery_limits

LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)
"""The paper's five refill policies."""


def refill_quantities(state: State, levels: ArrayLike) -> FloatArray:
    """(..., customers) What brings each customer up to each level, within one vehicle's load."""
    target = np.asarray(levels)[..., None] * state.network.capacity
    missing = target - state.stock
    wanted = np.where(missing > TOLERANCE, missing, 0.0)
    if not state.network.divisible:
        wanted = round_half_up(wanted)
    most = np.minimum(state.room, delivery_limits(state)[0])
    return np.minimum(wanted, most)
