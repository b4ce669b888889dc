"""Writing a table that a spreadsheet opens as it is, with no text run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..utils import PathLike, atomic_path, check_output, require_choice, write_text

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import Cell

Row = Sequence[str | float | None]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BYTE_ORDER_MARK = "\ufeff"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_PADDING = 2
_WIDEST_COLUMN = 60


def inert(text: str) -> str:
    """Keep a spreadsheet from running a CSV file's cell as a formula.

    Args:
        text: Any text, such as a customer's name.

    Returns:
        The text, with an apostrophe in front if it starts like a formula.
    """
    # Text that looks escaped already gets another apostrophe, so that `from_inert` is exact.
    if text.lstrip("'").startswith(_FORMULA_STARTS):
        return f"'{text}"
    return text


def from_inert(text: str) -> str:
    """Undo `inert`.

    Args:
        text: What `inert` returned.

    Returns:
        The text that it was given.
    """
    without_first = text[1:]
    return without_first if inert(without_first) == text else text


def check_table_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Check, before any work is done, that a table can be written to a path.

    Args:
        path: Where the table is to go.
        inputs: Files that it must not replace.

    Raises:
        InputError: If the path cannot be written, is an input, or ends in neither .csv nor .xlsx.
    """
    check_output(path, inputs)
    require_choice("suffix for a table", Path(path).suffix.lower(), (".csv", ".xlsx"))


def write_table(path: PathLike, rows: Sequence[Row]) -> None:
    """Write a table, whole or not at all.

    Args:
        path: A .csv or .xlsx file.
        rows: The header, and then the data. `None` is an empty cell.

    Raises:
        InputError: If the path cannot be written, or has another suffix.
    """
    check_table_path(path)
    if Path(path).suffix.lower() == ".xlsx":
        with atomic_path(path) as temporary:
            table_workbook(rows).save(temporary)
    else:
        _write_csv(path, rows)


def table_workbook(rows: Sequence[Row]) -> "Workbook":
    """Put a table on a sheet, with a bold header that stays in view and columns that fit.

    Args:
        rows: The header, and then the data. `None` is an empty cell.

    Returns:
        An openpyxl workbook with that one sheet.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            set_cell(sheet.cell(row, column), value)

    for cells in sheet.columns:
        heading = cells[0]
        heading.font = Font(bold=True)
        width = max(len(str(cell.value)) for cell in cells) + _COLUMN_PADDING
        sheet.column_dimensions[heading.column_letter].width = min(width, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    return book


def set_cell(cell: "Cell", value: str | float | None) -> None:
    """Fill a workbook's cell, so that text stays text.

    Args:
        cell: An openpyxl cell.
        value: Its value. Characters that a workbook cannot hold are left out.
    """
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value = _NOT_IN_XML.sub("", value)
        cell.data_type = "s"  # text, and never a formula
        cell.number_format = "@"  # and still text after it is edited


def _write_csv(path: PathLike, rows: Sequence[Row]) -> None:
    """Write UTF-8 with a byte-order mark, without which Excel takes it for a code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in row)
    write_text(path, _BYTE_ORDER_MARK + text.getvalue())
