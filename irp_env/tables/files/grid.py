"""Rows of cells from any source. Each distinct value is stored, and later parsed, only once."""

import datetime
import itertools
import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from ...utils import IntArray

MAX_CELLS = 30_000_000

HEADER_ROWS = 50
"""The header is looked for in this many rows."""

EMPTY_CODE = 0

Value = str | float
"""Text, or a fraction that its source stored as a number, and so has no doubtful decimal mark."""

HeaderScore = Callable[[Sequence[Value]], float]
"""How much a row looks like the header: 1 or more if it will do, and less if it lacks headings."""

_BATCH_ROWS = 256  # a loop over single rows would take most of the time of reading
_PADDING = " \t\r\n\0\x1a\xa0\ufeff"


class Grid:
    """Rows of cells, which may differ in length. A cell is stored as a code: an index of `values`.

    Attributes:
        name: How messages refer to the source.
        separator: What separates the cells of a text file. Other sources have none.
        values: The distinct values, without their padding. The first is the empty cell.
        lengths: (rows,) How many cells each row has.
    """

    def __init__(
        self,
        name: str,
        values: Iterable[Value],
        codes: ArrayLike,
        lengths: ArrayLike,
        separator: str = "",
    ) -> None:
        self.name = name
        self.separator = separator
        self.values = [_without_padding(value) for value in values]
        self.lengths = np.asarray(lengths, np.int64)
        self._row_starts = np.cumsum(self.lengths) - self.lengths

        # All rows lie end to end. One more empty cell stands for those past the end of any row.
        self._codes = np.append(np.asarray(codes, np.int32), np.int32(EMPTY_CODE))
        is_blank = np.array([value == "" for value in self.values])
        self._codes[is_blank[self._codes]] = EMPTY_CODE

        filled_so_far = np.cumsum(self._codes != EMPTY_CODE, dtype=np.int32)
        self._filled_before = np.append(np.int32(0), filled_so_far)

    @classmethod
    def from_rows(cls, name: str, rows: Iterable[Sequence[Value]], separator: str = "") -> Self:
        """Make a grid from rows as they are read, without holding them all."""
        codebook = new_codebook()
        codes = array("i")
        lengths = array("i")
        unread = iter(rows)
        while batch := list(itertools.islice(unread, _BATCH_ROWS)):
            codes.fromlist(list(map(codebook.__getitem__, itertools.chain.from_iterable(batch))))
            lengths.fromlist(list(map(len, batch)))
            if len(codes) > MAX_CELLS or len(lengths) > MAX_CELLS:
                raise too_large(name)
        return cls(name, codebook, codes, lengths, separator)

    def __len__(self) -> int:
        return len(self.lengths)

    def row(self, row: int) -> list[Value]:
        """Return the values of a row, counted from 0."""
        start = self._row_starts[row]
        codes = self._codes[start : start + self.lengths[row]]
        return [self.values[code] for code in codes.tolist()]

    def row_name(self, row: int) -> str:
        """Return how messages refer to a row, within the source."""
        return f"row {row + 1}"

    def place(self, row: int) -> str:
        """Return how messages refer to the source and a row of it."""
        return f"{self.name}, {self.row_name(row)}"

    def copy_cells(self, from_rows: IntArray, to_rows: IntArray, column: int) -> None:
        """Copy a column's cells from some rows to others, if those are long enough."""
        fits = column < self.lengths[to_rows]
        self._codes[self._row_starts[to_rows[fits]] + column] = self.codes(from_rows[fits], column)

    def rewrite(self, rows: IntArray, columns: IntArray, value: Value) -> None:
        """Put another value in some cells that are filled."""
        self._codes[self._row_starts[rows] + columns] = len(self.values)
        self.values.append(value)

    def codes(self, rows: IntArray | int, columns: IntArray | int) -> NDArray[np.int32]:
        """Return the codes of cells, broadcast together. Those past their row's end are empty."""
        within_row = columns < self.lengths[rows]
        return self._codes[np.where(within_row, self._row_starts[rows] + columns, -1)]

    def count_filled(self, first_column: int = 0) -> IntArray:
        """Count in each row the cells that are not empty, from a column on."""
        starts = self._row_starts + np.minimum(self.lengths, first_column)
        ends = self._row_starts + self.lengths
        return self._filled_before[ends] - self._filled_before[starts]


def best_header(rows: Iterable[Sequence[Value]], score: HeaderScore) -> tuple[int, float]:
    """Return the index and the score of the first row that is likeliest as a header."""
    best = (0, 0.0)
    for index, row in enumerate(itertools.islice(rows, HEADER_ROWS)):
        row_score = score(row)
        if row_score > best[1]:
            best = (index, row_score)
        if row_score == math.inf:
            break
    return best


def new_codebook() -> defaultdict[Value, int]:
    """Make a mapping that gives each new value the next code."""
    return defaultdict(itertools.count(EMPTY_CODE + 1).__next__, {"": EMPTY_CODE})


def too_large(name: str) -> InputError:
    """Make the error for a source with more than `MAX_CELLS`."""
    return InputError(
        f"{name} has more than the limit of {MAX_CELLS:,} cells. Remove old rows or unused columns."
    )


def as_value(cell: object) -> Value:
    """Spell a workbook's or a data frame's cell as a text file would have it."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool | np.bool_ | Integral):
        return str(cell)
    if isinstance(cell, np.float32):
        # By way of its text, 0.1 stays 0.1 and does not become 0.10000000149.
        return _number_as_value(float(str(cell)))
    if isinstance(cell, Real | Decimal):
        return _number_as_value(float(cell))
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours}:{minutes:02}:{seconds:02}"
    return str(getattr(cell, "start_time", cell))  # a pandas period stands for its first day


def _number_as_value(number: float) -> Value:
    """Keep a fraction as it is. A whole number becomes text, because it may be a site's name."""
    if math.isnan(number):
        return ""
    return str(int(number)) if number.is_integer() else number


def _without_padding(value: Value) -> Value:
    """Strip white space and stray marks from the ends of a text."""
    return value.strip(_PADDING) if isinstance(value, str) else value
