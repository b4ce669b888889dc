"""The checks of a user's arguments. Each error names the argument, and says what would do."""

import difflib
import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError, InputError
from .arrays import FloatArray

LARGEST_VALUE = 1e12
"""Beyond this, sums of whole units stop being exact."""


def as_floats(name: str, values: ArrayLike) -> FloatArray:
    """Turn numbers into an array.

    Args:
        name: How an error refers to them.
        values: A number, or a regular array of them.

    Returns:
        A read-only copy.

    Raises:
        InputError: They are something else.
    """
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        message = f"{name} must be a number or a regular array of numbers: {error}."
        raise FieldError(message, name) from None
    array.flags.writeable = False
    return array


def amounts(
    name: str, values: ArrayLike, shape: tuple[int, ...] | None = None, *, infinite: bool = False
) -> FloatArray:
    """Check numbers that are zero or more, and whose last axis runs over the customers.

    Args:
        name: How an error refers to them.
        values: The numbers.
        shape: The shape that they must have. One number, or one row, is repeated to fill it.
        infinite: Whether infinity is allowed.

    Returns:
        A read-only copy.

    Raises:
        InputError: The shape or a value is wrong. The message names the customer.
    """
    array = as_floats(name, values)
    if shape is not None and array.shape != shape:
        if array.shape != shape[len(shape) - array.ndim :]:
            raise FieldError(
                f"{name} has shape {array.shape}. Give one number, or an array of shape {shape}.",
                name,
            )
        array = as_floats(name, np.broadcast_to(array, shape))

    valid = (array >= 0) & (array <= LARGEST_VALUE)
    if infinite:
        valid |= array == np.inf
    if not valid.all():
        where = np.unravel_index(np.argmin(valid), array.shape)
        customer = int(where[-1]) + 1 if where else None
        whose = f"{name} of customer {customer}" if customer else name
        raise FieldError(
            f"{whose} is {array[where]:g}. It must be a finite number from 0 to {LARGEST_VALUE:g}.",
            name,
            customer,
        )
    return array


def number(
    name: str, value: object, low: float = 0.0, high: float = LARGEST_VALUE, *, strict: bool = False
) -> float:
    """Check one number.

    Args:
        name: How an error refers to it.
        value: The number.
        low: The least that it may be.
        high: The most.
        strict: Whether it must be above `low`.

    Returns:
        It, as a float.

    Raises:
        InputError: It is no number, or out of range.
    """
    if isinstance(value, bool) or not isinstance(value, Real):
        raise FieldError(f"{name} must be a number, not {value!r}.", name)
    if not low <= value <= high or (strict and value == low):  # type: ignore[operator]
        wanted = f"above {low:g}" if strict else f"at least {low:g}"
        if high == LARGEST_VALUE:
            wanted += " and finite"
        elif high < math.inf:
            wanted += f" and at most {high:g}"
        raise FieldError(f"{name} is {value}. It must be {wanted}.", name)
    return float(value)


def count(name: str, value: object, low: int = 1, high: int | None = None) -> int:
    """Check one whole number.

    Args:
        name: How an error refers to it.
        value: The number.
        low: The least that it may be.
        high: The most, if there is a limit.

    Returns:
        It, as a Python integer.

    Raises:
        InputError: It is no whole number, or out of range.
    """
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise FieldError(f"{name} must be a whole number, not {value!r}.", name)
    whole = int(value)
    if whole < low:
        raise FieldError(f"{name} is {whole}. It must be at least {low}.", name)
    if high is not None and whole > high:
        message = f"{name} is {whole:,}, above the limit of {high:,}. Use a smaller number."
        raise FieldError(message, name)
    return whole


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Check a word against the choices.

    Args:
        what: How an error refers to it.
        value: The word.
        choices: What it may be.

    Raises:
        InputError: It is none of them. The message lists them, and suggests the nearest.
    """
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    listing = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    raise InputError(f"Unknown {what} {value!r}.{hint} {listing}")
