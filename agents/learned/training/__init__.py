"""Training a policy on Stable-Baselines3. Importing this package does not import torch.

`api.train` checks its arguments and starts a `trainer.Trainer`, which runs rounds of `imitation`
and then of reinforcement learning. For the latter, `multi_agent` makes every node an agent with
a reward of its own, and `algorithms` sets up the library. After each round `evaluator` measures the
policy, and `checkpoint` and `curve` are written.

`design` lists the parts that depend on the design of the policy. `pricing` has today's, and
`version1` those that an older checkpoint needs to go on.
"""

from .api import train
from .results import Evaluation, Training

__all__ = ["Evaluation", "Training", "train"]
