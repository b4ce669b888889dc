"""Gymnasium's vector environments, as the `VecEnv` that Stable-Baselines3 trains on."""

import time
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv, VectorEnv, VectorWrapper
from gymnasium.vector.utils import iterate
from gymnasium.wrappers.vector import DictInfoToList

from irp_env import InputError, InventoryRoutingVectorEnv, UnsupportedError
from irp_env.utils import import_extra

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv
else:
    VecEnv = import_extra("stable_baselines3.common.vec_env", "learn").VecEnv

Info = dict[str, Any]

_MASKS = "action_masks"  # the method that sb3-contrib calls
_OF_SINGLE_ENVS = (SyncVectorEnv, AsyncVectorEnv)


class BatchedVecEnv(VecEnv):
    """A `VecEnv` whose sub-environments are rows of one batch, and not objects of their own."""

    render_mode: str | None = None

    def step_async(self, actions: np.ndarray) -> None:
        """Keep the actions for `step_wait`.

        Args:
            actions: A row for each sub-environment.
        """
        self._actions = actions

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        """An attribute of this object, once for each sub-environment in `indices`."""
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        """Refuse to set an attribute of a sub-environment.

        Raises:
            UnsupportedError: Always.
        """
        raise _no_own(attr_name)

    def env_method(
        self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any
    ) -> list[Any]:
        """Refuse to call a method of a sub-environment.

        Raises:
            UnsupportedError: Always.
        """
        raise _no_own(method_name)

    def env_is_wrapped(
        self, wrapper_class: type[gymnasium.Wrapper], indices: Any = None
    ) -> list[bool]:
        """False for each sub-environment in `indices`, as none has a wrapper of its own."""
        return [False for _ in self._get_indices(indices)]


