"""A text file as numbered lines, so that every error can point to one."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import FieldError, InputError
from ..utils import PathLike, read_bytes, unicode_encoding

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


class Line(NamedTuple):
    """A line's number in its file, from 1, and its words."""

    number: int
    words: list[str]


class TextFile:
    """A text file, whatever its line ends, white space or Unicode encoding.

    Attributes:
        path: The path as it was given.
        stem: The file's name without its suffix.
        text: The whole text, with plain line feeds.
        lines: The lines that are not blank. There is at least one.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.stem = Path(path).stem
        self.text = _decode(read_bytes(path))
        self.lines = [
            Line(number, line.split())
            for number, line in enumerate(self.text.split("\n"), start=1)
            if line.strip()
        ]
        if not self.lines:
            raise InputError(f"{path} is empty. Check that it was saved or downloaded whole.")

    def error(self, line: int, message: str) -> InputError:
        """Make an error that names the file and a line."""
        return InputError(f"{self.path}, line {line}: {message}")

    def numbers(self, line: Line, expected: int | None = None, layout: str = "") -> list[float]:
        """Read a line of finite numbers.

        Args:
            line: One of `lines`.
            expected: How many numbers there must be, if that is known.
            layout: What those numbers are, for the error.

        Returns:
            The numbers.
        """
        for position, word in enumerate(line.words, start=1):
            if not is_number(word):
                raise self.error(
                    line.number,
                    f"value {position}, {word[:30]!r}, is not a finite number. Correct it.",
                )
        found = len(line.words)
        if expected is not None and found != expected:
            remedy = "The file may be cut off." if found < expected else "Remove the others."
            raise self.error(
                line.number, f"expected {expected} values ({layout}), but found {found}. {remedy}"
            )
        return [float(word) for word in line.words]

    def counts(self, line: Line, values: Sequence[float], what: str) -> list[int]:
        """Check that some of a line's values are whole numbers from 1, and return them so."""
        if any(value < 1 or value % 1 for value in values):
            raise self.error(line.number, f"{what} must be whole numbers from 1. Correct them.")
        return [int(value) for value in values]

    def node_lines(self, nodes: int) -> list[Line]:
        """Return the lines after the first: one for each node, numbered in order from 0 or 1."""
        lines = self.lines[1:]
        if len(lines) != nodes:
            last_or_first_extra = self.lines[min(len(lines), nodes + 1)]
            raise self.error(
                last_or_first_extra.number,
                f"the first line announces a depot and {nodes - 1} customers, but {len(lines)} "
                "lines follow it. The file may be cut off or damaged.",
            )
        depot_number = 1 if lines[0].words[0] == "1" else 0
        for node, line in enumerate(lines, start=depot_number):
            word = line.words[0]
            if not is_number(word) or float(word) != node:
                raise self.error(
                    line.number, f"expected node {node}, not {word[:30]!r}. Keep nodes in order."
                )
        return lines

    @contextmanager
    def locating(self, node_lines: Sequence[Line]) -> Iterator[None]:
        """Add the file and the line to an error about one of an instance's values."""
        try:
            yield
        except FieldError as error:
            line = self.lines[0] if error.node is None else node_lines[error.node]
            raise self.error(line.number, str(error)) from None


def is_number(word: str) -> bool:
    """Tell whether a word is a finite number, written with a decimal point if any."""
    return bool(_NUMBER.fullmatch(word)) and math.isfinite(float(word))


def _decode(content: bytes) -> str:
    """Turn a file's bytes into text with plain line feeds."""
    # Only names and comments may hold letters from a code page. A number that does is reported.
    text = content.decode(unicode_encoding(content), errors="replace")
    text = re.sub(r"\r\n?", "\n", text)
    return text.replace(_BYTE_ORDER_MARK, "").rstrip(_DOS_END_OF_FILE)
