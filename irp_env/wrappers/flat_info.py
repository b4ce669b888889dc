"""An info of arrays alone, for libraries that take no dictionary within it."""

from collections.abc import Mapping
from typing import Any, SupportsFloat

import gymnasium
import numpy as np
from gymnasium.utils import RecordConstructorArgs

from ..errors import InputError


class FlatInfo(gymnasium.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    """Each value of the info is a NumPy array, and `info["cost"]["total"]` is `info["cost_total"]`.

    TorchRL's `auto_register_info_dict` needs this. Put it outside the other wrappers.

    Args:
        env: A single environment.

    Raises:
        InputError: It is something else.
    """

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        if not isinstance(env, gymnasium.Env):
            raise InputError(
                f"FlatInfo wraps a single environment, not {env!r:.60}. For a vector, wrap each "
                "lane of a SyncVectorEnv."
            )
        RecordConstructorArgs.__init__(self)
        gymnasium.Wrapper.__init__(self, env)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """The environment's `reset`, with a flat info."""
        observation, info = self.env.reset(seed=seed, options=options)
        return observation, _flattened(info)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        """The environment's `step`, with a flat info."""
        observation, reward, terminated, truncated, info = self.env.step(action)
        return observation, reward, terminated, truncated, _flattened(info)


def _flattened(info: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in info.items():
        if isinstance(value, Mapping):
            flat |= _flattened(value, f"{prefix}{key}_")
        else:
            flat[prefix + key] = np.asarray(value)
    return flat
