"""Rows of cells from any source. Each distinct value is stored, and later parsed, only once."""

import datetime
import itertools
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..utils import IntArray

MAX_CELLS = 30_000_000

Value = str | float
"""Text, or a fraction that its source stored as a number, so that its decimal mark is beyond doubt."""


class Grid:
    """Rows may differ in length. Code 0 is the empty cell. `separator` is that of a text file."""

    def __init__(
        self, name: str, values: Iterable[Value], codes: Any, lengths: Any, separator: str = ""
    ) -> None:
        self.name, self.separator = name, separator
        self.values = [
            value.strip(" \t\r\n\0\x1a\xa0\ufeff") if isinstance(value, str) else value
            for value in values
        ]
        filled = np.array([value != "" for value in self.values])
        self._codes = np.append(np.asarray(codes, np.int32), np.int32(0))
        self._codes *= filled[self._codes]
        self.lengths = np.asarray(lengths, np.int64)
        self._starts = np.cumsum(self.lengths) - self.lengths
        self._filled_before = np.append(np.int32(0), np.cumsum(self._codes != 0, dtype=np.int32))

    @classmethod
    def from_rows(cls, name: str, rows: Iterable[Sequence[Value]], separator: str = "") -> Self:
        numbering = _numbering()
        codes, lengths = array("i"), array("i")
        for row in rows:
            codes.extend(map(numbering.__getitem__, row))
            lengths.append(len(row))
            if len(codes) > MAX_CELLS or len(lengths) > MAX_CELLS:
                raise _too_large(name)
        return cls(name, numbering, codes, lengths, separator)

    @classmethod
    def from_frame(cls, name: str, frame: Any) -> Self:
        """The headings are row 1, as in a spreadsheet. An index that is more than row numbers is a column."""
        if frame.size > MAX_CELLS:
            raise _too_large(name)
        columns = list(frame.items())
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
            columns = [(level.name, level) for level in levels] + columns
        numbering = _numbering()
        codes = np.zeros((len(frame) + 1, len(columns)), np.int32)
        for index, (heading, column) in enumerate(columns):
            try:
                which, distinct = column.factorize()
            except TypeError:  # cells that hold lists
                which, distinct = column.map(str).factorize()
            codes[0, index] = numbering[
                as_value(heading[-1] if isinstance(heading, tuple) else heading)
            ]
            codes[1:, index] = np.array([*(numbering[as_value(value)] for value in distinct), 0])[
                which
            ]
        return cls(name, numbering, codes.ravel(), np.full(len(codes), len(columns)))

    def __len__(self) -> int:
        return len(self.lengths)

    def row(self, row: int) -> list[Value]:
        return [
            self.values[code]
            for code in self._codes[self._starts[row] :][: self.lengths[row]].tolist()
        ]

    def codes(self, rows: IntArray | int, columns: IntArray | int) -> NDArray[np.int32]:
        """The codes of the cells, broadcast together. Those past the end of their row are empty."""
        return self._codes[np.where(columns < self.lengths[rows], self._starts[rows] + columns, -1)]

    def filled(self, first_column: int = 0) -> IntArray:
        """(rows,) How many cells are not empty, from a column on."""
        first = self._starts + np.minimum(self.lengths, first_column)
        return self._filled_before[self._starts + self.lengths] - self._filled_before[first]


def as_value(cell: object) -> Value:
    """A workbook's or a data frame's cell, spelled as a text file would have it."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, bool | np.bool_ | Integral):
        return str(cell)
    if isinstance(cell, Real | Decimal):
        number = float(str(cell) if isinstance(cell, np.float32) else cell)
        return "" if number != number else str(int(number)) if number.is_integer() else number
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(getattr(cell, "start_time", cell))  # a pandas period stands for its first day


def _numbering() -> defaultdict[Value, int]:
    return defaultdict(itertools.count(1).__next__, {"": 0})


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} has more than the limit of {MAX_CELLS:,} cells. Remove old rows or unused columns."
    )