class StableBaselinesVecEnv(BatchedVecEnv):
    """Gives what `DummyVecEnv` over single environments would, and steps them all in one call.

    >>> env = StableBaselinesVecEnv(gymnasium.make_vec("irp_env/IRP-v0", 64, router="fast"))

    An episode's last info has `"episode"`, as from a `Monitor`. It sums the rewards that `env`
    gives, unless Gymnasium's `RecordEpisodeStatistics` has summed them further in. A wrapper's
    `action_masks` reach `MaskablePPO`.

    Args:
        env: A vector environment in any autoreset mode, with or without Gymnasium's vector
            wrappers.

    Attributes:
        env: The environment that was given.

    Raises:
        InputError: If `env` is no vector environment.
    """

    def __init__(self, env: VectorEnv) -> None:
        if not isinstance(env, VectorEnv):
            raise InputError(
                f"Expected a vector environment, not {type(env).__name__}. Use gymnasium.make_vec."
            )
        self.env = env
        self.render_mode = env.render_mode
        lists_infos = any(isinstance(layer, DictInfoToList) for layer in _layers(env))
        self._with_listed_infos: Any = env if lists_infos else DictInfoToList(env)
        self._resets_itself = env.metadata.get("autoreset_mode") == AutoresetMode.SAME_STEP
        self._returns = np.zeros(env.num_envs)
        self._lengths = np.zeros(env.num_envs, int)
        self._started = time.perf_counter()
        super().__init__(env.num_envs, env.single_observation_space, env.single_action_space)

    def reset(self) -> Any:
        """Start a new episode in every sub-environment, with what `seed` and `set_options` gave.

        Returns:
            The first observations.

        Raises:
            InputError: An option is wrong.
        """
        first = self._with_listed_infos.reset(seed=self._seeds, options=self._joint_options())
        observations, self.reset_infos = first
        self._returns[:] = 0.0
        self._lengths[:] = 0
        self._reset_seeds()
        self._reset_options()
        return deepcopy(observations)

    def step_wait(self) -> tuple[Any, np.ndarray, np.ndarray, list[Info]]:
        """Step with the actions of `step_async`, and restart each episode that ends.

        Returns:
            The observations, rewards, ends of episodes and infos. Where an episode has ended, the
            observation is the next one's first, and the info holds `terminal_observation`.
        """
        step = self._with_listed_infos.step(self._actions)
        observations, rewards, terminated, truncated, infos = step
        for info, cut_short in zip(infos, (truncated & ~terminated).tolist(), strict=True):
            info["TimeLimit.truncated"] = cut_short

        self._returns += rewards
        self._lengths += 1
        dones = terminated | truncated
        if dones.any():
            self._describe_endings(np.flatnonzero(dones), observations, infos)
            if not self._resets_itself:
                observations, _ = self.env.reset(options={"reset_mask": dones.copy()})
        return observations, rewards.astype(np.float32), dones, infos

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        """Read an attribute of some sub-environments.

        Args:
            attr_name: `instance`, `state`, or the name of an attribute that they all share.
            indices: The sub-environments. By default, all.

        Returns:
            A value for each.

        Raises:
            AttributeError: If there is no such attribute.
        """
        base: Any = self.env.unwrapped
        chosen = self._get_indices(indices)
        if attr_name in ("observation_space", "action_space"):
            return super().get_attr(attr_name, indices)
        if attr_name == _MASKS:
            masks = self._masks_method()
            return [lambda index=index: masks()[index] for index in chosen]
        if attr_name not in ("instance", "state"):
            return [getattr(base, attr_name) for _ in chosen]
        if not isinstance(base, InventoryRoutingVectorEnv):
            values = base.get_attr(attr_name)  # SyncVectorEnv or AsyncVectorEnv
            return [values[index] for index in chosen]
        if attr_name == "instance":
            return [base.instances[index] for index in chosen]
        return [base.state(index) for index in chosen]

    def env_method(
        self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any
    ) -> list[Any]:
        """Call `action_masks` for some sub-environments.

        Args:
            method_name: `action_masks`.
            *method_args: Its arguments.
            indices: The sub-environments. By default, all.
            **method_kwargs: Its keyword arguments.

        Returns:
            The masks of each.

        Raises:
            AttributeError: If no wrapper has masks.
            UnsupportedError: For any other method.
        """
        if method_name != _MASKS:
            raise _no_own(method_name)
        masks = self._masks_method()(*method_args, **method_kwargs)
        return [masks[index] for index in self._get_indices(indices)]

    def get_images(self) -> Sequence[np.ndarray | None]:
        """Render every sub-environment.

        Returns:
            A frame for each, which is `None` if there is no render mode.
        """
        frames: Any = self.env.render()
        return frames or [None] * self.num_envs

    def close(self) -> None:
        """Close the environment."""
        self.env.close()

    def _masks_method(self) -> Any:
        """The outermost `action_masks`, which gives a row for each sub-environment."""
        for layer in _layers(self.env):
            if hasattr(layer, _MASKS):
                return getattr(layer, _MASKS)
        base = self.env.unwrapped
        # A missing attribute would end the processes of an `AsyncVectorEnv`, so it is asked for.
        if isinstance(base, _OF_SINGLE_ENVS) and all(base.call("has_wrapper_attr", _MASKS)):
            return partial(base.call, _MASKS)
        raise AttributeError(f"No wrapper has {_MASKS}. Add one, such as VectorVisitOrSkip.")

    def _joint_options(self) -> dict[str, Any] | None:
        """The sub-environments' options of `reset`, as those of the vector environment."""
        first = self._options[0]
        if all(options == first for options in self._options):
            return dict(first) or None
        takes_lists = isinstance(self.env.unwrapped, InventoryRoutingVectorEnv)
        if not takes_lists or any(options.keys() != first.keys() for options in self._options):
            raise InputError(
                "The sub-environments are reset in one call, so give them all the same options. "
                "Only the values may differ, and only in the native vector environment."
            )
        return {name: [options[name] for options in self._options] for name in first}

    def _describe_endings(self, ended: np.ndarray, observations: Any, infos: list[Info]) -> None:
        """Put the infos of the episodes that have ended in Stable-Baselines3's form."""
        latest = list(iterate(self.env.observation_space, observations))
        for index in ended:
            info = infos[index]
            # In same-step mode the last step's own info is nested, beside what wrappers added.
            info.update(info.pop("final_info", {}))
            info["terminal_observation"] = deepcopy(info.pop("final_obs", latest[index]))
            own = {
                "r": self._returns[index],
                "l": self._lengths[index],
                "t": time.perf_counter() - self._started,
            }
            # Plain numbers, as from Stable-Baselines3's Monitor.
            statistics = info.get("episode", own)
            info["episode"] = {key: np.asarray(value).tolist() for key, value in statistics.items()}
        self._returns[ended] = 0.0
        self._lengths[ended] = 0


def _layers(env: VectorEnv) -> Iterator[VectorEnv]:
    """The wrappers from the outermost in, and then the environment."""
    while isinstance(env, VectorWrapper):
        yield env
        env = env.env
    yield env


def _no_own(name: str) -> UnsupportedError:
    """The error for an attribute or method that only a separate environment would have."""
    return UnsupportedError(
        f"The sub-environments share one object, so none has its own {name}. Use DummyVecEnv."
    )
