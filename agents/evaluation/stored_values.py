"""Checks of what a JSON file holds, whose messages say in plain words what is wrong."""

import json
import math
import reprlib
from collections.abc import Mapping
from typing import Any

from irp_env import InputError
from irp_env.utils import unicode_encoding

_KIND_NAMES = {
    float: "a number",
    int: "a whole number",
    str: "text",
    bool: "true or false",
    list: "a list",
    dict: "named values in braces",
}


def parse_json(raw: bytes) -> Any:
    """The content of a JSON file. An `InputError` has a clause that says where it goes wrong."""
    try:
        text = raw.decode(unicode_encoding(raw))
        return json.loads(text)
    except UnicodeDecodeError:
        raise InputError("it was not saved as UTF-8") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is cut off or damaged at {place}") from None
    except (ValueError, RecursionError):
        raise InputError("it holds a number too long or a list too deep to be read") from None


def checked_values(
    content: object,
    owner: str,
    required: Mapping[str, type],
    optional: Mapping[str, type] | None = None,
) -> dict[str, Any]:
    """The known keys of a JSON object, if each has a value of its type.

    An `InputError` has a clause about `owner`, such as "a run has no 'cost'".
    """
    if not isinstance(content, Mapping):
        raise InputError(f"{owner} is {_shown(content)} in place of {_KIND_NAMES[dict]}")
    for key in required:
        if key not in content:
            raise InputError(f"{owner} has no {key!r}")
    given = {key: kind for key, kind in (optional or {}).items() if content.get(key) is not None}
    kinds = {**required, **given}
    for key, kind in kinds.items():
        if not _is_kind(content[key], kind):
            value = _shown(content[key])
            raise InputError(f"the {key!r} of {owner} is {value} in place of {_KIND_NAMES[kind]}")
    return {key: content[key] for key in kinds}


def _is_kind(value: object, kind: type) -> bool:
    """Whether a value is of a type. A `float` is any finite number."""
    if kind is float:
        return isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    if kind is list:
        return isinstance(value, list | tuple)
    return isinstance(value, kind)


def _shown(value: object) -> str:
    """A value as a message shows it."""
    return "empty" if value is None else reprlib.repr(value)
