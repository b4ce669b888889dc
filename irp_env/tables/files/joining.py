"""One grid from the tables on several sheets."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import IntArray
from ..notices import listed, quoted
from .grid import MAX_CELLS, Grid, new_codebook, too_large


class SheetPart(NamedTuple):
    """The part of a table that lies on one sheet.

    Attributes:
        grid: The sheet's cells.
        header_row: The row of its header.
        rows: The rows that hold data.
        roles: For some columns, what they hold. They are joined by that, whatever heads them.
    """

    grid: Grid
    header_row: int
    rows: IntArray
    roles: Mapping[int, str]


class JoinedGrid(Grid):
    """The rows of several sheets below one header, which has each of their headings once.

    Args:
        name: How messages refer to the workbook.
        parts: The parts, by their sheets' titles.
        is_chosen: Whether the user named these sheets.
        title_field: What the titles above the sheets' headers say of the numbers.

    Attributes:
        titles: The sheets' titles.
    """

    def __init__(
        self, name: str, parts: Mapping[str, SheetPart], *, is_chosen: bool, title_field: str = ""
    ) -> None:
        self.titles = list(parts)
        self.is_chosen = is_chosen
        self.title_field = title_field
        sizes = [len(part.rows) for part in parts.values()]
        self._sheets = np.append(0, np.repeat(np.arange(len(parts)), sizes))
        first_header = next(iter(parts.values())).header_row
        self._own_rows = np.concatenate([[first_header], *(part.rows for part in parts.values())])

        positions: dict[tuple[str, int], int] = {}
        self._columns = {
            title: [positions.setdefault(key, len(positions)) for key in _column_keys(part)]
            for title, part in parts.items()
        }
        if len(self._sheets) * len(positions) > MAX_CELLS:
            raise too_large(name)

        codebook = new_codebook()
        codes = np.zeros((len(self._sheets), len(positions)), np.int32)
        start = 1
        for title, (grid, header_row, rows, _) in parts.items():
            recoded = np.array([codebook[value] for value in grid.values])
            columns = self._columns[title]
            own_columns = np.arange(len(columns))
            codes[0, columns] = recoded[grid.codes(header_row, own_columns)]
            codes[start : start + len(rows), columns] = recoded[
                grid.codes(rows[:, None], own_columns)
            ]
            start += len(rows)
        super().__init__(name, codebook, codes.ravel(), np.full(len(codes), len(positions)))

    def require_column(self, column: int) -> None:
        """Refuse sheets that lack a column."""
        lacking = [title for title, columns in self._columns.items() if column not in columns]
        if lacking:
            raise InputError(
                f"{self.name}: there is no column {quoted(self.row(0)[column])} on "
                f"{listed(lacking)}. Give the sheets the same headings, or give --sheet NAME for "
                "each one that is to be read."
            )

    def sheet_of(self, rows: IntArray) -> IntArray:
        """Return the sheet that each row came from, as an index of `titles`."""
        return self._sheets[rows]

    def row_name(self, row: int) -> str:
        """Return how messages refer to a row: by its sheet, and its number there."""
        return f"sheet {self.titles[self._sheets[row]]}, row {self._own_rows[row] + 1}"


def _column_keys(part: SheetPart) -> Iterator[tuple[str, int]]:
    """Yield each column's role or caseless heading, and how many times that has occurred."""
    uses: Counter[str] = Counter()
    for column, heading in enumerate(part.grid.row(part.header_row)):
        key = part.roles.get(column, " ".join(str(heading).casefold().split()))
        uses[key] += 1
        yield key, uses[key]
