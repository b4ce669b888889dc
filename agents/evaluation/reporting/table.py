"""A table of results, which prints itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    """Floats are shown to two decimals and `None` as a dash. Give text for any other format."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def text_rows(self) -> list[list[str]]:
        return [[_format(cell) for cell in row] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds figures, and so is aligned to the right."""
        return column > 0 and all(
            row[column].lstrip("+-−±[<>≤≥ ")[:1] in "0123456789–" for row in self.text_rows()
        )

    def print(self, console: Console | None = None) -> None:
        """Print to standard output. Names are never read as markup, and figures are never cut short to fit."""
        console = console or Console(highlight=False)
        table = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        rows = self.text_rows()
        total = 0
        for index, name in enumerate(self.columns):
            # A heading wraps to the width of its figures.
            width = max(
                Text(text).cell_len for text in [*name.split(), *(row[index] for row in rows), " "]
            )
            width = max(width, (len(name) + 3) // 2 if len(name) > 8 else len(name))
            table.add_column(
                Text(name), justify="right" if self.is_numeric(index) else "left", width=width
            )
            total += width + 2
        for row in rows:
            table.add_row(*map(Text, row))
        console.print(Text(self.title, style="bold"))
        table.width = total - 2
        console.print(table, crop=False)
        for note in self.notes:
            console.print(Text(note))
        console.print()


def _format(cell: Cell) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Integral):
        return f"{cell:,}"
    return f"{cell:z,.2f}" if isinstance(cell, Real) else str(cell)
