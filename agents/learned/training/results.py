"""The results of a training run, and its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..policy import Policy


class TrainingFiles(NamedTuple):
    """The files that a run writes.

    Attributes:
        policy: The best policy so far.
        checkpoint: What a resumed run starts from.
        curve: The learning curve, as CSV.
        picture: The learning curve, as PNG.
    """

    policy: Path
    checkpoint: Path
    curve: Path
    picture: Path

    @classmethod
    def beside(cls, policy: Path) -> "TrainingFiles":
        """The files of the run that writes this policy."""
        stem = policy.name.removesuffix(".npz")
        return cls(
            policy=policy,
            checkpoint=policy.with_name(f"{stem}.checkpoint"),
            curve=policy.with_name(f"{stem}.curve.csv"),
            picture=policy.with_name(f"{stem}.curve.png"),
        )


class Evaluation(NamedTuple):
    """A point of the learning curve.

    Attributes:
        labels: The states that the planner had labelled by then.
        steps: The periods of reinforcement learning by then, over all sub-environments.
        cost: The mean cost of an episode, over the sources.
        seconds: The time since training began.
    """

    labels: int
    steps: int
    cost: float
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Training:
    """The result of `train`.

    Attributes:
        policy: The policy that did best in evaluation.
        curve: An evaluation before training, and one after each round.
        baselines: The mean cost of some rules, on the episodes of the evaluation.
        outputs: The paths of the files: `policy`, `checkpoint`, `curve` and `picture`.
        environment_seconds: The part of the time that was spent in the training environments,
            with the rewards and all steps of the policy but its network.
    """

    policy: Policy
    curve: Sequence[Evaluation]
    baselines: Mapping[str, float]
    outputs: TrainingFiles
    environment_seconds: float

    @property
    def best(self) -> Evaluation:
        """The evaluation of `policy`."""
        return min(self.curve, key=lambda point: point.cost)

    @property
    def seconds(self) -> float:
        """The time that training took, including any before it was resumed."""
        return self.curve[-1].seconds
