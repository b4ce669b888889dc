"""Actions in units of goods."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from gymnasium.utils import RecordConstructorArgs
from gymnasium.vector import VectorActionWrapper, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from ..decision import Decision
from ..envs.actions import checked_actions
from ..instance import Instance
from ..utils import FloatArray


class RawUnits(gymnasium.ActionWrapper, RecordConstructorArgs):
    """The action is the units requested for each customer, from 0 to a vehicle's capacity.

    Args:
        env: An inventory routing environment.
    """

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        RecordConstructorArgs.__init__(self)
        gymnasium.ActionWrapper.__init__(self, env)
        self.action_space = _space(env.get_wrapper_attr("instances"), env.unwrapped.action_space)

    def action(self, action: ArrayLike) -> Decision:
        """The decision to request these (max_customers,) units."""
        units = checked_actions(action, self.action_space.shape or ())
        customers = self.env.get_wrapper_attr("instance").customers
        return Decision(np.maximum(units[:customers], 0.0))


class VectorRawUnits(VectorActionWrapper):
    """`RawUnits` for every lane. A request above a store's capacity is shown as that capacity.

    Args:
        env: An inventory routing vector environment.
    """

    def __init__(self, env: VectorEnv) -> None:
        super().__init__(env)
        self._lanes: Any = env.unwrapped
        self.single_action_space = _space(self._lanes.choices, self._lanes.single_action_space)
        self.action_space = batch_space(self.single_action_space, env.num_envs)

    def actions(self, actions: ArrayLike) -> FloatArray:
        """The environment's own actions for these (num_envs, max_customers) units."""
        units = checked_actions(actions, self.action_space.shape or ())
        storage = self._lanes.storage()
        return np.divide(units, storage, out=np.zeros_like(units), where=storage > 0)


def _space(instances: Sequence[Instance], shares: gymnasium.Space[Any]) -> Box:
    largest_vehicle = max(instance.vehicle_capacity for instance in instances)
    return Box(0.0, largest_vehicle, shares.shape, np.float32)
