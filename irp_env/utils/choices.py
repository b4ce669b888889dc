"""The check of a value against a list of choices."""

import difflib
from collections.abc import Collection

from ..errors import InputError


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raise an `InputError` that lists the choices, unless `value` is one of them."""
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    listing = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    raise InputError(f"Unknown {what} {value!r}.{hint} {listing}")
