"""Specs, which name an agent, a scenario or a router with its parameters.

A spec reads `reorder:alpha=0.5,rationing=lsf`. A sweep gives several values: `alpha=0.25/0.5`.
"""

import ast
import inspect
import itertools
import math
import re
import types
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from ..errors import InputError
from .checks import require_choice

Built = TypeVar("Built")

MAX_SWEEP = 10_000

_SPEC = re.compile(
    r"""
    (?P<name> [^:=,]* (?: :[A-Za-z_][\w.]* (?=$|[:,]) )? )  # name, or package.module:Class
    [:,]?
    (?P<parameters> .* )
    """,
    re.VERBOSE | re.DOTALL,
)
# A comma that no `key=` follows is part of a value, such as a file's name.
_NEXT_PARAMETER = re.compile(r",(?=\s*[\w-]+\s*=)")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)

_SWEEPABLE_WORDS = ("rationing", "demand", "layout", "router")  # elsewhere, a/b may be a path
_PATHS = ("file", "path")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """Split a spec into its parts.

    Args:
        spec: Such as `reorder:alpha=0.5`. The name may itself be `package.module:Class`.

    Returns:
        The name, and the text of each parameter.

    Raises:
        InputError: A parameter has no value, or is set twice.
    """
    match = _SPEC.fullmatch(spec.strip())
    assert match is not None  # every part of the pattern is optional
    items = _NEXT_PARAMETER.split(match["parameters"].rstrip(",")) if match["parameters"] else []
    parameters: dict[str, str] = {}
    for item in items:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise InputError(f"Cannot read {item!r} in {spec!r}. Write name:key=value,key=value.")
        if key in parameters:
            raise InputError(f"{spec!r} sets {key} twice. To try several values, write {key}=a/b.")
        parameters[key] = value
    return match["name"].strip(), parameters


def expand_sweep(spec: str) -> list[str]:
    """List the specs that a sweep stands for.

    Args:
        spec: Such as `reorder:alpha=0.25/0.5`.

    Returns:
        A spec for each point of the grid. One with no sweep comes back as typed.

    Raises:
        InputError: The spec cannot be read, or has too many points.
    """
    name, parameters = parse_spec(spec)
    axes = []
    for key, text in parameters.items():
        axes.append([f"{key}={value}" for value in _alternatives(key, text)])
    points = math.prod(map(len, axes))
    if points > MAX_SWEEP:
        raise InputError(
            f"{spec!r} expands to {points:,} points, above the limit of {MAX_SWEEP:,}. "
            "Use fewer values."
        )
    if points == 1:
        return [spec]
    return [f"{name}:{','.join(point)}" for point in itertools.product(*axes)]


def parameters_of(maker: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The parameters that a spec can set.

    Args:
        maker: A function or a class.

    Returns:
        Those of its parameters that can be given by name.
    """
    by_name = (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = inspect.signature(maker).parameters
    return {name: parameter for name, parameter in parameters.items() if parameter.kind in by_name}


def build(name: str, maker: Callable[..., Built], parameters: Mapping[str, Any]) -> Built:
    """Make what a spec names.

    Args:
        name: How an error refers to it.
        maker: The function or class to call.
        parameters: Its arguments. Text is converted to the type that its signature asks for.

    Returns:
        What `maker` returns.

    Raises:
        InputError: A parameter is unknown, missing or of a wrong type.
    """
    return maker(**converted_arguments(name, maker, parameters))


def converted_arguments(
    name: str, maker: Callable[..., Any], parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """The keyword arguments with which `build` calls `maker`."""
    known = parameters_of(maker)
    kinds = {parameter.kind for parameter in inspect.signature(maker).parameters.values()}
    hints = _type_hints(maker)
    arguments = {}
    for given, value in parameters.items():
        key = given.replace("-", "_")
        if inspect.Parameter.VAR_KEYWORD not in kinds:
            require_choice(f"parameter of {name}:", key, known)
        if isinstance(value, str):
            value = _convert(f"{key} of {name}", value, hints.get(key, Any))
        arguments[key] = value
    for key, parameter in known.items():
        if parameter.default is parameter.empty and key not in arguments:
            raise InputError(f"{name} needs a value for {key}. Write {name}:{key}=VALUE.")
    return arguments


def _alternatives(key: str, text: str) -> list[str]:
    """The values between the slashes, unless the text may be a path."""
    values = [value.strip() for value in text.split("/")]
    are_numbers = key not in _PATHS and all(map(_NUMBER.fullmatch, values))
    return values if are_numbers or key in _SWEEPABLE_WORDS else [text]


def _type_hints(maker: Any) -> dict[str, Any]:
    try:
        return get_type_hints(maker.__init__ if inspect.isclass(maker) else maker)
    except (NameError, TypeError):  # a user's annotations need not resolve
        return {}


def _convert(what: str, text: str, hint: Any) -> Any:
    """The value that `text` stands for, in a parameter with the annotation `hint`."""
    is_union = get_origin(hint) in (Union, types.UnionType)
    kinds = get_args(hint) if is_union else (hint,)
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    if types.NoneType in kinds and text.lower() == "none" and text not in words:
        return None
    if words:
        require_choice(f"{what}:", text, words)
        return text

    readers: list[tuple[type, Callable[[str], Any], str]] = [
        (bool, lambda flag: _FLAGS[flag.lower()], "true or false"),
        (float, float, "a number"),
        (int, int, "a whole number"),
    ]
    for kind, read, expected in readers:
        if kind in kinds:
            try:
                return read(text)
            except (KeyError, ValueError):
                raise InputError(f"{what} must be {expected}, not {text!r}.") from None

    if hint is Any:
        with suppress(ValueError, SyntaxError):
            return ast.literal_eval(text)
    return text
