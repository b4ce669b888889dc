"""What a demand model must do."""

from typing import Protocol, runtime_checkable

import numpy as np

from ..utils import FloatArray
from .distributions import Distribution

_DRAWS = 2_000


@runtime_checkable
class DemandModel(Protocol):
    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """(periods, customers) One episode's demand, with no randomness but that of `rng`."""


def moments(model: DemandModel, periods: int) -> tuple[FloatArray, FloatArray]:
    """Each customer's mean demand in a period, and its deviation: exact for a `Distribution`, otherwise sampled."""
    if isinstance(model, Distribution):
        return model.mean, model.deviation
    rng = np.random.default_rng(0)
    draws = np.concatenate([model.sample(rng, periods) for _ in range(-(-_DRAWS // periods))])
    return draws.mean(axis=0), draws.std(axis=0)
