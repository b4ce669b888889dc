"""Actions that only say whom to fill up."""

from typing import Any, cast

import gymnasium
import numpy as np
from gymnasium.spaces import MultiBinary
from gymnasium.utils import RecordConstructorArgs
from gymnasium.vector import VectorActionWrapper, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ..utils import BoolArray, FloatArray
from .checks import checked_action, require_environment, require_lanes


class VisitOrSkip(gymnasium.ActionWrapper, RecordConstructorArgs):
    """The action is 1 for each customer to fill up, and 0 for each to skip.

    Every action is legal. The masks only rule out visits that would bring nothing.

    Args:
        env: An inventory routing environment.

    Raises:
        InputError: It is something else, or has another encoding already.
    """

    encodes_actions = True

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        RecordConstructorArgs.__init__(self)
        require_environment("VisitOrSkip", env)
        gymnasium.ActionWrapper.__init__(self, env)
        (customers,) = env.unwrapped.action_space.shape or ()
        self.action_space = MultiBinary(customers)

    def action(self, action: ArrayLike) -> FloatArray:
        """The environment's own action for these (max_customers,) choices."""
        return _fill_up(checked_action(self, action))

    def action_masks(self) -> BoolArray:
        """(2 × max_customers,) For each customer in turn, whether it may be skipped and visited.

        This is the form that sb3-contrib's `MaskablePPO` takes. A customer who is closed or full,
        and the padding, may only be skipped.
        """
        return _masks(self.env.get_wrapper_attr("can_receive")())


class VectorVisitOrSkip(VectorActionWrapper):
    """`VisitOrSkip` for every lane.

    Args:
        env: An inventory routing vector environment.

    Raises:
        InputError: It is something else, or has another encoding already.
    """

    encodes_actions = True

    def __init__(self, env: VectorEnv) -> None:
        require_lanes("VectorVisitOrSkip", env)
        super().__init__(env)
        self._lanes = cast(Any, env.unwrapped)
        (customers,) = self._lanes.single_action_space.shape
        self.single_action_space = MultiBinary(customers)
        self.action_space = batch_space(self.single_action_space, env.num_envs)

    def actions(self, actions: ArrayLike) -> FloatArray:
        """The environment's own actions for these (num_envs, max_customers) choices."""
        return _fill_up(checked_action(self, actions))

    def action_masks(self) -> BoolArray:
        """(num_envs, 2 × max_customers) Each lane's masks, as `VisitOrSkip` gives them."""
        return _masks(self._lanes.can_receive())


def _fill_up(visits: FloatArray) -> FloatArray:
    return np.where(visits > 0, 1.0, -1.0)


def _masks(can_receive: BoolArray) -> BoolArray:
    may_skip = np.ones_like(can_receive)
    return np.stack([may_skip, can_receive], axis=-1).reshape(*can_receive.shape[:-1], -1)
