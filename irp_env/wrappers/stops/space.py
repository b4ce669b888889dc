"""A discrete space whose samples keep to a mask."""

from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from ...utils import BoolArray

_OPENINGS_KEPT = 8  # the latest seeds


class MaskedDiscrete(Discrete):
    """A `Discrete` whose `sample()` draws from the actions that its environment allows.

    Gymnasium's checker seeds the space, draws an action, and only then resets the environment with
    that seed. So the first sample after `seed(s)` also keeps to the mask with which a recent
    `reset(seed=s)` began, and to that alone if no action is in both.

    Args:
        n: The number of actions.

    Attributes:
        allowed: (n,) The mask, which the environment keeps up to date.
    """

    def __init__(self, n: int) -> None:
        self.allowed: BoolArray = np.arange(n) == 0
        self._openings: dict[int, BoolArray] = {}
        self._opening: BoolArray | None = None
        super().__init__(n)

    def allow(self, allowed: BoolArray, seed: int | None = None) -> None:
        """Set the mask. `seed` is that of the reset which it follows, if any."""
        self.allowed = allowed
        self._opening = None
        if seed is not None:
            self._openings.pop(seed, None)
            self._openings[seed] = allowed
            if len(self._openings) > _OPENINGS_KEPT:
                del self._openings[next(iter(self._openings))]

    def seed(self, seed: int | None = None) -> Any:
        """Seed the samples."""
        self._opening = None if seed is None else self._openings.get(seed)
        return super().seed(seed)

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        """Draw an action: one that is allowed, unless a mask or probabilities are given."""
        if mask is not None or probability is not None:
            return super().sample(mask, probability)
        allowed = self.allowed
        if self._opening is not None:
            in_both = allowed & self._opening
            allowed = in_both if in_both.any() else self._opening
            self._opening = None
        (actions,) = allowed.nonzero()
        return actions[self.np_random.integers(len(actions))]
