"""The policy's network, written once for NumPy and torch.

Every node has the same weights. Each round makes a guess at who will be visited, and tells every node about its near
neighbours, its region and the whole, so the next guess can weigh a visit against the others. The depot's row decides
whether any vehicle leaves.
"""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from .features import FEATURES, X, Y, sigmoid

Array = Any  # of NumPy or of torch
Weights = Mapping[str, Array]
Shapes = dict[str, tuple[int, int]]

_MESSAGE = 16
_ROUTE_CLUES = 4
_FAINTEST = 16.0  # smaller weights than exp(-16) lead to denormal numbers, which are very slow


class Backend(NamedTuple):
    """An array library, and the few functions that the two do not spell alike."""

    xp: ModuleType
    linear: Callable[..., Array]
    relu: Callable[[Array], Array]
    sigmoid: Callable[[Array], Array]
    constant: Callable[[Array], Array]
    """Stops gradients."""


def _linear(inputs: Array, weight: Array, bias: Array) -> Array:
    return (inputs.reshape(-1, inputs.shape[-1]) @ weight.T + bias).reshape(*inputs.shape[:-1], -1)


NUMPY = Backend(np, _linear, lambda values: np.maximum(values, 0), sigmoid, lambda values: values)


def layer_shapes(width: int, rounds: int, outputs: int = 2) -> Shapes:
    """The (outputs, inputs) of each layer. The weights are named `<layer>_weight` and `<layer>_bias`."""
    shapes = {"read": (width, FEATURES - 1), "embed": (width, width)}
    for index in range(rounds):
        shapes[f"send{index}"] = (3 * _MESSAGE, width)
        shapes[f"whole{index}"] = (width, 2 * width + _MESSAGE)
        shapes[f"receive{index}"] = (width, width + 2 * _MESSAGE + _ROUTE_CLUES)
        shapes[f"update{index}"] = (width, width)
    return shapes | {
        "summary": (width, 2 * width),
        "depot": (outputs, width),
        "customer": (outputs, width),
    }


class Network(NamedTuple):
    backend: Backend
    weights: Weights

    def __call__(self, features: Array) -> Array:
        """(lanes, nodes, outputs) of (lanes, nodes, FEATURES). The first output is the logit of a visit."""
        xp, relu = self.backend.xp, self.backend.relu
        places = features[..., X : Y + 1]
        near, region = self._neighbourhoods(places)
        hidden = self._layer("embed", relu(self._layer("read", features[..., X:])))
        index = 0
        while f"send{index}_weight" in self.weights:
            hidden = hidden + self._round(index, hidden, places, near, region)
            index += 1
        whole = xp.concatenate([hidden[:, :1], hidden.mean(axis=1, keepdims=True)], axis=-1)
        depot = self._layer("depot", relu(self._layer("summary", whole)))
        return xp.concatenate([depot, self._layer("customer", hidden)[:, 1:]], axis=1)

    def _layer(self, name: str, inputs: Array) -> Array:
        return self.backend.linear(
            inputs, self.weights[f"{name}_weight"], self.weights[f"{name}_bias"]
        )

    def _neighbourhoods(self, places: Array) -> tuple[Array, Array]:
        """(lanes, nodes, nodes) Weights that fall with distance: within a few stops, and within a part of the map."""
        xp, nodes = self.backend.xp, places.shape[1]
        x, y = places[..., 0], places[..., 1]
        distances = xp.sqrt((x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2)
        near = xp.exp((distances * (-1.5 * nodes**0.5)).clip(min=-_FAINTEST)) * (
            1 - xp.eye(nodes, dtype=x.dtype)
        )
        region = xp.exp((distances * -3.0).clip(min=-_FAINTEST))
        return near, region / region.sum(axis=-1, keepdims=True)

    def _round(self, index: int, hidden: Array, places: Array, near: Array, region: Array) -> Array:
        xp = self.backend.xp
        guess = self.backend.sigmoid(self._layer("customer", hidden)[:, 1:, :1])
        visited = xp.concatenate([xp.ones_like(guess[:, :1]), guess + 1e-3], axis=1)
        sent = self._layer(f"send{index}", hidden)
        to_near, to_region, to_all = (
            sent[..., at * _MESSAGE : (at + 1) * _MESSAGE] for at in range(3)
        )
        crowd = near.sum(axis=-1, keepdims=True)
        around = near @ xp.concatenate([visited, visited * places, to_near], axis=-1)
        company = around[..., :1]
        # A stop is cheap if visited ones are close, and cheaper still if it lies between them.
        off_centre = ((around[..., 1:3] / company - places) ** 2).sum(
            axis=-1, keepdims=True
        ) * places.shape[1]
        clues = [xp.log(company) / 3, xp.log(crowd) / 3, xp.log1p(off_centre), region @ visited]
        heard = xp.concatenate(
            [hidden, around[..., 3:] / crowd, region @ to_region, *clues], axis=-1
        )
        pooled = [hidden.mean(axis=1), (visited * hidden).mean(axis=1), xp.amax(to_all, axis=1)]
        whole = self._layer(f"whole{index}", xp.concatenate(pooled, axis=-1))[:, None]
        return self._layer(
            f"update{index}", self.backend.relu(self._layer(f"receive{index}", heard) + whole)
        )
