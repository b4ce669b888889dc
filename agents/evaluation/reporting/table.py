"""A table of results, which prints itself."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

Cell = str | int | float | None
"""A value in a `Table`."""

DASH = "–"
"""Stands for a figure that does not exist."""

_SIGNS = "+-−±[<>≤≥ "
_COLUMN_GAP = 2
_LEFT_TO_RIGHT_MARK = "\u200e"
_LONGEST_UNWRAPPED_HEADING = 8


@dataclass(frozen=True)
class Table:
    """Rows of figures under a title.

    Attributes:
        title: Shown above the table.
        columns: The headings.
        rows: Floats are shown to two decimals and `None` as a dash. Give text for any other format.
        notes: Sentences shown below the table.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def text_rows(self) -> list[list[str]]:
        """The rows as they are shown."""
        return [[_format(cell) for cell in row] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds figures, and so is aligned to the right.

        Args:
            column: Its index. The first column holds labels, even if they are numbers.

        Returns:
            True if every cell is a figure, a dash or empty.
        """
        return column > 0 and all(_is_figure(_format(row[column])) for row in self.rows)

    def print(self, console: Console | None = None) -> None:
        """Print the table. Names are never read as markup, and figures are never cut to fit.

        Args:
            console: Where to print. By default, standard output.
        """
        console = console or Console(highlight=False)
        rows = self.text_rows()
        widths = [
            _column_width(heading, [row[index] for row in rows])
            for index, heading in enumerate(self.columns)
        ]
        table = RichTable(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
            width=sum(widths) + _COLUMN_GAP * (len(widths) - 1),
        )
        for index, heading in enumerate(self.columns):
            table.add_column(
                Text(heading),
                justify="right" if self.is_numeric(index) else "left",
                width=widths[index],
            )
        for row in rows:
            table.add_row(*(Text(_kept_in_place(cell)) for cell in row))
        console.print(Text(self.title, style="bold"))
        console.print(table, crop=False)
        for note in self.notes:
            console.print(Text(note))
        console.print()


def _kept_in_place(cell: str) -> str:
    """End a cell in Arabic or Hebrew, or a terminal would show the next figures in reverse."""
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in cell):
        return cell + _LEFT_TO_RIGHT_MARK
    return cell


def _column_width(heading: str, cells: Sequence[str]) -> int:
    """Enough for every cell. A long heading wraps to about two lines, but never within a word."""
    unbreakable = max(Text(text).cell_len for text in [*heading.split(), *cells, " "])
    if len(heading) <= _LONGEST_UNWRAPPED_HEADING:
        return max(unbreakable, len(heading))
    return max(unbreakable, (len(heading) + 3) // 2)


def _is_figure(text: str) -> bool:
    """Whether a cell's text is a number with any sign before it, a dash, or nothing."""
    first = text.lstrip(_SIGNS)[:1]
    return first.isdigit() or first in ("", DASH)


def _format(cell: Cell) -> str:
    """A cell as it is shown."""
    if cell is None:
        return DASH
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Integral):
        return f"{cell:,}"
    if isinstance(cell, Real):
        return f"{cell:z,.2f}"
    return str(cell)
