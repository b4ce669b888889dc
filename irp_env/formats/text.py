"""A text file as numbered lines, so that every complaint can point to one."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import FieldError, InputError
from ..utils import PathLike, read_bytes, unicode_encoding

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class Line(NamedTuple):
    number: int
    words: list[str]


class TextFile:
    """The lines that are not blank, whatever the line ends, white space or byte-order mark."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.stem = Path(path).stem
        content = read_bytes(path)
        # Only names and comments can hold letters from a code page, and a number that does is reported.
        decoded = content.decode(unicode_encoding(content), errors="replace")
        self.text = re.sub(r"\r\n?", "\n", decoded).replace("\ufeff", "").rstrip("\x1a")
        numbered = enumerate(self.text.split("\n"), start=1)
        self.lines = [Line(number, words) for number, line in numbered if (words := line.split())]
        if not self.lines:
            raise InputError(f"{path} is empty. Check that it was saved or downloaded whole.")

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def numbers(self, line: Line, expected: int | None = None, layout: str = "") -> list[float]:
        """The line's finite numbers. `layout` says what the `expected` count of them should be."""
        for position, word in enumerate(line.words, start=1):
            if not is_number(word):
                raise self.error(
                    line.number,
                    f"value {position}, {word[:30]!r}, is not a finite number. Correct it.",
                )
        if expected is not None and len(line.words) != expected:
            raise self.error(
                line.number,
                f"expected {expected} values ({layout}), but found {len(line.words)}. The file may be cut off.",
            )
        return [float(word) for word in line.words]

    def counts(self, line: Line, values: Sequence[float], what: str) -> list[int]:
        if any(value < 1 or value % 1 for value in values):
            raise self.error(line.number, f"{what} must be whole numbers from 1. Correct them.")
        return [int(value) for value in values]

    def node_lines(self, nodes: int) -> list[Line]:
        """The lines after the first, which must be one for each node, numbered in order."""
        lines = self.lines[1:]
        if len(lines) != nodes:
            raise self.error(
                self.lines[min(len(lines), nodes + 1)].number,
                f"the first line announces a depot and {nodes - 1} customers, but {len(lines)} lines follow it. "
                "The file may be cut off or damaged.",
            )
        first = 1 if lines[0].words[0] == "1" else 0
        for node, line in enumerate(lines, start=first):
            if not is_number(line.words[0]) or float(line.words[0]) != node:
                raise self.error(
                    line.number,
                    f"expected node {node}, not {line.words[0][:30]!r}. Keep nodes in order.",
                )
        return lines

    @contextmanager
    def locating(self, node_lines: Sequence[Line]) -> Iterator[None]:
        """Add the file and line to a complaint about a value of the instance."""
        try:
            yield
        except FieldError as error:
            line = self.lines[0] if error.node is None else node_lines[error.node]
            raise self.error(line.number, str(error)) from None


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) and math.isfinite(float(word))
