"""The array library that a policy computes with: NumPy to act, and torch to learn."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

Array = Any
"""An array of NumPy, or a tensor of torch."""

Weights = Mapping[str, Array]
"""The arrays `<layer>_weight` and `<layer>_bias` of each of a network's layers."""


class Backend(NamedTuple):
    """An array library, and the few functions that the two libraries do not spell alike.

    Attributes:
        xp: The module, `numpy` or `torch`.
        linear: A dense layer, given its inputs, weight and bias.
        relu: The rectifier.
        sigmoid: The logistic function.
        stop_gradient: Gives the same values, as a constant through which no gradient flows.
    """

    xp: ModuleType
    linear: Callable[..., Array]
    relu: Callable[[Array], Array]
    sigmoid: Callable[[Array], Array]
    stop_gradient: Callable[[Array], Array]


def sigmoid(values: Array) -> Array:
    """The logistic function of a NumPy array, in a form that cannot overflow."""
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _linear(inputs: Array, weight: Array, bias: Array) -> Array:
    """A dense layer. One product of matrices is quicker than a product for each environment."""
    rows = inputs.reshape(-1, inputs.shape[-1])
    return (rows @ weight.T + bias).reshape(*inputs.shape[:-1], -1)


NUMPY = Backend(
    xp=np,
    linear=_linear,
    relu=lambda values: np.maximum(values, 0),
    sigmoid=sigmoid,
    stop_gradient=lambda values: values,
)
