"""Instances from a spec: of a built-in scenario, of a user's own, or of a suite.

They read `dsirp:customers=50,periods=20`, `package.module:function:customers=50` and
`suite:name=steady-20,instance=3`.
"""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError, IRPError
from ..instance import Instance
from ..scenarios import SCENARIOS
from ..suites import SUITE_SPEC_NAME, is_suite, suite_members
from ..utils import build, import_plug_in, parameters_of, parse_spec, require_choice

_BARE_WORD = re.compile(r"[A-Za-z][A-Za-z_-]+")
_USERS_FUNCTION = re.compile(r"\s*[A-Za-z_][\w.]*:[A-Za-z_][\w.]*\s*($|[:,])")
_NETWORK_SEED = "network_seed"


def is_scenario(source: object) -> bool:
    """Tell whether a source is meant as a spec, and not as a path.

    Args:
        source: Anything that a user gave for an instance.

    Returns:
        Whether it is text that starts with a scenario's name, with `suite`, with
        `package.module:function`, or with a bare word that is no path. The last is probably a
        mistyped name, for which `scenario_maker` has the better error.
    """
    if not isinstance(source, str) or os.path.isfile(source):
        return False
    name = _scenario_name(source)
    if name in SCENARIOS:
        return True
    looks_like_spec = _BARE_WORD.fullmatch(name) or _is_users_own(source)
    return bool(looks_like_spec) and not os.path.exists(source)


def scenario_maker(spec: str, **parameters: Any) -> Callable[..., Instance]:
    """Make a function that builds the scenario of a spec.

    Args:
        spec: A scenario's name and parameters, as `name:key=value,key=value`. The name of a user's
            own is `package.module:function`, and its module is also looked for in the current
            folder.
        **parameters: Parameters that override those of the spec.

    Returns:
        A function whose keyword arguments, such as `network_seed`, override both.

    Raises:
        InputError: If the spec is malformed or names no scenario.
    """
    if is_suite(spec):
        return partial(_build_suite_member, spec, **parameters)
    if _is_users_own(spec):
        name, in_spec = parse_spec(spec)
        _users_function(name)
        return partial(_build_users_scenario, name, **(in_spec | parameters))
    _require_built_in(spec)
    name, in_spec = parse_spec(spec)
    if ":" in name:
        raise InputError(f"Cannot read {spec!r}. Write name:key=value,key=value.")
    return partial(_build_scenario, name, **(in_spec | parameters))


def scenario_parameters(spec: str) -> list[str]:
    """List the parameters that the scenario of a spec takes.

    Args:
        spec: A scenario's name, perhaps with parameters.

    Returns:
        Their names. A suite is fixed, so it takes none beside those in its spec.

    Raises:
        InputError: If the spec names no scenario.
    """
    if is_suite(spec):
        return []
    if _is_users_own(spec):
        name, _ = parse_spec(spec)
        return list(parameters_of(_users_function(name)))
    _require_built_in(spec)
    return list(parameters_of(SCENARIOS[_scenario_name(spec)]))


def _scenario_name(spec: str) -> str:
    """Return the part of a spec before its parameters."""
    return spec.partition(":")[0].strip()


def _require_built_in(spec: str) -> None:
    """Raise `InputError` unless a spec starts with the name of a built-in scenario."""
    require_choice("scenario or file", _scenario_name(spec), [*SCENARIOS, SUITE_SPEC_NAME])


def _is_users_own(spec: str) -> bool:
    """Tell whether a spec starts with `package.module:function`."""
    drive, _ = os.path.splitdrive(spec)
    if drive or _scenario_name(spec) in (*SCENARIOS, SUITE_SPEC_NAME):
        return False
    return bool(_USERS_FUNCTION.match(spec))


def _users_function(name: str) -> Callable[..., Any]:
    """Import `package.module:function`."""
    function = import_plug_in(name, "scenario", "package.module:function")
    if not callable(function):
        raise InputError(f"{name} is not a function. Name one that returns an Instance.")
    return function


def _build_scenario(name: str, /, **parameters: Any) -> Instance:
    """Build a scenario from parameters that may still be text."""
    return build(name, SCENARIOS[name], parameters)


def _build_users_scenario(name: str, /, **parameters: Any) -> Instance:
    """Call a user's function, and make any error of its own a message."""
    function = _users_function(name)
    seed = parameters_of(function).get(_NETWORK_SEED)
    if seed is not None and seed.default is seed.empty:
        parameters = {_NETWORK_SEED: 0} | parameters
    try:
        instance = build(name, function, parameters)
    except IRPError as error:
        if seed is None and _NETWORK_SEED in parameters:
            raise InputError(
                f"{error} To give a new network for each episode, {name} must take network_seed."
            ) from None
        raise
    except Exception as error:
        raise InputError(f"The scenario {name} raised {type(error).__name__}: {error}") from error
    if not isinstance(instance, Instance):
        raise InputError(
            f"The scenario {name} returned {type(instance).__name__}. Return an irp_env.Instance."
        )
    return instance


def _build_suite_member(spec: str, /, **parameters: Any) -> Instance:
    """Build the one instance that a suite's spec names."""
    if parameters:
        raise InputError(
            f"A suite's networks are fixed, so {spec} takes neither resample nor "
            f"{', '.join(parameters)}. Leave that out: each reset draws one of its instances."
        )
    first, *others = suite_members(spec)
    if others:
        raise InputError(
            f"{spec} has {1 + len(others)} instances, and one is needed here. "
            f"Choose it, as in {first.spec}."
        )
    return first.load()
