"""The checks that the wrappers share: of what they are put around, and of their actions."""

from typing import Any

import numpy as np
from gymnasium import Env
from gymnasium.vector import VectorEnv
from numpy.typing import ArrayLike

from ..envs.actions import checked_actions
from ..errors import InputError
from ..utils import FloatArray, IntArray


def checked_action(wrapper: Any, action: ArrayLike) -> FloatArray:
    """A wrapper's action in double precision, single or vector. The padding may hold anything."""

    def real_customers() -> IntArray:
        env = wrapper.unwrapped
        is_vector = isinstance(env, VectorEnv)
        instances = env.instances if is_vector else [env.instance]
        return np.array([instance.customers for instance in instances])

    checked = checked_actions(action, wrapper.action_space.shape, real_customers)
    return np.asarray(checked, np.float64)


def require_environment(wrapper: str, env: object) -> None:
    """Refuse all but a single inventory routing environment, or what stands in for one."""
    if isinstance(env, VectorEnv):
        raise InputError(
            f"{wrapper} wraps a single environment, not a vector. Wrap each lane of a "
            "SyncVectorEnv, or use the wrapper's vector form if irp_env.wrappers has one."
        )
    if not isinstance(env, Env) or not env.has_wrapper_attr("instance"):
        raise InputError(f"{wrapper} wraps an inventory routing environment, not {env!r:.60}.")
    _require_plain_actions(wrapper, env)


def require_lanes(wrapper: str, env: object) -> None:
    """Refuse all but an inventory routing vector environment."""
    if not isinstance(env, VectorEnv) or not hasattr(env.unwrapped, "can_receive"):
        raise InputError(
            f"{wrapper} wraps an InventoryRoutingVectorEnv, not {env!r:.60}. For a single "
            f"environment, or each lane of a SyncVectorEnv, use {wrapper.removeprefix('Vector')}."
        )
    _require_plain_actions(wrapper, env)


def _require_plain_actions(wrapper: str, env: object) -> None:
    """Refuse a second encoding, whose actions the first would misread."""
    while env is not None:
        if getattr(env, "encodes_actions", False):
            raise InputError(
                f"{wrapper} cannot wrap {type(env).__name__}, for each has its own kind of action. "
                "Use one of them."
            )
        env = getattr(env, "env", None)
