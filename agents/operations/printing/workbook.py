"""A plan as a workbook: the table of stops, a sheet for each vehicle, and the customers at risk.

Every sheet for people prints one page wide, with its headings repeated on further pages.
"""

import math
import re
import unicodedata

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.worksheet import Worksheet
from rich.cells import cell_len

from irp_env.tables import set_cell, table_workbook
from irp_env.utils import PathLike, atomic_path

from ..deliveries import NextDeliveries
from ..stop_table import stop_rows
from .contents import at_risk_page, vehicle_pages
from .page import Page, PageCell, PageColumn, PageRow, cell_text, decimals

_NOT_IN_SHEET_NAMES = re.compile(r"[\\/?*:\[\]]")
_LONGEST_SHEET_NAME = 31  # in UTF-16's units
_READING_ORDERS = {"L": 0, "R": 2, "AL": 2}  # by a letter's direction; 0 is the default

# Widths are in letters, and heights in points.
_PADDING = 3
_WIDEST_TEXT = 28
_PAGE_WIDTH = 88  # a table is at least so wide, and a wider one is shrunk to fit
_LANDSCAPE_WIDTH = 170  # the most that stays legible across a page on its side
_FILL = 0.9  # of a line, before a word has to go to the next
_LINE_HEIGHT = 15
_ROW_MARGIN = 5
_TITLE_POINTS = 16
_FACT_POINTS = 12

_RULE = Side(style="thin", color="888888")
_BOX = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)
_SHADE = PatternFill("solid", fgColor="E8E8E8")


def write_workbook(plan: NextDeliveries, path: PathLike) -> None:
    """Write the workbook, whole or not at all."""
    book = table_workbook(stop_rows(plan))
    _set_up_wide_printing(book.active)
    for page in [*vehicle_pages(plan), at_risk_page(plan)]:
        _SheetWriter(book.create_sheet(_sheet_name(page.name)), page).write()
    with atomic_path(path) as temporary:
        book.save(temporary)


def _sheet_name(name: str) -> str:
    """As much of a name as a tab can hold. A vehicle's number comes first, so all stay distinct."""
    encoded = _NOT_IN_SHEET_NAMES.sub(" ", name).encode("utf-16-le")
    return encoded[: 2 * _LONGEST_SHEET_NAME].decode("utf-16-le", errors="ignore").rstrip("' ")


def _set_up_printing(sheet: Worksheet, heading_row: int | None, date: str) -> None:
    """Fit a sheet to the paper's width, and say on each page whose it is."""
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.5, bottom=0.75, footer=0.35)
    sheet.oddFooter.left.text = "&A"  # the sheet's name
    sheet.oddFooter.center.text = date
    sheet.oddFooter.right.text = "Page &P of &N"
    if heading_row is not None:
        sheet.print_title_rows = f"{heading_row}:{heading_row}"


def _set_up_wide_printing(sheet: Worksheet) -> None:
    """Spread the table of stops over enough pages, each with the vehicle, the stop and the name."""
    _set_up_printing(sheet, heading_row=1, date="")
    width = sum(column.width for column in sheet.column_dimensions.values())
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth = math.ceil(width / _LANDSCAPE_WIDTH)
    sheet.print_title_cols = "A:C"


def _column_widths(page: Page) -> list[float]:
    """Room for each column's cells and its heading's words. Text takes up the rest of the page."""
    rows = [row for group in page.groups for row in (*group.rows, group.closing or {})]
    widths: list[float] = []
    for column in page.columns:
        texts = [*column.heading.split(), *(cell_text(row.get(column.key, "")) for row in rows)]
        width = max(cell_len(line) for text in texts for line in text.splitlines()) + _PADDING
        widths.append(min(width, _WIDEST_TEXT) if column.kind == "text" else width)
    texts_at = [index for index, column in enumerate(page.columns) if column.kind == "text"]
    spare = max(_PAGE_WIDTH - sum(widths), 0)
    for index in texts_at:
        widths[index] += spare / len(texts_at)
    return widths or [_PAGE_WIDTH]


def _lines(text: str, width: float) -> int:
    """About how many lines a text wraps to. Spreadsheets do not all fit a row to its text."""
    room = width - _PADDING
    lengths = map(cell_len, text.splitlines())
    return sum(1 if length <= room else math.ceil(length / (_FILL * room)) for length in lengths)


