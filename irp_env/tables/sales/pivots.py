"""What a spreadsheet's pivot table does to records: totals, a title, and labels written once."""

import re

import numpy as np

from ...utils import BoolArray, IntArray
from ..cells.dates import looks_like_date, names_a_period
from ..cells.headings import heading_key, is_total, vocabulary, words_of
from ..cells.names import SiteNames
from ..cells.table import Cells, InputTable
from ..files.grid import Value
from ..files.joining import JoinedGrid
from ..measures import GOODS, unit_named
from ..notices import notify, quoted
from .kinds import names_a_kind
from .quantity_column import summed_field

_ROW_LABELS = vocabulary(
    "rowlabels zeilenbeschriftungen étiquettesdelignes etiquetasdefila etichettediriga rijlabels"
)
_TOTAL_WORDS = vocabulary("total subtotal ergebnis gesamtergebnis totale totaal eindtotaal")
# Those of pandas and LibreOffice, the row that people add, and an empty group.
_OTHER_TOTALS = ("all", "total result", "average", "(blank)", "(leer)", "(vide)")
_OTHER_SUMMARY = re.compile(
    r"(counta?|average|max|min|anzahl|mittelwert|nombre|cuenta) (of|von|de|-) ", re.IGNORECASE
)
_UNIT_IN_TITLE = re.compile(r"[(\[]([^()\[\]]+)[)\]]|\bin ([^\s,.;:]+)")
_UNFILTERED = ("(all)", "(multiple items)", "(alle)", "(tous)", "- all -")
_FEWEST_BLANK_LABELS = 0.4  # as a share: fewer are more likely slips


def is_row_labels(heading: Value) -> bool:
    """Tell whether a heading is the one that a pivot table puts above its first column."""
    return heading_key(heading) in _ROW_LABELS


def is_total_label(value: Value) -> bool:
    """Tell whether a cell labels a total, such as `Grand Total` or `September Total`."""
    if is_total(value) or str(value).casefold() in _OTHER_TOTALS:
        return True
    return not _TOTAL_WORDS.isdisjoint(words_of(value))


def drop_totals(table: InputTable, names: SiteNames, *label_columns: int) -> None:
    """Leave out the rows that are labelled as totals, unless a site has that name."""
    # A pivot table heads each month's dates with a row that bears just the month's name.
    is_grouped = any(map(is_row_labels, table.headings))

    def is_label(value: Value) -> bool:
        """Tell whether a cell labels a total. `Total Station` may be a site that is misspelled."""
        if not names.is_unknown(value):
            return False
        if is_grouped and names_a_period(value) and not looks_like_date(value):
            return True
        if not is_total_label(value):
            return False
        if str(value).casefold() in _OTHER_TOTALS:
            return True
        rest = re.sub(rf"(?i)\b({'|'.join(_TOTAL_WORDS)}|grand|general|général)\b", "", str(value))
        rest = rest.strip(" :")
        return rest == value or not names.is_unknown(rest) or names_a_period(rest) or not rest

    totals = np.zeros(len(table.rows), bool)
    for column in label_columns:
        totals |= table.column(column).map(is_label, bool)
    if totals.any():
        notify(
            f"{table.name}: left out the totals, from {table.grid.row_name(table.rows[totals][0])}."
        )
        table.rows = table.rows[~totals]
    table.require_rows()


def title_field(table: InputTable) -> str:
    """Return what the title says of the numbers: the field that is summed, or else their unit."""
    if isinstance(table.grid, JoinedGrid):
        return table.grid.title_field
    rows = [_filled_cells(table, row) for row in range(table.header_row + 1)]
    for cells in rows:
        for value in cells:
            # A pivot table has another cell beside this one, unlike a title that someone typed.
            if len(cells) > 1 and _OTHER_SUMMARY.match(value):
                raise table.header_error(
                    f"the table shows the {quoted(value)}, which is not what was sold. "
                    "Make the pivot table show the sum."
                )
            if field := summed_field(value):
                return field
    titles = " ".join(value for cells in rows[:-1] for value in cells)
    for bracketed, after_in in _UNIT_IN_TITLE.findall(titles):
        unit = unit_named(bracketed or after_in)
        if unit is not None and unit.kind in (*GOODS, "money"):
            return str(bracketed or after_in)
    return ""


def name_open_filters(table: InputTable) -> None:
    """Name a filter above a pivot table that lets several products, or types of row, through."""
    for row in range(table.header_row):
        cells = _filled_cells(table, row)
        if len(cells) == 2 and names_a_kind(cells[0]) and cells[1].casefold() in _UNFILTERED:
            notify(
                f"{table.grid.place(row)}: the pivot table adds up several kinds of "
                f"{quoted(cells[0])}. If they are not all sales from the same stock, filter it."
            )


def _filled_cells(table: InputTable, row: int) -> list[str]:
    """Return the cells of a row of the grid that are not empty."""
    return [str(value) for value in table.grid.row(row) if value != ""]


def fill_labels_down(table: InputTable, *label_columns: int) -> None:
    """Repeat a date or a name that is written only in the first row of its group."""
    for column in label_columns:
        blank = table.column(column).empty
        if blank[0] or blank.mean() < _FEWEST_BLANK_LABELS:
            continue
        notify(
            f"{table.name}: took each empty cell under {quoted(table.headings[column])} "
            "to be the same as the one above."
        )
        # The columns to its left group the rows more coarsely still.
        for outer in range(column + 1):
            empty = table.column(outer).empty
            table.grid.copy_cells(
                _rows_above(table.rows, ~empty)[empty & blank], table.rows[empty & blank], outer
            )


def split_nested_labels(table: InputTable, names: SiteNames, column: int) -> tuple[Cells, Cells]:
    """Return the dates and the sites of a column in which one kind heads groups of the other.

    The groups' own rows hold subtotals, and are left out of the table.
    """
    is_date = table.column(column).map(
        lambda value: looks_like_date(value) and names.is_unknown(value), bool
    )
    is_outer = is_date == is_date[0]
    outer = Cells(table, _rows_above(table.rows, is_outer)[~is_outer], column)
    table.rows = table.rows[~is_outer]
    table.require_rows()
    inner = table.column(column)
    return (outer, inner) if is_date[0] else (inner, outer)


def _rows_above(rows: IntArray, is_source: BoolArray) -> IntArray:
    """Return for each row the nearest one, itself or above it, that is a source."""
    return rows[np.maximum.accumulate(np.where(is_source, np.arange(len(rows)), 0))]
