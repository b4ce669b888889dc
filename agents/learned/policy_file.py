"""A policy's file: a NumPy archive of weights and JSON settings, with no pickle in it."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from irp_env import InputError, IRPError, UnsupportedError
from irp_env.envs import LAYOUT_VERSION, Observation
from irp_env.utils import MAX_FILE_BYTES, PathLike, atomic_path, read_bytes

from .pricing import network, prices
from .version1 import network as graph_network

FORMAT_VERSION = 2
"""The newest format. Format 1 has the design of `version1`, and format 2 that of `pricing`."""

ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    IndexError,
    TypeError,
    ValueError,
    RuntimeError,
    OSError,
)
"""What reading a damaged archive can raise."""


class StoredPolicy(NamedTuple):
    """The content of a file. `Policy` describes the fields."""

    weights: Mapping[str, Observation]
    traits: frozenset[str]
    training: Mapping[str, Any]


def format_of(weights: Mapping[str, Any]) -> int:
    """The format that some weights belong in, which the names of their layers show."""
    return FORMAT_VERSION if "context_weight" in weights else 1


def write_policy(path: PathLike, policy: StoredPolicy) -> None:
    """Write a file, whole or not at all."""
    settings = {
        "format_version": format_of(policy.weights),
        "layout_version": LAYOUT_VERSION,
        "traits": sorted(policy.traits),
        "training": dict(policy.training),
    }
    arrays: dict[str, Any] = {"settings": np.array(json.dumps(settings)), **policy.weights}
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        np.savez_compressed(file, **arrays)


def read_policy(path: PathLike) -> StoredPolicy:
    """Read and check a file."""
    try:
        arrays = _read_arrays(read_bytes(path))
        settings = json.loads(str(arrays.pop("settings")))
        version = settings["format_version"]
        if version != 1:
            _check_version(path, "policy format", version, FORMAT_VERSION)
        _check_version(path, "observation layout", settings["layout_version"], LAYOUT_VERSION)
        weights = _checked_weights(arrays, version)
        return StoredPolicy(weights, frozenset(settings["traits"]), dict(settings["training"]))
    except IRPError:
        raise
    except ARCHIVE_ERRORS as error:
        raise InputError(
            f"{path} is no policy file, or is damaged ({type(error).__name__}: {error}). "
            "Give the file that `irp train --out` wrote."
        ) from None


def _read_arrays(content: bytes) -> dict[str, Any]:
    """The arrays of an archive, unless they would fill the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise ValueError("it unpacks to more than any policy needs")
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return dict(arrays)


def _check_version(path: PathLike, what: str, stored: object, current: int) -> None:
    """Refuse a file that was made for another version of the format or of the observation."""
    if stored != current:
        raise UnsupportedError(
            f"{path} was made for {what} {stored}, and this version of irp-env has {what} "
            f"{current}. Train it again, or use the version that made it."
        )


def _checked_weights(arrays: Mapping[str, Any], version: int) -> dict[str, Observation]:
    """The arrays as weights, if they are those of a whole network."""
    width = len(arrays["read_bias"])
    if version == 1:
        layers = graph_network.layer_shapes(width, graph_network.count_rounds(arrays))
    else:
        layers = network.layer_shapes(width, prices.OUTPUTS)
    shapes: dict[str, tuple[int, ...]] = {}
    for layer, (outputs, inputs) in layers.items():
        shapes[f"{layer}_weight"] = (outputs, inputs)
        shapes[f"{layer}_bias"] = (outputs,)

    weights = {name: np.asarray(arrays[name], np.float32) for name in shapes}
    for name, shape in shapes.items():
        if weights[name].shape != shape or not np.isfinite(weights[name]).all():
            raise ValueError(f"{name} is not a finite array of shape {shape}")
    for name in arrays:
        if name.endswith(("_weight", "_bias")) and name not in weights:
            raise ValueError(f"{name} belongs to no whole part of the network")
    return weights
