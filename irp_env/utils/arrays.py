"""Array types, and the checks that turn a user's numbers into them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import FieldError

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Records = NDArray[Any]  # a structured array, or one of its rows

TOLERANCE = 1e-6
"""Quantities and times that differ by less than this are equal, so that a vehicle filled exactly is feasible."""

LARGEST_VALUE = 1e12
"""Beyond this, sums of whole units stop being exact."""


def as_floats(name: str, values: ArrayLike) -> FloatArray:
    """A read-only copy of `values`."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise FieldError(
            f"{name} must be a number or a regular array of numbers: {error}.", name
        ) from None
    array.flags.writeable = False
    return array


def amounts(
    name: str, values: ArrayLike, shape: tuple[int, ...] | None = None, *, infinite: bool = False
) -> FloatArray:
    """A read-only array of numbers that are zero or more, whose last axis runs over the customers.

    A single number, or a single row, is repeated to fill `shape`.
    """
    array = as_floats(name, values)
    if shape is not None and array.shape != shape:
        if array.shape != shape[len(shape) - array.ndim :]:
            raise FieldError(
                f"{name} has shape {array.shape}. Give one number, or an array of shape {shape}.",
                name,
            )
        array = as_floats(name, np.broadcast_to(array, shape))
    valid = (array >= 0) & ((array <= LARGEST_VALUE) | (infinite & (array == np.inf)))
    if not valid.all():
        where = np.unravel_index(np.argmin(valid), array.shape)
        node = int(where[-1]) + 1 if where else None
        owner = f" of customer {node}" if node else ""
        raise FieldError(
            f"{name}{owner} is {array[where]:g}. It must be a finite number from 0 to {LARGEST_VALUE:g}.",
            name,
            node,
        )
    return array


def number(
    name: str, value: object, low: float = 0.0, high: float = LARGEST_VALUE, *, strict: bool = False
) -> float:
    """`value` as a float from `low` to `high`. With `strict`, it may not equal `low`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise FieldError(f"{name} must be a number, not {value!r}.", name)
    if not low <= value <= high or (strict and value == low):  # type: ignore[operator]
        lower = f"above {low:g}" if strict else f"at least {low:g}"
        upper = (
            ""
            if high == math.inf
            else " and finite"
            if high == LARGEST_VALUE
            else f" and at most {high:g}"
        )
        raise FieldError(f"{name} is {value}. It must be {lower}{upper}.", name)
    return float(value)


def count(name: str, value: object, low: int = 1, high: int | None = None) -> int:
    """`value` as a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise FieldError(f"{name} must be a whole number, not {value!r}.", name)
    whole = int(value)
    if whole < low:
        raise FieldError(f"{name} is {whole}. It must be at least {low}.", name)
    if high is not None and whole > high:
        raise FieldError(
            f"{name} is {whole:,}, above the limit of {high:,}. Use a smaller number.", name
        )
    return whole


def round_half_up(values: ArrayLike) -> FloatArray:
    """Round to whole numbers, with halves going up even where floating point has them a hair short."""
    return np.floor(np.asarray(values, dtype=np.float64) + (0.5 + TOLERANCE))
