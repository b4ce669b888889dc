"""A grid with a header, whose bad cells are reported by file, row and column."""

import copy
import difflib
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...utils import BoolArray, IntArray
from ..files.grid import Grid, HeaderScore, Value, best_header
from ..notices import counted, listed, quoted
from .headings import Headings, heading_key

Reason = str | Callable[[Value], str]
"""What a message says after a bad cell's value, remedy included, or a function that gives it."""

_MOST_FAULTS_SHOWN = 10
MOST_HEADINGS_SHOWN = 12
_MISSPELLING_SIMILARITY = 0.75
_COMMENT_STARTS = ("# ", "```")
_LAYOUT_REMEDY = "Add or rename columns; `irp template` shows the layout."


class InputTable:
    """One of a user's tables: a header, and the rows below it.

    `Cells.reject` gathers bad cells and `raise_faults` reports them together, so that the user can
    mend several at a time. Rows and columns count from 0, except in messages.

    Attributes:
        grid: All the cells of the source.
        name: How messages refer to the source.
        header_row: The grid's row that scores best as a header.
        headings: The values in that row.
        rows: The grid's rows that hold data. A reader may drop or reorder them.
    """

    def __init__(self, grid: Grid, score: HeaderScore) -> None:
        self.grid = grid
        self.name = grid.name
        filled = grid.count_filled()
        if not filled.any():
            raise InputError(f"{self.name} is empty. Check that it was saved whole.")

        first_row = int(np.argmax(filled > 0))
        index, _ = best_header(map(grid.row, range(first_row, len(grid))), score)
        self.header_row = first_row + index
        self.headings = grid.row(self.header_row)
        self.rows = self._data_rows(filled)
        self._faults: dict[tuple[int, int], str] = {}
        self._unlisted_faults = 0

    def column(self, column: int) -> "Cells":
        """Return a column's cells, of shape (rows,)."""
        return Cells(self, self.rows, column)

    def block(self, columns: IntArray | int) -> "Cells":
        """Return some columns' cells, of shape (rows, columns)."""
        return Cells(self, self.rows[:, None], columns)

    def header_cells(self, columns: IntArray) -> "Cells":
        """Return the cells above some columns, of shape (columns,)."""
        return Cells(self, self.header_row, columns)

    def find_columns(self, headings: Headings, required: Iterable[str] = ()) -> dict[str, int]:
        """Return the column of each field that has one. Its own name beats its synonyms."""
        keys = [heading_key(heading) for heading in self.headings]
        found = {}
        for field, synonyms in headings.items():
            own_key = heading_key(field)
            accepted = [own_key] if own_key in keys else synonyms
            columns = [column for column, key in enumerate(keys) if key in accepted]
            if columns:
                found[field] = self.only_column(field, columns)

        absent = [field for field in required if field not in found]
        if absent:
            raise self.missing_columns_error(absent, taken=found.values())
        return found

    def only_column(self, field: str, columns: Sequence[int]) -> int:
        """Return the one column that could be a field, and refuse several."""
        if len(columns) == 1:
            return columns[0]
        rivals = [self.headings[column] for column in columns]
        remedy = f"Head just one of them {field!r}."
        if heading_key(field) in map(heading_key, rivals):
            remedy = "Keep just one of them."
        raise self.header_error(f"{listed(rivals)} could each be the {field}. {remedy}")

    def require_rows(self) -> None:
        """Refuse a table with nothing below its header, or with rows wider than the header."""
        if not len(self.rows):
            raise self.header_error("there are no rows below the header. Fill some in.")
        separator = self.grid.separator
        if not separator:
            return
        # In a text file, a separator inside a cell pushes the others under the wrong headings.
        width = len(self.headings)
        too_wide = self.rows[self.grid.count_filled(width)[self.rows] > 0]
        Cells(self, too_wide, width).reject(
            True,
            "lies beyond the last heading. "
            f"Put quotation marks around any cell that holds a {separator!r}.",
        )
        self.raise_faults()

    def header_error(self, message: str) -> InputError:
        """Make an error that points to the header."""
        return InputError(f"{self.grid.place(self.header_row)}: {message}")

    def missing_columns_error(
        self, fields: Sequence[str], remedy: str = _LAYOUT_REMEDY, taken: Collection[int] = ()
    ) -> InputError:
        """Make an error for absent fields, which suggests similar headings that are not `taken`."""
        spare = {
            heading_key(heading): heading
            for column, heading in enumerate(self.headings)
            if column not in taken
        }
        present = listed([heading for heading in self.headings if heading], MOST_HEADINGS_SHOWN)
        sentences = [f"there is no column {listed(fields)} among {present}."]
        for field in fields:
            similar = difflib.get_close_matches(
                heading_key(field), spare, n=1, cutoff=_MISSPELLING_SIMILARITY
            )
            if similar:
                sentences.append(f"Is {quoted(spare[similar[0]])} meant as {field!r}?")
        return self.header_error(" ".join([*sentences, remedy]))

    def add_fault(self, row: int, column: int, reason: str) -> None:
        """Note a bad cell. Only the first reason given for a cell is kept."""
        has_heading = (
            row != self.header_row and column < len(self.headings) and self.headings[column]
        )
        column_name = quoted(self.headings[column]) if has_heading else column + 1
        value = self.grid.values[int(self.grid.codes(row, column))]
        subject = "the empty cell" if value == "" else quoted(value)
        message = f"{self.grid.place(row)}, column {column_name}: {subject} {reason}"
        self._faults.setdefault((row, column), message)

    def add_unlisted_faults(self, faults: int) -> None:
        """Count bad cells that are too many to describe."""
        self._unlisted_faults += faults

    def raise_faults(self) -> None:
        """Raise one error that lists the first bad cells, if there are any."""
        if not self._faults:
            return
        shown = [self._faults[place] for place in sorted(self._faults)[:_MOST_FAULTS_SHOWN]]
        total = len(self._faults) + self._unlisted_faults
        if total == 1:
            raise InputError(shown[0])
        summary = f"{self.name} has {counted(total, 'bad cell')}."
        if total > len(shown):
            summary += f" The first {len(shown)}:"
        raise InputError("\n  ".join([summary, *shown]))

    def _data_rows(self, filled: IntArray) -> IntArray:
        """Return the rows below the header, but for empty ones, comments and repeated headers."""
        rows = np.flatnonzero(filled)
        rows = rows[rows > self.header_row]
        lone_cells = Cells(self, rows[filled[rows] == 1], 0)
        is_comment = lone_cells.map(lambda value: str(value).startswith(_COMMENT_STARTS), bool)
        skipped = np.concatenate([self._repeated_headers(rows), lone_cells.rows[is_comment]])
        return rows[~np.isin(rows, skipped)]

    def _repeated_headers(self, rows: IntArray) -> IntArray:
        """Return those of the rows that repeat the header, as joined exports do."""
        for column in range(len(self.headings)):
            heading_code = self.grid.codes(self.header_row, column)
            rows = rows[self.grid.codes(rows, column) == heading_code]
            if not len(rows):
                break
        return rows


