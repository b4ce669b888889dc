"""Actions in units of goods."""

from collections.abc import Sequence
from typing import Any, cast

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from gymnasium.utils import RecordConstructorArgs
from gymnasium.vector import VectorActionWrapper, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ..decision import Decision
from ..instance import Instance
from ..utils import LARGEST_VALUE, FloatArray
from .checks import checked_action, require_environment, require_lanes


class RawUnits(gymnasium.ActionWrapper, RecordConstructorArgs):
    """The action is the units requested for each customer, from 0 to a vehicle's capacity.

    Args:
        env: An inventory routing environment.

    Raises:
        InputError: It is something else, or has another encoding already.
    """

    encodes_actions = True

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        RecordConstructorArgs.__init__(self)
        require_environment("RawUnits", env)
        gymnasium.ActionWrapper.__init__(self, env)
        self.action_space = _space(env.get_wrapper_attr("instances"), env.unwrapped.action_space)

    def action(self, action: ArrayLike) -> Decision:
        """The decision to request these (max_customers,) units."""
        units = checked_action(self, action)
        customers = self.env.get_wrapper_attr("instance").customers
        return Decision(np.clip(units[:customers], 0.0, LARGEST_VALUE))


class VectorRawUnits(VectorActionWrapper):
    """`RawUnits` for every lane. A request above a store's capacity is shown as that capacity.

    Args:
        env: An inventory routing vector environment.

    Raises:
        InputError: It is something else, or has another encoding already.
    """

    encodes_actions = True

    def __init__(self, env: VectorEnv) -> None:
        require_lanes("VectorRawUnits", env)
        super().__init__(env)
        self._lanes = cast(Any, env.unwrapped)
        self.single_action_space = _space(self._lanes.choices, self._lanes.single_action_space)
        self.action_space = batch_space(self.single_action_space, env.num_envs)

    def actions(self, actions: ArrayLike) -> FloatArray:
        """The environment's own actions for these (num_envs, max_customers) units."""
        units = checked_action(self, actions)
        storage = self._lanes.storage()
        return np.divide(units, storage, out=np.zeros_like(units), where=storage > 0)


def _space(instances: Sequence[Instance], shares: gymnasium.Space[Any]) -> Box:
    largest_vehicle = max(instance.vehicle_capacity for instance in instances)
    return Box(0.0, largest_vehicle, shares.shape, np.float32)
