"""Writing a table that a spreadsheet opens as it is, with no text run as a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..utils import PathLike, atomic_path, check_output, require_choice, write_text

Row = Sequence[str | float | None]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def inert(text: str) -> str:
    """Text for a CSV file: an apostrophe keeps a spreadsheet from running it."""
    return "'" * text.lstrip("'").startswith(_FORMULA_STARTS) + text


def from_inert(text: str) -> str:
    """The text that `inert` was given."""
    return text[1:] if inert(text[1:]) == text else text


def check_table_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    check_output(path, inputs)
    require_choice("suffix for a table", Path(path).suffix.lower(), (".csv", ".xlsx"))


def write_table(path: PathLike, rows: Sequence[Row]) -> None:
    """Write CSV or xlsx, as the suffix says, whole or not at all. The first row is the header."""
    check_table_path(path)
    if Path(path).suffix.lower() == ".xlsx":
        return _write_workbook(path, rows)
    text = io.StringIO()
    csv.writer(text).writerows(
        [inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    write_text(
        path, "\ufeff" + text.getvalue()
    )  # without the mark, Excel takes UTF-8 for a code page


def _write_workbook(path: PathLike, rows: Sequence[Row]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    for row in rows:
        sheet.append(
            [ILLEGAL_CHARACTERS_RE.sub("", cell) if isinstance(cell, str) else cell for cell in row]
        )
    for column in sheet.columns:
        column[0].font = Font(bold=True)
        sheet.column_dimensions[column[0].column_letter].width = min(
            max(len(str(c.value)) for c in column) + 2, 60
        )
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"
    sheet.freeze_panes = "A2"
    with atomic_path(path) as temporary:
        book.save(temporary)
