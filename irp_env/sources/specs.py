"""Instances from a scenario's spec, such as `dsirp:customers=50,periods=20`."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError
from ..instance import Instance
from ..scenarios import SCENARIOS
from ..utils import build, parameters_of, parse_spec, require_choice

_BARE_WORD = re.compile(r"[A-Za-z][A-Za-z_-]+")


def is_scenario(source: object) -> bool:
    """Tell whether a source is meant as a scenario's spec, and not as a path.

    Args:
        source: Anything that a user gave for an instance.

    Returns:
        Whether it is text that starts with a scenario's name, or with a bare word that is no path.
        The latter is probably a mistyped name, for which `scenario_maker` has the better error.
    """
    if not isinstance(source, str) or os.path.isfile(source):
        return False
    name = _scenario_name(source)
    if name in SCENARIOS:
        return True
    return bool(_BARE_WORD.fullmatch(name)) and not os.path.exists(source)


def scenario_maker(spec: str, **parameters: Any) -> Callable[..., Instance]:
    """Make a function that builds the scenario of a spec.

    Args:
        spec: A scenario's name and parameters, as `name:key=value,key=value`.
        **parameters: Parameters that override those of the spec.

    Returns:
        A function whose keyword arguments, such as `network_seed`, override both.

    Raises:
        InputError: If the spec is malformed or names no scenario.
    """
    require_choice("scenario or file", _scenario_name(spec), SCENARIOS)
    name, in_spec = parse_spec(spec)
    if ":" in name:
        raise InputError(f"Cannot read {spec!r}. Write name:key=value,key=value.")
    return partial(_build_scenario, name, **(in_spec | parameters))


def scenario_parameters(spec: str) -> list[str]:
    """List the parameters that the scenario of a spec takes.

    Args:
        spec: A scenario's name, perhaps with parameters.

    Returns:
        Their names.

    Raises:
        InputError: If the spec names no scenario.
    """
    require_choice("scenario or file", _scenario_name(spec), SCENARIOS)
    return list(parameters_of(SCENARIOS[_scenario_name(spec)]))


def _scenario_name(spec: str) -> str:
    """Return the part of a spec before its parameters."""
    return spec.partition(":")[0].strip()


def _build_scenario(name: str, /, **parameters: Any) -> Instance:
    """Build a scenario from parameters that may still be text."""
    return build(name, SCENARIOS[name], parameters)
