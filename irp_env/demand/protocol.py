"""What a demand model must do."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from ..utils import FloatArray
from .distributions import Distribution

_SAMPLED_PERIODS = 2_000


@runtime_checkable
class DemandModel(Protocol):
    """Anything that draws an episode's demand."""

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw one episode's demand.

        Args:
            rng: The only source of randomness that may be used.
            periods: The length of the episode.

        Returns:
            Demand of zero or more, of shape (periods, customers).
        """


def moments(model: DemandModel, periods: int) -> tuple[FloatArray, FloatArray]:
    """The moments of what a model draws: exact for a `Distribution`, and otherwise sampled.

    Args:
        model: The demand model.
        periods: The length of an episode.

    Returns:
        Each customer's mean demand in a period, and its standard deviation.
    """
    if isinstance(model, Distribution):
        return model.moments()
    rng = np.random.default_rng(0)
    episodes = math.ceil(_SAMPLED_PERIODS / periods)
    draws = np.concatenate([model.sample(rng, periods) for _ in range(episodes)])
    return draws.mean(axis=0), draws.std(axis=0)
