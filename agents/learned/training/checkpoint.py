"""The state of a run, in a file of tensors and plain values that loads without running code."""

from pathlib import Path
from typing import Any

import torch

from irp_env import InputError
from irp_env.envs import LAYOUT_VERSION
from irp_env.utils import atomic_path

from ..policy import FORMAT_VERSION

_VERSIONS = {"checkpoint": 1, "policy": FORMAT_VERSION, "layout": LAYOUT_VERSION}


def write_checkpoint(path: Path, state: dict[str, Any]) -> None:
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        torch.save({"versions": _VERSIONS, **state}, file)


def read_checkpoint(path: Path) -> dict[str, Any]:
    try:
        state = torch.load(path, weights_only=True)
        versions = state["versions"]
    except Exception:  # torch raises many kinds on a damaged file
        raise InputError(
            f"{path} is no checkpoint, or is damaged. Delete it, or choose another output."
        ) from None
    if versions != _VERSIONS:
        raise InputError(
            f"{path} is from another version of irp-env. Delete it, or choose another output."
        )
    return state
