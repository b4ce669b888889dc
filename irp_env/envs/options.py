"""The options of `reset`."""

from collections.abc import Collection, Mapping
from typing import Any

from ..errors import InputError
from ..utils import require_choice


def checked_options(options: Mapping[str, Any] | None, known: Collection[str]) -> Mapping[str, Any]:
    """The options, if all are among those `known`."""
    if options is None:
        return {}
    if not isinstance(options, Mapping):
        raise InputError(
            f'options must be a dictionary, such as {{"instance": 0}}, not {options!r}.'
        )
    for name in options:
        require_choice("option of reset:", name, known)
    return options
