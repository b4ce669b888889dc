"""Grids from text files, whatever separates their cells."""

import csv
import io
import itertools
from collections.abc import Iterator

from ...errors import InputError
from .grid import HEADER_ROWS, Grid, HeaderScore, best_header

_SEPARATORS = ",;\t|"
_SAMPLE_CHARACTERS = 1_000_000


def read_delimited(name: str, text: str, score: HeaderScore) -> Grid:
    """Split a text at the separator under which the best header appears."""
    text = text.replace("\0", "")
    present = [separator for separator in _SEPARATORS if separator in text] or [_SEPARATORS[0]]
    separator = max(present, key=lambda separator: _rank_separator(text, separator, score))
    try:
        return Grid.from_rows(name, _rows(text, separator, strict=True), separator)
    except csv.Error:
        return Grid.from_rows(name, _loosely_quoted_rows(name, text, separator), separator)


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    """Split a text into rows of cells, lazily."""
    # A StringIO would hold four bytes for each character.
    content = io.BytesIO(text.encode("utf-8", "surrogatepass"))
    lines = io.TextIOWrapper(content, "utf-8", "surrogatepass", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rank_separator(text: str, separator: str, score: HeaderScore) -> tuple[float, int]:
    """Return the score and the width of the best header that a separator gives."""
    try:
        rows = list(itertools.islice(_rows(text, separator), HEADER_ROWS))
    except csv.Error:  # an open quote, which is reported later, must not hide the header above it
        lines = text[:_SAMPLE_CHARACTERS].splitlines()[:HEADER_ROWS]
        rows = [line.split(separator) for line in lines]
    index, best_score = best_header(rows, score)
    header = [rows[index]] if best_score else rows
    return best_score, max(map(len, header), default=0)


def _loosely_quoted_rows(name: str, text: str, separator: str) -> Iterator[list[str]]:
    """Yield the rows of a text whose quotation marks break the rules of CSV.

    Text after a closing mark is harmless. A mark that is left open would swallow the rows below, so
    here a cell may not span lines.
    """
    row_number = 1
    try:
        for row in _rows(text, separator):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise _open_quote(name, row_number)
            yield row
            row_number += 1
    except csv.Error:
        raise _open_quote(name, row_number) from None


def _open_quote(name: str, row_number: int) -> InputError:
    """Make the error for a quotation mark that is never closed."""
    return InputError(
        f'{name}, row {row_number}: a quotation mark (") is not closed, or a cell is too long. '
        "Close it or remove it."
    )
