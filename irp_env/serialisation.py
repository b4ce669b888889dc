"""An instance's fields as the content of our own JSON format, and back.

The keys are the fields of `Instance`. An array whose values are all equal is one number, and
infinity is null. A demand model is its name with its parameters, so it must be a built-in one.

Version 2 adds the working day: `fleet`, `travel_times`, `earliest_time` and `open_days`. Version
3 adds `delivery_rule`, and version 4 `presentation` and `stated_periods`. An instance is written in
the lowest version that holds it, so that earlier releases read all that they can.
"""

import dataclasses
import json
import math
from typing import Any

import numpy as np

from . import demand as models
from .errors import FieldError, InputError
from .fleet import VehicleType
from .utils import PathLike, build, parameters_of, require_choice, write_text

FORMAT = "irp-env instance"
FORMAT_VERSIONS = (1, 2, 3, 4)

_ADDED_IN = {
    "fleet": 2,
    "travel_times": 2,
    "earliest_time": 2,
    "open_days": 2,
    "delivery_rule": 3,
    "presentation": 4,
    "stated_periods": 4,
}

_MODELS: dict[str, type] = {
    "recorded": models.RecordedDemand,
    "known": models.KnownDemand,
    "seasonal": models.SeasonalDemand,
    "resampled": models.ResampledDemand,
    "normal": models.NormalDemand,
    "exponential": models.ExponentialDemand,
    "lognormal": models.LognormalDemand,
    "gamma": models.GammaDemand,
    "poisson": models.PoissonDemand,
    "uniform": models.UniformDemand,
    "lumpy": models.LumpyDemand,
    "discrete": models.DiscreteDemand,
}
_MODEL_NAMES = {kind: name for name, kind in _MODELS.items()}

# The shape of these cannot be told from the other fields, so one number cannot stand for them.
_ALWAYS_WHOLE = ("coordinates", "distance_matrix", "travel_times", "history")
_MAY_BE_INFINITE = ("due_time", "depot_stock")


def to_content(arguments: dict[str, Any]) -> dict[str, Any]:
    """The content of a file, from `Instance.arguments()`."""
    in_use = {
        "fleet": "fleet" in arguments,
        "travel_times": arguments["travel_times"].size > 0,
        "earliest_time": arguments["earliest_time"].any(),
        "open_days": not arguments["open_days"].all(),
        "delivery_rule": arguments["delivery_rule"] != "maximum-level",
        "presentation": "presentation" in arguments,
        "stated_periods": "stated_periods" in arguments,
    }
    version = max((_ADDED_IN[name] for name in in_use if in_use[name]), default=1)
    content: dict[str, Any] = {"format": FORMAT, "format_version": version}
    for name, value in arguments.items():
        if not in_use.get(name, True):
            continue
        if name == "demand":
            content[name] = _model_to_content(value)
        elif name == "fleet":
            content[name] = [_type_to_content(kind) for kind in value]
        elif name == "presentation":
            content[name] = value.to_dict()
        elif name not in _ALWAYS_WHOLE and _all_equal(value):
            content[name] = _plain(value.flat[0])
        else:
            content[name] = _plain(value)
    return content


def write_content(content: dict[str, Any], path: PathLike) -> None:
    """Write the content with a line for each key, so that an error can point to its field."""
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in content.items()
    ]
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def to_arguments(content: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `Instance`, from a file's content without its format and version."""
    arguments = dict(content)
    for name in _MAY_BE_INFINITE:
        arguments[name] = _null_as_infinity(content.get(name))
    try:
        arguments["demand"] = _model_from_content(content["demand"])
    except InputError as error:
        raise FieldError(str(error), "demand") from None
    if isinstance(content.get("fleet"), list):
        arguments["fleet"] = [_type_from_content(kind) for kind in content["fleet"]]
    return arguments


def _type_to_content(kind: VehicleType) -> dict[str, Any]:
    return {name: _plain(value) for name, value in dataclasses.asdict(kind).items()}


def _type_from_content(content: Any) -> VehicleType:
    if not isinstance(content, dict) or "capacity" not in content:
        raise FieldError('Each vehicle type needs a capacity, as in {"capacity": 200}.', "fleet")
    try:
        for name in content:
            require_choice("key of a vehicle type:", name, parameters_of(VehicleType))
    except InputError as error:
        raise FieldError(str(error), "fleet") from None
    return VehicleType(**content)


def _model_to_content(model: object) -> dict[str, Any]:
    if type(model) not in _MODEL_NAMES:
        raise InputError(
            f"A file cannot hold the demand model {type(model).__name__}. Save one draw of it "
            "instead: instance.replace(demand=instance.draw_demand(rng)).save(path)."
        )
    content: dict[str, Any] = {"model": _MODEL_NAMES[type(model)]}
    for name in parameters_of(type(model)):
        value = getattr(model, name)
        content[name] = _model_to_content(value) if name == "source" else _plain(value)
    return content


def _model_from_content(content: Any) -> Any:
    if not isinstance(content, dict):
        return content
    name = content.pop("model", None)
    require_choice("demand model", name, _MODELS)
    parameters = {key: _model_from_content(value) for key, value in content.items()}
    return build(f"{name} demand", _MODELS[name], parameters)


def _all_equal(value: object) -> bool:
    return isinstance(value, np.ndarray) and bool((value == value.flat[0]).all())


def _plain(value: Any) -> Any:
    """A value in the types that JSON has."""
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isinf(value), None, value).tolist()  # type: ignore[call-overload]
    if isinstance(value, tuple):
        return list(value)
    return None if value == math.inf else value


def _null_as_infinity(value: Any) -> Any:
    if isinstance(value, list):
        return [_null_as_infinity(item) for item in value]
    return math.inf if value is None else value
