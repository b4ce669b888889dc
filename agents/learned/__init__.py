"""Trained policies, which run on NumPy alone, and their training, which needs the `learn` extra.

`pricing` describes how a policy decides, and is the place to start reading. `version1` is the
design of the policies in older files. `policy` holds the weights of either, and `agent` runs a
policy, or a Stable-Baselines3 model from `zipped`.
"""

from typing import TYPE_CHECKING

import lazy_loader

from .agent import Learned
from .policy import Policy
from .training import Training, train

if TYPE_CHECKING:
    from .vec_env import StableBaselinesVecEnv as StableBaselinesVecEnv

# StableBaselinesVecEnv is left out, because a star import must work without the extra.
__all__ = ["Learned", "Policy", "Training", "train"]
__getattr__ = lazy_loader.attach(__name__, submod_attrs={"vec_env": ["StableBaselinesVecEnv"]})[0]
