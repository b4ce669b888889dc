"""Telling the user what was assumed, and the wording that notices and errors share."""

import logging
import re
from collections.abc import Sequence

_LONGEST_QUOTE = 40


def notify(message: str) -> None:
    """Log an assumption as a warning of the logger `irp_env`."""
    logging.getLogger("irp_env").warning(message)


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, as in "1 day" and "2 days"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def quoted(value: object) -> str:
    """Write a cell as a message shows it: short, and with no control character."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 1] + "…"
    return repr(text)


def flag_with(flag: str, value: str) -> str:
    """Write a flag and its value so that they can be pasted into a shell."""
    is_plain = re.fullmatch(r"[\w=.-]+", value)
    return f"{flag} {value if is_plain else repr(value)}"


def listed(values: Sequence[object], most: int = 5) -> str:
    """Quote the first values, and count the others."""
    text = ", ".join(map(quoted, values[:most]))
    if len(values) > most:
        text += f" and {len(values) - most:,} more"
    return text
