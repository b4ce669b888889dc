"""A grid with a header, whose cells can be blamed by file, row and column."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..utils import BoolArray, IntArray
from .delimited import HEADER_ROWS, HeaderScore
from .grid import Grid, Value
from .notices import counted, listed, quoted

MOST_FAULTS_SHOWN = 10

Headings = Mapping[str, Collection[str]]
"""For each field, the other headings that it goes by, as `heading_key` spells them."""

_SITE_WORDS = ("customer", "site", "shop", "store", "outlet", "client", "location")
NAME_HEADINGS = (*_SITE_WORDS, *(f"{word}name" for word in _SITE_WORDS))


def heading_key(heading: Value) -> str:
    """A heading without its case, spaces, punctuation and unit in brackets."""
    text = unicodedata.normalize("NFKC", str(heading)[:200]).casefold()
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", text)


def fields_in(row: Sequence[Value], headings: Headings) -> set[str]:
    keys = set(map(heading_key, set(row)))
    return {field for field, others in headings.items() if keys & {heading_key(field), *others}}


def is_total(value: Value) -> bool:
    return heading_key(value) in (
        "total",
        "totals",
        "grandtotal",
        "subtotal",
        "sum",
        "summe",
        "gesamt",
    )


class Table:
    """Faults are gathered by `Cells.reject` and raised together by `check`."""

    def __init__(self, grid: Grid, score: HeaderScore) -> None:
        self.grid, self.name = grid, grid.name
        filled = grid.filled()
        if not filled.any():
            raise InputError(f"{self.name} is empty. Check that it was saved whole.")
        first = int(np.argmax(filled > 0))
        self.header = max(
            range(first, min(first + HEADER_ROWS, len(grid))), key=lambda row: score(grid.row(row))
        )
        self.headings = grid.row(self.header)
        self.rows = self._body(filled)
        self._faults: dict[tuple[int, int], str] = {}
        self._unlisted = 0

    def find(self, headings: Headings, required: Iterable[str] = ()) -> dict[str, int]:
        """The column of each field that has one. A field's own name takes precedence over its other headings."""
        keys = [heading_key(heading) for heading in self.headings]
        found = {}
        for field, others in headings.items():
            columns = [column for column, key in enumerate(keys) if key == heading_key(field)]
            columns = columns or [column for column, key in enumerate(keys) if key in others]
            if len(columns) > 1:
                rivals = listed([self.headings[column] for column in columns])
                raise self.header_error(
                    f"{rivals} could each be the {field}. Head just one of them {field!r}."
                )
            if columns:
                found[field] = columns[0]
        if absent := [field for field in required if field not in found]:
            raise self.lacks(absent, taken=found.values())
        return found

    def lacks(
        self, fields: Sequence[str], remedy: str = "", taken: Collection[int] = ()
    ) -> InputError:
        spare = {
            heading_key(heading): heading
            for column, heading in enumerate(self.headings)
            if column not in taken
        }
        hints = [
            f" Is {quoted(spare[near])} meant as {field!r}?"
            for field in fields
            for near in difflib.get_close_matches(heading_key(field), spare, n=1, cutoff=0.75)
        ]
        return self.header_error(
            f"there is no column {listed(fields)} among {listed([text for text in self.headings if text], 12)}."
            f"{''.join(hints)} {remedy or 'Add or rename columns; `irp template` shows the layout.'}"
        )

    def header_error(self, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.header + 1}: {message}")

    def require_rows(self) -> None:
        """Refuse a table with nothing below its header, or with rows that have slipped out from under it."""
        if not len(self.rows):
            raise self.header_error("there are no rows below the header. Fill some in.")
        if separator := self.grid.separator:
            width = len(self.headings)
            slipped = self.rows[self.grid.filled(width)[self.rows] > 0]
            why = f"lies beyond the last heading. Put quotation marks around any cell that holds a {separator!r}."
            Cells(self, slipped, width).reject(True, why)
            self.check()

    def column(self, column: int) -> "Cells":
        return Cells(self, self.rows, column)

    def blame(self, row: int, column: int, why: str) -> None:
        value = self.grid.values[int(self.grid.codes(row, column))]
        heading = (
            self.headings[column] if column < len(self.headings) and row != self.header else ""
        )
        place = f"{self.name}, row {row + 1}, column {quoted(heading) if heading else column + 1}"
        self._faults.setdefault(
            (row, column), f"{place}: {quoted(value) if value != '' else 'the empty cell'} {why}"
        )

    def count_unlisted(self, faults: int) -> None:
        self._unlisted += faults

    def check(self) -> None:
        if not self._faults:
            return
        lines = [self._faults[place] for place in sorted(self._faults)[:MOST_FAULTS_SHOWN]]
        total = len(self._faults) + self._unlisted
        if total == 1:
            raise InputError(lines[0])
        first = f" The first {len(lines)}:" if total > len(lines) else ""
        raise InputError(
            "\n  ".join([f"{self.name} has {counted(total, 'bad cell')}.{first}", *lines])
        )

    def _body(self, filled: IntArray) -> IntArray:
        """The rows below the header, but for empty ones, comments, and the header where joined exports repeat it."""
        rows = np.flatnonzero(filled)
        rows = rows[rows > self.header]
        repeats = rows
        for column in range(len(self.headings)):
            repeats = repeats[
                self.grid.codes(repeats, column) == self.grid.codes(self.header, column)
            ]
            if not len(repeats):
                break
        lone = Cells(self, rows[filled[rows] == 1], 0)
        comments = lone.rows[lone.map(lambda value: str(value).startswith(("# ", "```")), bool)]
        return rows[~np.isin(rows, np.concatenate([repeats, comments]))]


class Cells:
    """Some of a table's cells, in the shape that their rows and columns broadcast to."""

    def __init__(self, table: Table, rows: IntArray | int, columns: IntArray | int) -> None:
        self.table = table
        self.rows, self.columns = np.broadcast_arrays(rows, columns)
        codes, which = np.unique(table.grid.codes(self.rows, self.columns), return_inverse=True)
        self.distinct = [table.grid.values[code] for code in codes.tolist()]
        self._which = which.reshape(self.rows.shape)

    @property
    def empty(self) -> BoolArray:
        return self.map(lambda value: value == "", bool)

    def map(self, function: Callable[[Value], Any], dtype: type) -> NDArray[Any]:
        """The function's result for each cell, worked out once for each distinct value."""
        return self.spread(np.array([function(value) for value in self.distinct], dtype))

    def spread(self, results: NDArray[Any]) -> NDArray[Any]:
        """From a result for each distinct value to one for each cell."""
        return results[self._which]

    def reject(self, bad: BoolArray | bool, why: str | Callable[[Value], str]) -> None:
        """Note the cells as faults. `why` goes on from the cell's value to the end of the remedy."""
        places = np.flatnonzero(np.broadcast_to(bad, self.rows.shape))
        for place in places[:MOST_FAULTS_SHOWN]:
            reason = why if isinstance(why, str) else why(self.distinct[self._which.flat[place]])
            self.table.blame(int(self.rows.flat[place]), int(self.columns.flat[place]), reason)
        self.table.count_unlisted(len(places[MOST_FAULTS_SHOWN:]))

    def reject_first(self, bad: BoolArray, why: str | Callable[[Value], str]) -> None:
        """Note one cell, for a fault that one remedy cures in all."""
        self.reject(bad & (np.cumsum(bad).reshape(bad.shape) == 1), why)
