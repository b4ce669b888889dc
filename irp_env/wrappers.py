"""Other encodings of the action, for the single environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, MultiBinary
from numpy.typing import ArrayLike

from .decision import Decision
from .envs.actions import checked_actions
from .utils import FloatArray


class RawUnits(gymnasium.ActionWrapper):
    """The action is the number of units requested for each customer, from 0 to a vehicle's capacity."""

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        super().__init__(env)
        instance = env.get_wrapper_attr("instance")
        self.action_space = Box(0.0, instance.vehicle_capacity, (instance.customers,), np.float32)

    def action(self, action: ArrayLike) -> Decision:
        return Decision(np.maximum(checked_actions(action, self.action_space.shape or ()), 0.0))


class VisitOrSkip(gymnasium.ActionWrapper):
    """The action is 1 for each customer to fill up, and 0 for each to skip."""

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        super().__init__(env)
        self.action_space = MultiBinary(env.get_wrapper_attr("instance").customers)

    def action(self, action: ArrayLike) -> FloatArray:
        return np.where(checked_actions(action, self.action_space.shape or ()) > 0, 1.0, -1.0)