class Cells:
    """Some of a table's cells, in the shape that their rows and columns broadcast to.

    Attributes:
        table: The table that they belong to.
        rows: Each cell's row in the grid.
        columns: Each cell's column.
        distinct: The values that occur among them.
        value_index: For each cell, the index of its value in `distinct`.
    """

    def __init__(self, table: InputTable, rows: IntArray | int, columns: IntArray | int) -> None:
        self.table = table
        self.rows, self.columns = np.broadcast_arrays(rows, columns)
        codes = table.grid.codes(self.rows, self.columns)
        distinct_codes, value_index = _distinct(codes, len(table.grid.values))
        self.distinct = [table.grid.values[code] for code in distinct_codes.tolist()]
        self.value_index = value_index.reshape(self.rows.shape)

    @property
    def empty(self) -> BoolArray:
        """Which cells are empty."""
        return self.map(lambda value: value == "", bool)

    def map(self, function: Callable[[Value], Any], dtype: type) -> NDArray[Any]:
        """Return a function's result for each cell, worked out once for each distinct value."""
        results: NDArray[Any] = np.array([function(value) for value in self.distinct], dtype)
        return results[self.value_index]

    def with_values(self, distinct: list[Value]) -> "Cells":
        """Return these cells with another value for each distinct one. Faults quote the old."""
        cells = copy.copy(self)
        cells.distinct = distinct
        return cells

    def reject(self, bad: BoolArray | bool, reason: Reason) -> None:
        """Note the cells that are `bad` as faults of the table."""
        places = np.flatnonzero(np.broadcast_to(bad, self.rows.shape))
        for place in places[:_MOST_FAULTS_SHOWN]:
            value = self.distinct[self.value_index.flat[place]]
            text = reason if isinstance(reason, str) else reason(value)
            self.table.add_fault(int(self.rows.flat[place]), int(self.columns.flat[place]), text)
        self.table.add_unlisted_faults(len(places[_MOST_FAULTS_SHOWN:]))

    def reject_first(self, bad: BoolArray, reason: Reason) -> None:
        """Note only the first bad cell, for a fault that one remedy cures in all."""
        first = np.zeros_like(bad)
        first.flat[np.flatnonzero(bad)[:1]] = True
        self.reject(first, reason)


def _distinct(codes: NDArray[np.int32], possible: int) -> tuple[IntArray, IntArray]:
    """Return the codes that occur, and each entry's index among them."""
    if codes.size < possible:
        distinct, index = np.unique(codes, return_inverse=True)
        return distinct.astype(np.int64), index
    occurs = np.zeros(possible, bool)  # with many cells, this is much quicker than sorting
    occurs[codes] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[codes]
