"""Telling the user what was assumed."""

import logging
from collections.abc import Sequence

notify = logging.getLogger("irp_env").warning


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def quoted(value: object) -> str:
    """A cell as a message shows it: short, and with no control character."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(values: Sequence[object], most: int = 5) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + more
