"""A page for people, apart from its medium: `workbook` makes it a sheet, `web_page` a section."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

PageCell = str | float
PageRow = dict[str, PageCell]


class PageColumn(NamedTuple):
    """A column of a page's table.

    Attributes:
        key: Its key in each row's cells.
        heading: Its heading.
        kind: `text` is the user's, and may wrap. A `label` is ours, in a short line or two. The
            `amount` is what the reader acts on, and a `figure` any other number. A `blank` is there
            to write in.
    """

    key: str
    heading: str
    kind: Literal["text", "label", "amount", "figure", "blank"]


class PageGroup(NamedTuple):
    """Some rows of a table, such as a trip's stops, with a heading above and a closing row."""

    rows: Sequence[PageRow]
    heading: str = ""
    closing: PageRow | None = None


@dataclass(frozen=True, kw_only=True)
class Page:
    """One sheet of paper, or more if its table is long.

    Attributes:
        name: A short name, for a sheet's tab.
        title: The heading.
        date: The plan's date in words, if it has one.
        facts: Totals, by their labels.
        warnings: Sentences that must not be missed.
        columns: The table's columns.
        groups: The table's rows. There is no table if there are none.
        notes: Sentences below the table.
    """

    name: str
    title: str
    date: str
    facts: PageRow
    warnings: Sequence[str]
    columns: Sequence[PageColumn]
    groups: Sequence[PageGroup]
    notes: Sequence[str]


def cell_text(cell: PageCell) -> str:
    """A cell as it is printed."""
    return cell if isinstance(cell, str) else f"{cell:z,.{decimals(cell)}f}"


def decimals(number: float) -> int:
    """How many decimals show a number: none of an `int`, and one or two of a `float`."""
    if isinstance(number, int):
        return 0
    return 1 if round(number, 1) == round(number, 2) else 2
