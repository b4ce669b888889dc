"""A table with known headings that a program wrote, and that a spreadsheet may have saved again."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..utils import BoolArray, FloatArray, PathLike
from .cells.headings import fields_in, is_total
from .cells.numbers import DecimalMark, read_columns
from .cells.table import Cells, InputTable
from .files.grid import Value
from .files.opening import TableFiles
from .notices import notify


class SavedTable:
    """The columns of a CSV or xlsx file, by their headings.

    It may have any separator, encoding and decimal mark, a title, empty rows, totals and other
    columns. Bad cells are gathered, and `raise_faults` reports them by row and column.

    Args:
        path: The file.
        required: The headings that it must have.
        optional: Those that it may have.
        remedy: What a message advises if a column is missing.
        encoding: The code page of a text file that is not in Unicode. By default it is inferred.

    Raises:
        InputError: The file cannot be read, or lacks a column, or has no rows.
    """

    def __init__(
        self,
        path: PathLike,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        remedy: str,
        encoding: str | None = None,
    ) -> None:
        headings = dict.fromkeys([*required, *optional], ())

        def score(row: Sequence[Value]) -> float:
            """Score a row by the headings that it has."""
            return len(fields_in(row, headings))

        table = InputTable(TableFiles({"table": path}, encoding, ()).grid("table", score), score)
        self._table = table
        self._columns = table.find_columns(headings)
        absent = [heading for heading in required if heading not in self._columns]
        if absent:
            raise table.missing_columns_error(absent, remedy, taken=self._columns.values())
        table.require_rows()

    def __len__(self) -> int:
        return len(self._table.rows)

    def __contains__(self, heading: str) -> bool:
        return heading in self._columns

    def drop_remarks(self, headings: Collection[str]) -> None:
        """Leave out totals and footers, and say so.

        Args:
            headings: Columns that such rows leave empty, and that every other row fills.

        Raises:
            InputError: No row is left.
        """
        table = self._table
        is_remark = np.ones(len(self), bool)
        for heading in headings:
            is_remark &= self._cells(heading).map(lambda cell: cell == "" or is_total(cell), bool)
        if is_remark.any():
            first = table.rows[is_remark][0] + 1
            notify(f"{table.name}: left out totals or remarks, from row {first}.")
            table.rows = table.rows[~is_remark]
        table.require_rows()

    def texts(self, heading: str) -> list[str]:
        """Read a column as text.

        Args:
            heading: The column. If the file lacks it, every text is empty.

        Returns:
            Each row's text.
        """
        if heading not in self:
            return [""] * len(self)
        return list(self._cells(heading).map(str, object))

    def numbers(
        self, headings: Collection[str], decimal: DecimalMark | None = None
    ) -> dict[str, FloatArray]:
        """Read columns of numbers, each of which helps to settle the others' decimal mark.

        Args:
            headings: The columns. Those that the file lacks are left out.
            decimal: The decimal mark in a number like 1,234.

        Returns:
            Each column's numbers, with NaN for cells that are empty or bad.
        """
        columns = {heading: self._cells(heading) for heading in headings if heading in self}
        if self._table.grid.separator == "," and decimal is None:
            # As a program wrote them, they have a decimal point and may be of any size.
            values = [value for cells in columns.values() for value in cells.distinct]
            if all(value == "" or math.isfinite(_as_written(value)) for value in values):
                return {name: cells.map(_as_written, float) for name, cells in columns.items()}
        return read_columns(columns, decimal)

    def reject(self, heading: str, bad: Sequence[bool] | BoolArray, reason: str) -> None:
        """Note some of a column's cells as faults.

        Args:
            heading: The column.
            bad: For each row, whether its cell is wrong.
            reason: What a message says after the cell's value, with the remedy.
        """
        if np.any(bad):
            self._cells(heading).reject(np.asarray(bad), reason)

    def raise_faults(self) -> None:
        """Report the bad cells, if there are any.

        Raises:
            InputError: It lists the first of them.
        """
        self._table.raise_faults()

    def _cells(self, heading: str) -> Cells:
        return self._table.column(self._columns[heading])


def _as_written(value: Value) -> float:
    """Return a number as Python writes it, or NaN for anything else."""
    try:
        return float(value)
    except ValueError:
        return math.nan
