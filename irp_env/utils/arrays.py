"""Array types, the tolerance of comparisons, and rounding that allows for it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
"""An array of real numbers, in double precision."""

IntArray = NDArray[np.int64]
"""An array of whole numbers."""

BoolArray = NDArray[np.bool_]
"""An array of truth values."""

Records = NDArray[Any]
"""A structured array, or one of its rows."""

TOLERANCE = 1e-6
"""Quantities and times this close are equal, so that a vehicle filled exactly is feasible."""


def round_half_up(values: ArrayLike) -> FloatArray:
    """Round to whole numbers, with halves going up even if floating point has them a hair short.

    Args:
        values: Any numbers.

    Returns:
        The rounded numbers, as floats.
    """
    return np.floor(np.asarray(values, dtype=np.float64) + (0.5 + TOLERANCE))


def round_down(values: ArrayLike) -> FloatArray:
    """Round down, but never from a hair short of a whole number.

    Args:
        values: Any numbers.

    Returns:
        The rounded numbers, as floats.
    """
    return np.floor(np.asarray(values, dtype=np.float64) + TOLERANCE)


def record_type(fields: list[tuple[str, str]]) -> np.dtype[Any]:
    """Define a NumPy record whose fields can be read as attributes, in Python as in kernels.

    Args:
        fields: The name and the type of each, such as `("load", "f8")`.

    Returns:
        The data type of an array of such records.
    """
    return np.dtype((np.record, fields))
