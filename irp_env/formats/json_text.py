"""JSON files, with errors that point to a line."""

import json
from typing import Any

from .text import TextFile


def load_json(file: TextFile) -> Any:
    """The content of a JSON file."""
    try:
        return json.loads(file.text)
    except json.JSONDecodeError as error:
        message = f"{error.msg} at column {error.colno}. It may be cut off or damaged."
        raise file.error(error.lineno, message) from None
    except (RecursionError, ValueError) as error:
        raise file.error(1, f"this is not an instance: {error}.") from None


def line_of(file: TextFile, text: str) -> int:
    """The line on which `text` first stands, or 1 if it is nowhere."""
    position = max(file.text.find(text), 0)
    return file.text[:position].count("\n") + 1
