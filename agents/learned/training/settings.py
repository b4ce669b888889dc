"""The settings of a training run."""

from typing import Literal, NamedTuple

import numpy as np

Algorithm = Literal["ppo", "a2c", "sac", "td3"]


class TrainingSettings(NamedTuple):
    """The arguments of `train` that a resumed run must share with its checkpoint."""

    algo: Algorithm
    imitate: int
    resample: bool
    seed: int

    def seed_for(self, purpose: str, index: int = 0) -> int:
        """A seed unrelated to the others, and far from the small ones that people compare on."""
        sequence = np.random.SeedSequence([self.seed, index, *purpose.encode()])
        # With 62 bits, adding an environment's index to it cannot overflow.
        return int(sequence.generate_state(1, np.uint64)[0]) >> 2
