"""Trained policies, which run on NumPy alone, and the means to train them, which need the `learn` extra."""

from typing import TYPE_CHECKING

import lazy_loader

from .agent import Learned
from .policy import Policy
from .training import Training, train

if TYPE_CHECKING:
    from .vec_env import StableBaselinesVecEnv as StableBaselinesVecEnv

__all__ = ["Learned", "Policy", "Training", "train"]  # a star import must work without the extra
__getattr__ = lazy_loader.attach(__name__, submod_attrs={"vec_env": ["StableBaselinesVecEnv"]})[0]
