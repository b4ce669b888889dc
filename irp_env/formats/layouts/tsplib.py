"""The syntax of TSPLIB (Reinelt, 1991), which CVRPLIB files share.

A file is a list of entries. A specification is one line, `KEYWORD : value`. A section is a keyword
that ends in `_SECTION`, followed by lines of data. `EOF` may end the file.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import FloatArray
from ..text import Line, TextFile

_TELLING_KEYWORD = re.compile(
    r"^[^\S\n]*(DIMENSION\s*:|(NODE_COORD|DEMAND|EDGE_WEIGHT|TOUR)_SECTION)",
    re.MULTILINE | re.IGNORECASE,
)
# Before a colon any words are a keyword. Without one, only capitals or a section's name are.
_ENTRY = re.compile(
    r"(?P<keyword>[A-Za-z][\w -]*?(?= ?:)|(?i:\w+_SECTION|EOF)\b|[A-Z][A-Z_]{3,}\b)"
    r" ?:? ?(?P<value>.*)"
)


class TsplibEntry(NamedTuple):
    """A specification with its value, or a section with its lines of data."""

    line_number: int
    value: str
    data: list[Line]


def is_tsplib(file: TextFile) -> bool:
    """Tell whether a file has TSPLIB's syntax, as a CVRPLIB file does.

    Args:
        file: Any text file.

    Returns:
        Whether a line starts with a keyword that only this syntax has.
    """
    return bool(_TELLING_KEYWORD.search(file.text))


class TsplibFile:
    """A file's entries, with a record of which have been read, so that none is lost in silence.

    Attributes:
        text_file: The lines of the file.
    """

    def __init__(self, text_file: TextFile) -> None:
        self.text_file = text_file
        self._entries = _split_entries(text_file)
        self._read: set[str] = set()

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._entries

    def value(self, keyword: str, default: str = "") -> str:
        """Read a specification's value, in capitals."""
        self._read.add(keyword)
        return self._entries[keyword].value.upper() if keyword in self else default

    def data(self, section: str) -> list[Line]:
        """Read a section's lines. An absent section has none."""
        self._read.add(section)
        return self._entries[section].data if section in self else []

    def unread(self) -> list[str]:
        """Return the keywords that nothing has read, in the order of the file."""
        return [keyword for keyword in self._entries if keyword not in self._read]

    def error(self, keyword: str, message: str) -> InputError:
        """Make an error that points to a keyword's line, or to the last line if it is absent."""
        if keyword in self:
            return self.text_file.error(self._entries[keyword].line_number, message)
        return self.text_file.error(self.text_file.lines[-1].number, message)

    def by_node(
        self, section: str, nodes: int, columns: Sequence[str], *, signed: bool = True
    ) -> FloatArray:
        """Read a section that has a line for each node, in any order.

        Args:
            section: The section's keyword.
            nodes: The number of nodes, which the file numbers from 1.
            columns: What follows the node's number on each line.
            signed: Whether values may be negative.

        Returns:
            (nodes, columns) The values, in the order of the nodes' numbers.
        """
        file = self.text_file
        lines = self.data(section)
        rows: dict[float, list[float]] = {}
        for line in lines:
            node, *values = file.numbers(line, 1 + len(columns), ", ".join(["node", *columns]))
            if node % 1 or not 1 <= node <= nodes:
                raise file.error(
                    line.number,
                    f"there is no node {node:g}. Number the nodes from 1 to DIMENSION, {nodes}.",
                )
            if node in rows:
                raise file.error(line.number, f"node {node:g} is listed twice. Keep one line.")
            if not signed:
                self.refuse_negative(line, values)
            rows[node] = values

        if len(rows) < nodes:
            message = f"{section} has {len(rows)} of {nodes} nodes. The file may be cut off."
            raise file.error(lines[-1].number, message) if lines else self.error(section, message)
        return np.array([rows[node] for node in sorted(rows)])

    def refuse_negative(self, line: Line, values: Sequence[float]) -> None:
        """Raise an error if one of a line's demands or distances is negative."""
        if min(values) < 0:
            raise self.text_file.error(line.number, "a demand or distance is negative. Correct it.")


def _split_entries(file: TextFile) -> dict[str, TsplibEntry]:
    """Group the lines by keyword, leaving out comments."""
    entries: dict[str, TsplibEntry] = {}
    section: list[Line] | None = None
    ended = False
    for line in file.lines:
        if line.words[0].startswith("#"):
            continue
        match = _ENTRY.fullmatch(" ".join(line.words))
        if match is None:
            if section is None:
                raise _stray_line(file, line)
            section.append(line)
            continue

        keyword = match["keyword"].upper()
        section = None
        if keyword == "EOF":
            ended = True
            continue
        if ended:
            raise _stray_line(file, line)
        if keyword in entries and keyword != "COMMENT":
            raise file.error(line.number, f"{keyword} is given twice. Keep one.")
        entries[keyword] = TsplibEntry(line.number, match["value"], [])
        if keyword.endswith("_SECTION") or not match["value"]:
            section = entries[keyword].data
            if match["value"]:  # the data may start on the keyword's line
                section.append(Line(line.number, match["value"].split()))
    return entries


def _stray_line(file: TextFile, line: Line) -> InputError:
    """Make the error for a line that belongs to no entry."""
    text = " ".join(line.words)[:40]
    return file.error(
        line.number,
        f"{text!r} is outside every section, or after EOF. Move it, or make it a comment with #.",
    )
