"""What the actions of a saved model mean.

The zip shows only the action space. `RescaleAction` can give any bounds to the environment's own
actions or to those of `RawUnits`, so bounds suggest a meaning and never prove it.
"""

from typing import Any, Literal

import numpy as np
from gymnasium.spaces import Box, MultiBinary, Space

from irp_env import Decision, InputError, Network, UnsupportedError
from irp_env.envs import action_space, to_decision

ActionMeaning = Literal["shares", "units", "rescaled-units"]
"""What the numbers in a saved model's action stand for."""

_TRAINED_ON = {
    "shares": "the environment's own actions, with or without RescaleAction",
    "units": "RawUnits",
    "rescaled-units": "RescaleAction over RawUnits",
}


class ActionDecoder:
    """Turns a saved model's actions into decisions.

    Args:
        name: How messages refer to the model.
        space: The action space that it was trained on.
        meaning: What the user says that the actions mean, if anything.

    Attributes:
        customers: The number of customers that the model serves.
        assumption: A message that says what was assumed, or `None` if nothing was.
    """

    def __init__(self, name: str, space: Space[Any], meaning: ActionMeaning | None) -> None:
        bounded_box = isinstance(space, Box) and space.is_bounded()
        shape = space.shape or ()
        if len(shape) != 1 or not (bounded_box or isinstance(space, MultiBinary)):
            raise UnsupportedError(
                f"{name} has the actions {space}. "
                "Train it on the environment's own, RawUnits or VisitOrSkip."
            )
        self.customers = shape[0]
        self.assumption: str | None = None
        self._space: Any = space

        if isinstance(space, Box) and meaning is None:
            meaning = _likeliest_meaning(name, space)
            self.assumption = (
                f"{name} does not show what its actions, {space}, mean. Assumed: "
                f"actions={meaning}. To settle it, give {_choices()}."
            )
        self._meaning = meaning or "shares"
        if self._meaning != "shares" and isinstance(space, MultiBinary):
            raise InputError(f"{name} chooses visits, and not units. Leave out actions={meaning}.")
        if self._meaning == "units" and isinstance(space, Box) and space.low.any():
            raise InputError(
                f"The actions of {name}, {space}, do not start at 0 as those of RawUnits do. "
                "If they were rescaled, give actions=rescaled-units."
            )

    def decision(self, action: np.ndarray, network: Network) -> Decision:
        """The decision that an action of the model stands for."""
        if self._meaning == "units":
            return Decision(np.maximum(action, 0.0))
        if self._meaning == "rescaled-units":
            return Decision(self._rescaled(action, 0.0, network.vehicle_capacity))
        if isinstance(self._space, Box) and self._space != action_space(self.customers):
            action = self._rescaled(action, -1.0, 1.0)
        return to_decision(action, network)

    def _rescaled(self, action: np.ndarray, low: float, high: float) -> np.ndarray:
        """Map the model's bounds onto `low` and `high`, as `RescaleAction` did in training."""
        span = self._space.high - self._space.low
        position = (action.astype(np.float64) - self._space.low) / np.where(span > 0, span, 1.0)
        return low + (high - low) * position.clip(0.0, 1.0)


def _likeliest_meaning(name: str, space: Box) -> ActionMeaning:
    """Units if the bounds look like those of `RawUnits`, and otherwise shares."""
    if space.low.any() or (space.high == 1).all():
        return "shares"
    if (space.high == space.high[0]).all():
        return "units"
    raise UnsupportedError(
        f"The actions of {name} start at 0 and end at a different bound for each customer, which "
        f"does not show what they mean. Give {_choices()}."
    )


def _choices() -> str:
    """The values of `actions`, for a message."""
    return ", or ".join(f"actions={value} for {what}" for value, what in _TRAINED_ON.items())
