"""The native vector environment, as Stable-Baselines3 wants one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from irp_env import InputError, UnsupportedError
from irp_env.utils import import_extra

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv
else:
    VecEnv = import_extra("stable_baselines3.common.vec_env", "learn").VecEnv


class NativeVecEnv(VecEnv):
    """The parts of a `VecEnv` that make no sense without an environment object for each lane."""

    render_mode: str | None = None

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise UnsupportedError(
            f"The lanes share one environment, so none has its own {attr_name}. Use DummyVecEnv."
        )

    def env_method(
        self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any
    ) -> list[Any]:
        raise UnsupportedError(
            f"The lanes share one environment, so none has its own {method_name}. Use DummyVecEnv."
        )

    def env_is_wrapped(
        self, wrapper_class: type[gymnasium.Wrapper], indices: Any = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


class StableBaselinesVecEnv(NativeVecEnv):
    """Gives what `DummyVecEnv` over single environments would, and steps all lanes in one call.

    >>> env = StableBaselinesVecEnv(gymnasium.make_vec("irp_env/IRP-v0", 64, router="fast"))

    It takes a vector environment in any autoreset mode. Wrap it in `VecMonitor` for the episodes' statistics.
    """

    def __init__(self, env: VectorEnv) -> None:
        if not isinstance(env, VectorEnv):
            raise InputError(
                f"Expected a vector environment, not {type(env).__name__}. Use gymnasium.make_vec."
            )
        self.env, self.render_mode = env, env.render_mode
        super().__init__(env.num_envs, env.single_observation_space, env.single_action_space)

    def reset(self) -> np.ndarray:
        observations, _ = self.env.reset(seed=self._seeds)  # type: ignore[arg-type]
        self._reset_seeds()
        self._reset_options()
        return np.array(observations)

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        observations, rewards, terminated, truncated, batch = self.env.step(self._actions)
        dones = terminated | truncated
        final, final_batch = batch.pop("final_obs", observations), batch.pop("final_info", None)
        infos = _by_lane(batch, self.num_envs)
        if final_batch is not None:
            infos = [
                last or info
                for last, info in zip(_by_lane(final_batch, self.num_envs), infos, strict=True)
            ]
        for info, cut_short in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            info["TimeLimit.truncated"] = cut_short
        for lane in np.flatnonzero(dones):
            infos[lane]["terminal_observation"] = final[lane].copy()
        if dones.any() and self.env.metadata["autoreset_mode"] != AutoresetMode.SAME_STEP:
            observations, _ = self.env.reset(options={"reset_mask": dones.copy()})
        return observations, rewards.astype(np.float32), dones, infos

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        """A lane's `instance` or `state`, or an attribute that all lanes share."""
        native: Any = self.env.unwrapped
        lanes = self._get_indices(indices)
        if attr_name == "instance":
            return [native.instances[lane] for lane in lanes]
        if attr_name == "state":
            return [native.state(lane) for lane in lanes]
        name = (
            f"single_{attr_name}"
            if attr_name in ("observation_space", "action_space")
            else attr_name
        )
        return [getattr(native, name) for _ in lanes]

    def get_images(self) -> Sequence[np.ndarray | None]:
        frames: Any = self.env.render()
        return frames or [None] * self.num_envs

    def close(self) -> None:
        self.env.close()


def _by_lane(batch: dict[str, Any], lanes: int) -> list[dict[str, Any]]:
    """Gymnasium's dictionary of arrays and masks, as a dictionary for each lane."""
    infos: list[dict[str, Any]] = [{} for _ in range(lanes)]
    for key, values in batch.items():
        if not key.startswith("_"):
            rows = (
                _by_lane(values, lanes)
                if isinstance(values, dict)
                else values.tolist()
                if values.ndim == 1
                else values
            )
            for lane in np.flatnonzero(batch[f"_{key}"]).tolist():
                infos[lane][key] = rows[lane]
    return infos
