"""One way to call every kind of policy: a function, or a model of Stable-Baselines3's."""

import copy
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from irp_env import InputError

_REMEDY = "Give GymAgent the wrap, observation and max_customers that the policy was trained with."

# These hold open files, processes or much data, and `predict` needs none of them.
_ONLY_FOR_TRAINING = ("env", "_vec_normalize_env", "_logger", "rollout_buffer", "replay_buffer")


class PolicyCaller:
    """A policy, with the memory that it keeps within an episode.

    Args:
        policy: A callable from observation to action, or an object with `predict`.

    Attributes:
        takes_masks: Whether the policy has a parameter `action_masks`.
    """

    def __init__(self, policy: Any) -> None:
        self._predicts = hasattr(policy, "predict")
        if isinstance(policy, type) or not (self._predicts or callable(policy)):
            raise InputError(
                f"{policy!r:.60} is no policy. Give a function from observation to action, or a "
                "model with a method predict, such as PPO.load(path)."
            )
        self._normalise = None
        if hasattr(policy, "get_vec_normalize_env"):
            self._normalise = _normalisation(policy.get_vec_normalize_env())
            policy = _without_training(policy)
        self._policy = policy
        self._parameters = _parameters(policy.predict if self._predicts else policy)
        self.takes_masks = "action_masks" in self._parameters
        self._memory = None
        self._is_first = True

    def reset(self, seed: int) -> None:
        """Forget the last episode."""
        self._memory = None
        self._is_first = True
        reset = getattr(self._policy, "reset", None)
        if reset is None:
            return
        if "seed" in _parameters(reset):
            reset(seed=seed)
        else:
            reset()

    def check(self, env: gymnasium.Env[Any, Any]) -> None:
        """Refuse an environment that is not of the kind that the policy was trained on."""
        mismatch = self.mismatch(env)
        if mismatch is not None:
            raise InputError(f"{mismatch} {_REMEDY}")
        if self.takes_masks and not env.has_wrapper_attr("action_masks"):
            raise InputError(f"The policy takes action_masks, but no wrapper has any. {_REMEDY}")

    def mismatch(self, env: gymnasium.Env[Any, Any]) -> str | None:
        """How an environment's spaces differ from the policy's own, if it has any and they do."""
        for name in ("observation_space", "action_space"):
            trained = getattr(self._policy, name, None)
            if not isinstance(trained, spaces.Space):
                continue
            expected = _outline(trained)
            given = _outline(getattr(env, name))
            if expected != given:
                return f"The policy's {name} is {expected}, but the environment's is {given}."
        return None

    def customers(self) -> int:
        """For how many customers the policy's spaces seem to have room, or 0 if they don't say."""
        observations = getattr(self._policy, "observation_space", None)
        space = getattr(self._policy, "action_space", None)
        if isinstance(observations, spaces.Dict) and "mask" in observations.spaces:
            space = observations["mask"]
        shape = getattr(space, "shape", None)
        return int(shape[-1]) if shape else 0

    def action(self, observation: Any, masks: Any) -> Any:
        """The policy's next action."""
        if self._normalise is not None:
            observation = self._normalise(observation)
        if not self._predicts:
            arguments = {"action_masks": masks} if self.takes_masks else {}
            return self._policy(observation, **arguments)

        offered = {
            "state": self._memory,
            "episode_start": np.array([self._is_first]),
            "deterministic": True,
            "action_masks": masks,
        }
        arguments = {name: value for name, value in offered.items() if name in self._parameters}
        answer = self._policy.predict(observation, **arguments)
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError(
                f"predict returned {type(answer).__name__}. Return (action, state) as "
                "Stable-Baselines3 does, or give GymAgent a function that returns the action."
            )
        action, self._memory = answer
        self._is_first = False
        return action


def _normalisation(vec_normalize: Any) -> Callable[[Any], Any] | None:
    """What a model's `VecNormalize` does to an observation, by its statistics of this moment."""
    if vec_normalize is None or not vec_normalize.norm_obs:
        return None
    # A `VecNormalize` cannot be copied twice, so only its settings and statistics are kept.
    settings = copy.deepcopy(vec_normalize.__getstate__())
    return partial(_normalised, type(vec_normalize), settings)


def _normalised(kind: type[Any], settings: dict[str, Any], observation: Any) -> Any:
    """An observation, as a `VecNormalize` with these settings shows it."""
    vec_normalize = object.__new__(kind)
    vars(vec_normalize).update(settings)
    return vec_normalize.normalize_obs(observation)


def _without_training(model: Any) -> Any:
    """A shallow copy of a model of Stable-Baselines3's, which can be sent to a worker."""
    slim = copy.copy(model)
    vars(slim).update(dict.fromkeys(_ONLY_FOR_TRAINING))
    return slim


def _parameters(function: Any) -> frozenset[str]:
    """The names of a callable's parameters. Those of a torch module are its `forward`'s."""
    try:
        return frozenset(inspect.signature(getattr(function, "forward", function)).parameters)
    except (TypeError, ValueError):  # compiled code need not tell
        return frozenset()


def _outline(space: spaces.Space[Any]) -> str:
    """A space without its bounds, which may rightly depend on the instance."""
    if isinstance(space, spaces.Dict):
        parts = ", ".join(f"{key}: {_outline(space[key])}" for key in sorted(space.keys()))
        return f"Dict({parts})"
    if isinstance(space, spaces.Box):
        return f"Box of shape {space.shape}"
    return repr(space)
