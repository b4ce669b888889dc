"""The state of a run, in a file of tensors and plain values that loads without running code."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch import Tensor

from irp_env import InputError
from irp_env.envs import LAYOUT_VERSION, Observation
from irp_env.utils import atomic_path

from ..policy_file import FORMAT_VERSION
from .results import Evaluation
from .settings import TrainingSettings

# The file's names for some of the torch modules.
_STORED_NAMES = {"actor_network": "chooser", "encoder": "view"}
_MODULE_NAMES = {stored: name for name, stored in _STORED_NAMES.items()}

_REMEDY = "Delete it, or choose another output."

ModelParameters = dict[str, dict[str, Any]]
"""The state of a model's policy and of each optimiser, as its `get_parameters` gives them."""


class Checkpoint(NamedTuple):
    """All that a run needs to go on after a round.

    Attributes:
        version: That of the file, which is that of its design of policy.
        settings: Those of the run.
        baseline_costs: The rules' costs in evaluation.
        finished: Whether the run did all its rounds.
        curve: The evaluations so far.
        environment_seconds: The time spent in the training environment so far.
        model: The state of the algorithm.
        dataset: The labelled states, as long as imitation goes on.
        best_weights: The `weights` of the best policy so far.
        best_training: Its `training`.
    """

    version: int
    settings: TrainingSettings
    baseline_costs: list[float]
    finished: bool
    curve: list[Evaluation]
    environment_seconds: float
    model: ModelParameters
    dataset: dict[int, Tensor]
    best_weights: Mapping[str, Observation]
    best_training: Mapping[str, Any]


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    """Write a file, whole or not at all."""
    best = {name: torch.from_numpy(values) for name, values in checkpoint.best_weights.items()}
    stored = {
        "versions": _versions(checkpoint.version),
        "settings": checkpoint.settings._asdict(),
        "baselines": checkpoint.baseline_costs,
        "finished": checkpoint.finished,
        "curve": [tuple(point) for point in checkpoint.curve],
        "environment_seconds": checkpoint.environment_seconds,
        "model": _renamed(checkpoint.model, _STORED_NAMES),
        "lessons": checkpoint.dataset,
        "best": best,
        "best_training": dict(checkpoint.best_training),
    }
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        torch.save(stored, file)


def read_checkpoint(path: Path) -> Checkpoint:
    """Read a file, or raise an `InputError` if it is damaged or of another version."""
    try:
        stored = torch.load(path, weights_only=True)
        if stored["versions"] in (_versions(1), _versions(FORMAT_VERSION)):
            return _from_stored(stored)
    except Exception:  # torch raises many kinds on a damaged file
        raise InputError(f"{path} is no checkpoint, or is damaged. {_REMEDY}") from None
    raise InputError(f"{path} is from another version of irp-env. {_REMEDY}")


def _versions(version: int) -> dict[str, int]:
    """The versions that a file records."""
    return {"checkpoint": version, "policy": version, "layout": LAYOUT_VERSION}


def _from_stored(stored: dict[str, Any]) -> Checkpoint:
    """The checkpoint in a file's content."""
    return Checkpoint(
        version=stored["versions"]["checkpoint"],
        settings=TrainingSettings(**stored["settings"]),
        baseline_costs=stored["baselines"],
        finished=stored["finished"],
        curve=[Evaluation(*point) for point in stored["curve"]],
        environment_seconds=stored["environment_seconds"],
        model=_renamed(stored["model"], _MODULE_NAMES),
        dataset=stored["lessons"],
        best_weights={name: values.numpy() for name, values in stored["best"].items()},
        best_training=stored["best_training"],
    )


def _renamed(model: ModelParameters, names: Mapping[str, str]) -> ModelParameters:
    """Rename modules in the dotted keys of a policy's state. Optimisers use numbers for keys."""
    policy = {}
    for key, values in model["policy"].items():
        parts = [names.get(part, part) for part in key.split(".")]
        policy[".".join(parts)] = values
    return model | {"policy": policy}
