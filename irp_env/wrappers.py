"""Other encodings of the action, for the single environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, MultiBinary
from gymnasium.utils import RecordConstructorArgs
from numpy.typing import ArrayLike

from .decision import Decision
from .envs.actions import checked_actions
from .utils import FloatArray

__all__ = ["RawUnits", "VisitOrSkip"]


class RawUnits(gymnasium.ActionWrapper, RecordConstructorArgs):
    """The action is the units requested for each customer, from 0 to a vehicle's capacity.

    Args:
        env: An inventory routing environment.
    """

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        RecordConstructorArgs.__init__(self)
        gymnasium.ActionWrapper.__init__(self, env)
        instance = env.get_wrapper_attr("instance")
        self.action_space = Box(0.0, instance.vehicle_capacity, (instance.customers,), np.float32)

    def action(self, action: ArrayLike) -> Decision:
        """The decision to request these (customers,) units."""
        units = checked_actions(action, self.action_space.shape or ())
        return Decision(np.maximum(units, 0.0))


class VisitOrSkip(gymnasium.ActionWrapper, RecordConstructorArgs):
    """The action is 1 for each customer to fill up, and 0 for each to skip.

    Args:
        env: An inventory routing environment.
    """

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        RecordConstructorArgs.__init__(self)
        gymnasium.ActionWrapper.__init__(self, env)
        self.action_space = MultiBinary(env.get_wrapper_attr("instance").customers)

    def action(self, action: ArrayLike) -> FloatArray:
        """The environment's own action for these (customers,) choices."""
        visits = checked_actions(action, self.action_space.shape or ()) > 0
        return np.where(visits, 1.0, -1.0)
