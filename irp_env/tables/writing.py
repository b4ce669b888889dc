"""Writing a table that a spreadsheet opens as it is, with no text run as a formula."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..utils import PathLike, atomic_path, check_output, require_choice, write_text

Row = Sequence[str | float | None]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BYTE_ORDER_MARK = "\ufeff"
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
        _write_workbook(path, rows)
    else:
        _write_csv(path, rows)


def _write_csv(path: PathLike, rows: Sequence[Row]) -> None:
    """Write UTF-8 with a byte-order mark, without which Excel takes it for a code page."""
    text = io.StringIO()
    csv.writer(text).writerows(_map_text(inert, row) for row in rows)
    write_text(path, _BYTE_ORDER_MARK + text.getvalue())


def _write_workbook(path: PathLike, rows: Sequence[Row]) -> None:
    """Write one sheet, with a bold header that stays in view and columns wide enough to read."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    for row in rows:
        sheet.append(_map_text(lambda text: ILLEGAL_CHARACTERS_RE.sub("", text), row))

    for column in sheet.columns:
        heading = column[0]
        heading.font = Font(bold=True)
        width = max(len(str(cell.value)) for cell in column) + _COLUMN_PADDING
        sheet.column_dimensions[heading.column_letter].width = min(width, _WIDEST_COLUMN)
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # text, and never a formula
                cell.number_format = "@"  # and still text after it is edited
    sheet.freeze_panes = "A2"
    with atomic_path(path) as temporary:
        book.save(temporary)


def _map_text(function: Callable[[str], str], row: Row) -> Row:
    """Apply a function to the cells of a row that hold text."""
    return [function(cell) if isinstance(cell, str) else cell for cell in row]
