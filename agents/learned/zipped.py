"""Models that Stable-Baselines3 saved. Their zips hold pickles, so loading one runs code."""

import io
import zipfile
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium.spaces import Box, MultiBinary

from irp_env import Decision, InputError, State, UnsupportedError
from irp_env.envs import action_space, observation_space, observe, to_decision
from irp_env.utils import PathLike, import_extra, read_bytes

from .policy import DAMAGE


def is_model_zip(path: PathLike) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {"data", "policy.pth"} <= set(archive.namelist())
    except DAMAGE:
        return False


class ZippedPolicy:
    """The policy of any algorithm, trained on the environment's own actions or through one of its wrappers."""

    def __init__(self, path: PathLike) -> None:
        self._name, self._content = str(path), read_bytes(path)
        actions, observations = self._policy.action_space, self._policy.observation_space
        self.customers = actions.shape[0] if len(actions.shape or ()) == 1 else 0
        self._in_units = isinstance(actions, Box) and not actions.low.any()
        if not self.customers or observations != observation_space(self.customers):
            raise UnsupportedError(
                f"{path} was trained on observations {observations} and actions {actions}, which are not this "
                "environment's layout. Train it on an irp_env environment, with no wrapper on the observations."
            )
        if not (
            self._in_units or actions in (action_space(self.customers), MultiBinary(self.customers))
        ):
            raise UnsupportedError(
                f"{path} has the actions {actions}. Train it on the environment's own, RawUnits or VisitOrSkip."
            )

    def decide(self, state: State) -> Decision:
        if state.network.customers != self.customers:
            raise UnsupportedError(
                f"{self._name} was trained for {self.customers} customers, and {state.network.name} has "
                f"{state.network.customers}. Train one of that size, or use `irp train`, whose policies fit any."
            )
        action, _ = self._policy.predict(observe(state), deterministic=True)
        return (
            Decision(np.maximum(action, 0.0))
            if self._in_units
            else to_decision(action, state.network)
        )

    def __getstate__(self) -> dict[str, Any]:
        # A user's network may be of a class that only the zip's own pickles can bring back.
        return {name: value for name, value in vars(self).items() if name != "_policy"}

    @cached_property
    def _policy(self) -> Any:
        saving = import_extra("stable_baselines3.common.save_util", "learn")
        try:
            data, parameters, _ = saving.load_from_zip_file(io.BytesIO(self._content), device="cpu")
            options = data["policy_kwargs"] | ({"use_sde": True} if data.get("use_sde") else {})
            policy = data["policy_class"](
                data["observation_space"], data["action_space"], lambda _: 0.0, **options
            )
            policy.load_state_dict(parameters["policy"])
        except Exception as error:  # a pickle can raise anything
            raise InputError(
                f"Cannot load {self._name}: {type(error).__name__}: {error}. Give a zip from model.save, and install "
                "whatever its network imports."
            ) from error
        return policy
