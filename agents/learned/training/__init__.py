"""Training a policy on Stable-Baselines3. Importing this package does not import torch.

`api.train` checks its arguments and starts a `trainer.Trainer`, which runs rounds of `imitation`
and then of reinforcement learning. For the latter, `multi_agent` makes every node an agent with
`rewards` of its own, and `algorithms` sets up the library with the parts in `on_policy` and
`off_policy`. After each round `evaluator` measures the policy, and `checkpoint` and `curve` are
written.
"""

from .api import train
from .results import Evaluation, Training

__all__ = ["Evaluation", "Training", "train"]
