"""One grid from the tables on several sheets."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from ...utils import IntArray
from .grid import MAX_CELLS, Grid, new_codebook, too_large


class JoinedGrid(Grid):
    """The rows of several sheets below one header, which has each of their headings once.

    Args:
        name: How messages refer to the workbook.
        parts: By each sheet's title: its grid, its header's row, and the rows that hold data.
        is_chosen: Whether the user named these sheets.

    Attributes:
        titles: The sheets' titles.
    """

    def __init__(
        self, name: str, parts: Mapping[str, tuple[Grid, int, IntArray]], *, is_chosen: bool
    ) -> None:
        self.titles = list(parts)
        self.is_chosen = is_chosen
        sizes = [len(rows) for _, _, rows in parts.values()]
        self._sheets = np.append(0, np.repeat(np.arange(len(parts)), sizes))
        first_header = next(iter(parts.values()))[1]
        self._own_rows = np.concatenate([[first_header], *(part[2] for part in parts.values())])

        positions: dict[tuple[str, int], int] = {}
        for grid, header_row, _ in parts.values():
            for key in _heading_keys(grid, header_row):
                positions.setdefault(key, len(positions))
        if len(self._sheets) * len(positions) > MAX_CELLS:
            raise too_large(name)

        codebook = new_codebook()
        codes = np.zeros((len(self._sheets), len(positions)), np.int32)
        start = 1
        for grid, header_row, rows in parts.values():
            recoded = np.array([codebook[value] for value in grid.values])
            columns = [positions[key] for key in _heading_keys(grid, header_row)]
            own_columns = np.arange(len(columns))
            codes[0, columns] = recoded[grid.codes(header_row, own_columns)]
            codes[start : start + len(rows), columns] = recoded[
                grid.codes(rows[:, None], own_columns)
            ]
            start += len(rows)
        super().__init__(name, codebook, codes.ravel(), np.full(len(codes), len(positions)))

    def sheet_of(self, rows: IntArray) -> IntArray:
        """Return the sheet that each row came from, as an index of `titles`."""
        return self._sheets[rows]

    def row_name(self, row: int) -> str:
        """Return how messages refer to a row: by its sheet, and its number there."""
        return f"sheet {self.titles[self._sheets[row]]}, row {self._own_rows[row] + 1}"


def _heading_keys(grid: Grid, header_row: int) -> Iterator[tuple[str, int]]:
    """Yield each heading without its case, and how many times it has been in the header so far."""
    uses: Counter[str] = Counter()
    for heading in grid.row(header_row):
        key = " ".join(str(heading).casefold().split())
        uses[key] += 1
        yield key, uses[key]
