"""Specs such as `reorder:alpha=0.5,rationing=lsf`, which name an agent, a scenario or a router with its parameters."""

import ast
import inspect
import itertools
import math
import re
import types
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from ..errors import InputError
from .choices import require_choice

Built = TypeVar("Built")

MAX_SWEEP = 10_000
_SWEEPABLE_WORDS = (
    "rationing",
    "demand",
    "layout",
    "router",
)  # elsewhere, a slash between words may be a path
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """The name, and the text of each parameter. A name may itself be `package.module:Class`."""
    match = re.fullmatch(
        r"([^:=,]*(?::[A-Za-z_][\w.]*(?=$|[:,]))?)[:,]?(.*)", spec.strip(), flags=re.DOTALL
    )
    assert match is not None
    name, rest = match.groups()
    parameters: dict[str, str] = {}
    # A comma that no `key=` follows is part of a value, such as a file's name.
    for item in re.split(r",(?=\s*[\w-]+\s*=)", rest.rstrip(",")) if rest else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise InputError(f"Cannot read {item!r} in {spec!r}. Write name:key=value,key=value.")
        if key in parameters:
            raise InputError(f"{spec!r} sets {key} twice. To try several values, write {key}=a/b.")
        parameters[key] = value
    return name.strip(), parameters


def expand_sweep(spec: str) -> list[str]:
    """Each point of the grid that `alpha=0.25/0.5` describes. A spec with no sweep comes back as typed."""
    name, parameters = parse_spec(spec)
    axes = [
        [f"{key}={value}" for value in _alternatives(key, text)] for key, text in parameters.items()
    ]
    points = math.prod(map(len, axes))
    if points > MAX_SWEEP:
        raise InputError(
            f"{spec!r} expands to {points:,} points, above the limit of {MAX_SWEEP:,}. Use fewer values."
        )
    return (
        [spec]
        if points == 1
        else [f"{name}:{','.join(point)}" for point in itertools.product(*axes)]
    )


def parameters_of(maker: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The parameters of a function or class that can be given by name."""
    everything = inspect.signature(maker).parameters
    return {
        name: p
        for name, p in everything.items()
        if p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)
    }


def build(name: str, maker: Callable[..., Built], parameters: Mapping[str, Any]) -> Built:
    """Call `maker`, with any text among the parameters converted to the type that its signature asks for."""
    known = parameters_of(maker)
    takes_any = any(p.kind == p.VAR_KEYWORD for p in inspect.signature(maker).parameters.values())
    try:
        hints = get_type_hints(maker.__init__ if isinstance(maker, type) else maker)  # type: ignore[misc]
    except (NameError, TypeError):  # a user's annotations need not resolve
        hints = {}
    arguments = {}
    for given, value in parameters.items():
        key = given.replace("-", "_")
        if not takes_any:
            require_choice(f"parameter of {name}:", key, known)
        arguments[key] = (
            _convert(f"{key} of {name}", value, hints.get(key, Any))
            if isinstance(value, str)
            else value
        )
    for key, parameter in known.items():
        if parameter.default is parameter.empty and key not in arguments:
            raise InputError(f"{name} needs a value for {key}. Write {name}:{key}=VALUE.")
    return maker(**arguments)


def _alternatives(key: str, text: str) -> list[str]:
    values = [value.strip() for value in text.split("/")]
    numeric = all(
        re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", value, re.IGNORECASE)
        for value in values
    )
    return (
        values if key in _SWEEPABLE_WORDS or (numeric and key not in ("file", "path")) else [text]
    )


def _convert(what: str, text: str, hint: Any) -> Any:
    kinds = get_args(hint) if get_origin(hint) in (Union, types.UnionType) else (hint,)
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    if type(None) in kinds and text.lower() == "none" and text not in words:
        return None
    if words:
        require_choice(f"{what}:", text, words)
        return text
    try:
        if bool in kinds:
            return _FLAGS[text.lower()]
        if float in kinds or int in kinds:
            return float(text) if float in kinds else int(text)
    except (KeyError, ValueError):
        expected = (
            "true or false" if bool in kinds else "a number" if float in kinds else "a whole number"
        )
        raise InputError(f"{what} must be {expected}, not {text!r}.") from None
    if hint is Any:
        try:
            return ast.literal_eval(text)
        except (ValueError, SyntaxError):
            pass
    return text
