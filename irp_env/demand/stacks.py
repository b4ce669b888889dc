"""Stacks: several models of one kind held as one, whose parameters have a first axis of lanes.

With a `GeneratorBatch`, a stack's `sample` gives each lane what its own model would have drawn.
"""

import copy
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from ..utils import FloatArray, IntArray
from .distributions import (
    Distribution,
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    UniformDemand,
)
from .protocol import DemandModel
from .series import KnownDemand, RecordedDemand, ResampledDemand, SeasonalDemand

Model = TypeVar("Model")

STACKABLE = (
    ExponentialDemand,
    GammaDemand,
    LognormalDemand,
    NormalDemand,
    PoissonDemand,
    RecordedDemand,
    ResampledDemand,
    SeasonalDemand,
    UniformDemand,
)
"""The models whose `sample` leaves leading axes alone. That of a subclass need not."""


def source_of(model: DemandModel) -> DemandModel:
    """The model that does the drawing, whether or not agents are shown its draws."""
    return source_of(model.source) if type(model) is KnownDemand else model


def model_or_stack(kind: type[Model], *parameters: FloatArray) -> Model:
    """`kind(*parameters)`, or a stack if the parameters have a first axis of lanes."""
    axes_of_one = 1 if issubclass(kind, Distribution) else 2
    if parameters[0].ndim == axes_of_one:
        return kind(*parameters)
    # The constructor checks and derives as ever, for all the lanes' customers side by side.
    lanes, *rows, customers = parameters[0].shape
    stack = kind(*(np.moveaxis(each, 0, -2).reshape(*rows, -1) for each in parameters))
    for name, values in _arrays(stack).items():
        setattr(stack, name, np.moveaxis(values.reshape(-1, lanes, customers), 1, 0))
    return stack


def stacking_key(model: DemandModel) -> Hashable:
    """A value that is equal for models that differ only in the numbers in their arrays."""
    arrays = _arrays(model)
    held = vars(copy.copy(model))  # a copy has no cached results
    return type(model), *(arrays[name].shape if name in arrays else held[name] for name in held)


def stack_of(models: Sequence[Model]) -> Model:
    """The stack of some models that have one `stacking_key`."""
    stack = copy.copy(models[0])
    for name in _arrays(stack):
        setattr(stack, name, np.stack([np.atleast_2d(getattr(each, name)) for each in models]))
    return stack


def take_from(stack: Model, positions: IntArray) -> Model:
    """The stack of the models at some positions of another."""
    taken = copy.copy(stack)
    for name, values in _arrays(stack).items():
        setattr(taken, name, values[positions])
    return taken


def _arrays(model: Any) -> dict[str, FloatArray]:
    return {name: value for name, value in vars(model).items() if isinstance(value, np.ndarray)}
