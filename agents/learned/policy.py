"""A trained policy, and its file: a NumPy archive of weights and JSON settings, with no pickle in it."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irp_env import Feature, InputError, Network, UnsupportedError
from irp_env.envs import CUSTOMER_FEATURES, GLOBAL_FEATURES, LAYOUT_VERSION, Observation
from irp_env.utils import MAX_FILE_BYTES, PathLike, atomic_path, read_bytes

from . import network
from .features import node_features
from .loading import choose, to_actions
from .traits import supported_features

FORMAT_VERSION = 1

DAMAGE = (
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
"""What reading a broken archive can raise."""


def traits(site: Network, demand_known: bool) -> frozenset[str]:
    """The features of a problem that a policy can only handle if it has met them in training."""
    present = {
        "several vehicles": site.fleet_size > 1,
        "demand known in advance": demand_known,
        "due times": site.has_due_times,
        "fixed orders": site.fixed_orders.any(),
        "required visits": site.must_visit.any(),
        "a cost for each stock-out": site.stockout_cost.any(),
        "a margin on sales": site.margin.any(),
    }
    return frozenset(name for name, found in present.items() if found)


@dataclass(frozen=True, eq=False)
class Policy:
    """A function from observations to actions, for any number of customers."""

    weights: Mapping[str, Observation] = field(repr=False)
    traits: frozenset[str] = frozenset()
    """The optional features of the problems that it was trained on."""
    training: Mapping[str, Any] = field(default_factory=dict)
    """The settings that made it, and its cost in evaluation."""

    def __call__(self, observations: ArrayLike) -> Observation:
        """The action for one observation, or the actions for a batch."""
        batch = np.asarray(observations, np.float32)
        customers, rest = (
            divmod(batch.shape[-1] - len(GLOBAL_FEATURES), len(CUSTOMER_FEATURES))
            if batch.ndim
            else (0, 0)
        )
        if rest or customers < 1 or batch.ndim > 2:
            raise InputError(
                f"No observation has shape {batch.shape}. Give one from the environment, or a batch."
            )
        features = node_features(np.atleast_2d(batch))
        outputs = network.Network(network.NUMPY, self.weights)(features)
        return to_actions(features, *choose(network.NUMPY, features, outputs)).reshape(
            *batch.shape[:-1], customers
        )

    @property
    def supports(self) -> frozenset[Feature]:
        """The features of a problem that the policy handles."""
        return supported_features(self.traits)

    def check_fit(self, site: Network, demand_known: bool) -> None:
        if unmet := traits(site, demand_known) - self.traits:
            raise UnsupportedError(
                f"{site.name} has {' and '.join(sorted(unmet))}, which this policy never met in training. "
                "Train one on it with `irp train SOURCE --out FILE`, and run it as learned:path=FILE."
            )

    def save(self, path: PathLike) -> None:
        settings = {
            "format_version": FORMAT_VERSION,
            "layout_version": LAYOUT_VERSION,
            "traits": sorted(self.traits),
            "training": dict(self.training),
        }
        arrays: dict[str, Any] = {"settings": np.array(json.dumps(settings)), **self.weights}
        with atomic_path(path) as temporary, open(temporary, "wb") as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: PathLike) -> "Policy":
        """Read a file of `irp train`. This runs no code from it."""
        try:
            arrays = _read_arrays(read_bytes(path))
            settings = json.loads(str(arrays.pop("settings")))
            _check_versions(settings, path)
            return cls(
                _checked_weights(arrays), frozenset(settings["traits"]), dict(settings["training"])
            )
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(
                f"{path} is no policy file, or is damaged ({type(error).__name__}: {error}). "
                "Give the file that `irp train --out` wrote."
            ) from None


def _read_arrays(content: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise ValueError("it unpacks to more than any policy needs")
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return dict(arrays)


def _check_versions(settings: Mapping[str, Any], path: PathLike) -> None:
    for key, what, current in (
        ("format_version", "policy format", FORMAT_VERSION),
        ("layout_version", "observation layout", LAYOUT_VERSION),
    ):
        if settings[key] != current:
            raise UnsupportedError(
                f"{path} was made for {what} {settings[key]}, and this version of irp-env has {what} {current}. "
                "Train it again, or use the version that made it."
            )


def _checked_weights(arrays: Mapping[str, Any]) -> dict[str, Observation]:
    rounds = sum(name.startswith("send") for name in arrays) // 2
    weights = {}
    for layer, shape in network.layer_shapes(len(arrays["read_bias"]), rounds).items():
        for name, expected in ((f"{layer}_weight", shape), (f"{layer}_bias", shape[:1])):
            weights[name] = np.asarray(arrays[name], np.float32)
            if weights[name].shape != expected or not np.isfinite(weights[name]).all():
                raise ValueError(f"{name} is not a finite array of shape {expected}")
    return weights
