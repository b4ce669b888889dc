"""Our own JSON format, which holds any instance whose demand model is built in.

Its keys are the fields of `Instance`. An array whose values are all equal is one number, and infinity is null.
"""

import json
import math
from typing import Any

import numpy as np

from .. import demand as models
from ..errors import FieldError, InputError
from ..instance import Instance
from ..utils import PathLike, build, parameters_of, require_choice, write_text
from .text import TextFile

FORMAT = "irp-env instance"
FORMAT_VERSION = 1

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
}
_SHAPED = (
    "coordinates",
    "distance_matrix",
    "history",
)  # their shape cannot be told from the other fields


def to_dict(instance: Instance) -> dict[str, Any]:
    content: dict[str, Any] = {"format": FORMAT, "format_version": FORMAT_VERSION}
    for name, value in instance.arguments().items():
        if isinstance(value, np.ndarray) and name not in _SHAPED and (value == value.flat[0]).all():
            value = value.flat[0]
        content[name] = _model_to_dict(value) if name == "demand" else _plain(value)
    return content


def write_json(instance: Instance, path: PathLike) -> None:
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in to_dict(instance).items()
    )
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def parse_json(file: TextFile) -> Instance:
    try:
        content = json.loads(file.text)
    except json.JSONDecodeError as error:
        raise file.error(
            error.lineno, f"{error.msg} at column {error.colno}. It may be cut off or damaged."
        ) from None
    except (RecursionError, ValueError) as error:
        raise file.error(1, f"this is not an instance: {error}.") from None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise file.error(
            1, f'this JSON has no "format": "{FORMAT}". Write instances with Instance.save.'
        )
    version = content.pop("format_version", None)
    if version != FORMAT_VERSION:
        remedy = "Upgrade irp-env" if isinstance(version, int) else "Write it as a plain number"
        message = (
            f"the format version is {version!r}, and this release reads {FORMAT_VERSION}. {remedy}."
        )
        raise file.error(_line_of(file, "format_version"), message)
    if "\ufffd" in file.text:
        raise file.error(
            file.text[: file.text.index("\ufffd")].count("\n") + 1,
            "this is not UTF-8. Save it as UTF-8.",
        )
    try:
        return _from_dict(content)
    except FieldError as error:
        raise file.error(_line_of(file, error.field), str(error)) from None
    except (InputError, TypeError) as error:
        raise InputError(f"{file.path}: {error}") from None


def _from_dict(content: dict[str, Any]) -> Instance:
    known = parameters_of(Instance)
    for name in content:
        require_choice("key", name, known)
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in content:
            raise InputError(f'The key "{name}" is missing. Add it.')
    for name in ("due_time", "depot_stock"):
        value = content.get(name)
        content[name] = (
            [_number(item) for item in value] if isinstance(value, list) else _number(value)
        )
    try:
        demand = _model_from_dict(content["demand"])
    except InputError as error:
        raise FieldError(str(error), "demand") from None
    return Instance(**content | {"demand": demand})


def _model_to_dict(model: Any) -> dict[str, Any]:
    for name, kind in _MODELS.items():
        if type(model) is kind:
            values = {key: getattr(model, key) for key in parameters_of(kind)}
            return {"model": name} | {
                k: _model_to_dict(v) if k == "source" else _plain(v) for k, v in values.items()
            }
    raise InputError(
        f"A file cannot hold the demand model {type(model).__name__}. Save one draw of it instead: "
        "instance.replace(demand=instance.draw_demand(rng)).save(path)."
    )


def _model_from_dict(content: Any) -> Any:
    if not isinstance(content, dict):
        return content
    name = content.pop("model", None)
    require_choice("demand model", name, _MODELS)
    return build(
        f"{name} demand",
        _MODELS[name],
        {key: _model_from_dict(value) for key, value in content.items()},
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return np.where(np.isinf(value), None, value).tolist()  # type: ignore[call-overload]
    return list(value) if isinstance(value, tuple) else None if value == math.inf else value


def _number(value: Any) -> Any:
    return math.inf if value is None else value


def _line_of(file: TextFile, key: str) -> int:
    return file.text[: max(file.text.find(f'"{key}"'), 0)].count("\n") + 1
