"""Trained policies, which run on NumPy alone, and their training, which needs the `learn` extra.

A policy decides in three steps:

1. `inputs` turns an observation into a row of numbers for the depot and for each customer.
2. `network`, a graph neural network, gives each row a visit and a fill.
3. `decoding` turns those into requests that fit the fleet.

`policy` joins the steps, and `agent` runs a policy, or a Stable-Baselines3 model from `zipped`.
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
