"""Text tables, whatever separates their cells."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from ..errors import InputError
from .grid import Grid, Value

HEADER_ROWS = 50
"""The header is looked for in this many rows."""

HeaderScore = Callable[[Sequence[Value]], float]
"""How much a row looks like the header: 1 or more if it will do, and less if it only has some of the headings."""

_SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def read_delimited(name: str, text: str, score: HeaderScore) -> Grid:
    """Split the text at the separator under which a header appears."""
    text = text.replace("\0", "")
    separator = max(_SEPARATORS, key=lambda separator: _best_score(text, separator, score))
    try:
        return Grid.from_rows(name, _reader(text, separator, strict=True), separator)
    except csv.Error:
        return Grid.from_rows(name, _loosely_quoted_rows(name, text, separator), separator)


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = map(re.Match.group, _LINE.finditer(text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _best_score(text: str, separator: str, score: HeaderScore) -> tuple[float, int]:
    try:
        rows = list(itertools.islice(_reader(text, separator), HEADER_ROWS))
    except csv.Error:  # an open quote, which is reported later, must not hide the header above it
        rows = [line.split(separator) for line in text[:1_000_000].splitlines()[:HEADER_ROWS]]
    return max(((score(row), len(row)) for row in rows), default=(0, 0))


def _loosely_quoted_rows(name: str, text: str, separator: str) -> Iterator[list[str]]:
    """Text after a closing quote is harmless, but a quote that is left open would swallow the rows below."""
    rows = 0
    try:
        for row in _reader(text, separator):
            if any("\n" in cell or "\r" in cell for cell in row):
                break
            rows += 1
            yield row
        else:
            return
    except csv.Error:
        pass
    raise InputError(
        f'{name}, row {rows + 1}: a quotation mark (") is not closed, or a cell is too long. Close it or remove it.'
    )