class _SheetWriter:
    """Writes a page on an empty sheet, from the top down."""

    def __init__(self, sheet: Worksheet, page: Page) -> None:
        self._sheet = sheet
        self._page = page
        self._widths = _column_widths(page)
        self._row = 0

    def write(self) -> None:
        """Write the whole page."""
        page = self._page
        self._sheet.sheet_view.showGridLines = False
        for column, width in enumerate(self._widths, start=1):
            self._sheet.column_dimensions[get_column_letter(column)].width = width

        self._write_line(page.title, bold=True, size=_TITLE_POINTS)
        if page.date:
            self._write_line(page.date, bold=True, size=_FACT_POINTS)
        for warning in page.warnings:
            self._write_line(warning, bold=True)
        for label, value in page.facts.items():
            self._write_fact(label, value)
        self._row += 1
        heading_row = self._row + 1 if page.groups else None
        if page.groups:
            self._write_table()
            self._row += 1
        self._write_line(" ".join(page.notes))
        _set_up_printing(self._sheet, heading_row, page.date)

    def _write_table(self) -> None:
        headings: PageRow = {column.key: column.heading for column in self._page.columns}
        self._write_row(headings, bold=True)
        for group in self._page.groups:
            if group.heading:
                self._write_line(group.heading, bold=True)
                self._sheet.cell(self._row, 1).fill = _SHADE
            for row in group.rows:
                self._write_row(row)
            if group.closing is not None:
                self._write_row(group.closing, italic=True)

    def _write_line(self, text: str, *, bold: bool = False, size: int = 11) -> None:
        """Write a row of one cell across the whole table."""
        self._row += 1
        self._merge(1, len(self._widths))
        self._put(1, text, "left", bold=bold, size=size)
        scale = size / 11
        self._set_height(scale * _lines(text, sum(self._widths) / scale))

    def _write_fact(self, label: str, value: PageCell) -> None:
        """Write a label across the first columns, and its value in the next."""
        self._row += 1
        span = 1
        longest = max(map(cell_len, self._page.facts)) + _PADDING
        while sum(self._widths[:span]) < longest and span < len(self._widths) - 1:
            span += 1
        self._merge(1, span)
        self._put(1, label, "left")
        self._merge(span + 1, len(self._widths))
        self._put(span + 1, value, "left", bold=True, size=_FACT_POINTS)

    def _write_row(self, row: PageRow, *, bold: bool = False, italic: bool = False) -> None:
        self._row += 1
        lines = 1
        for index, column in enumerate(self._page.columns):
            value = row.get(column.key, "")
            is_bold = bold or column.kind == "amount"
            self._put(index + 1, value, _side(column), bold=is_bold, italic=italic)
            self._sheet.cell(self._row, index + 1).border = _BOX
            lines = max(lines, _lines(cell_text(value), self._widths[index]))
        self._set_height(lines)

    def _put(self, column: int, value: PageCell, side: str, size: int = 11, **font: bool) -> None:
        """Fill a cell of the present row."""
        cell = self._sheet.cell(self._row, column)
        set_cell(cell, value)
        if not isinstance(value, str):
            cell.number_format = f"#,##0.{'0' * decimals(value)}".rstrip(".")
        cell.font = Font(name="Calibri", size=size, **font)
        # Without the indent, stop 1 and the time 06:30 beside it read as 106:30.
        cell.alignment = Alignment(
            horizontal=side,
            vertical="center",
            wrap_text=True,
            indent=1,
            readingOrder=_reading_order(cell_text(value)),
        )

    def _merge(self, first: int, last: int) -> None:
        if last > first:
            self._sheet.merge_cells(None, self._row, first, self._row, last)

    def _set_height(self, lines: float) -> None:
        self._sheet.row_dimensions[self._row].height = _LINE_HEIGHT * lines + _ROW_MARGIN


def _reading_order(text: str) -> int:
    """That of the first letter. Left to itself, LibreOffice moves an Arabic house number."""
    directions = map(unicodedata.bidirectional, text)
    return next((_READING_ORDERS[each] for each in directions if each in _READING_ORDERS), 0)


def _side(column: PageColumn) -> str:
    """The side to which a column's cells are aligned."""
    return "right" if column.kind in ("amount", "figure") else "left"
