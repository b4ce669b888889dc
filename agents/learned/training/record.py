"""The settings, files and results of a training run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..policy import Policy


class Settings(NamedTuple):
    """What a resumed run must share with its checkpoint."""

    algo: str
    imitate: int
    resample: bool
    seed: int

    def seed_for(self, purpose: str, index: int = 0) -> int:
        """Seeds that are unrelated to each other, and far from the small ones that people compare agents on."""
        sequence = np.random.SeedSequence([self.seed, index, *purpose.encode()])
        return int(sequence.generate_state(1, np.uint64)[0]) >> 2


class Outputs(NamedTuple):
    policy: Path
    checkpoint: Path
    curve: Path
    picture: Path

    @classmethod
    def beside(cls, policy: Path) -> "Outputs":
        stem = policy.name.removesuffix(".npz")
        return cls(
            policy,
            *(policy.with_name(stem + end) for end in (".checkpoint", ".curve.csv", ".curve.png")),
        )


class Evaluation(NamedTuple):
    """A point of the learning curve."""

    labels: int
    """States that the planner had labelled by then."""
    steps: int
    cost: float
    """The mean cost of an episode, over the sources."""
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Training:
    policy: Policy
    """The best in evaluation."""
    curve: Sequence[Evaluation]
    baselines: Mapping[str, float]
    """The mean cost of some rules, on the episodes of the evaluation."""
    outputs: Outputs
    environment_seconds: float
    """The part of the time spent in the training environments, with their features and rewards."""

    @property
    def best(self) -> Evaluation:
        return min(self.curve, key=lambda point: point.cost)

    @property
    def seconds(self) -> float:
        return self.curve[-1].seconds
