"""Sales that go on from one sheet of a workbook to the next, such as a sheet for each month."""

import calendar
import datetime
from collections.abc import Collection
from functools import partial

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, IntArray
from ..cells.dates import lacks_year, looks_like_date, month_named, names_a_period
from ..cells.headings import vocabulary, words_of
from ..cells.names import SiteNames
from ..cells.table import InputTable
from ..files.grid import HEADER_ROWS, Grid, HeaderScore
from ..files.joining import JoinedGrid, SheetPart
from ..files.opening import TableFiles
from ..files.workbook import several_sheets_error
from ..notices import listed, notify
from .kinds import joint_codes
from .layout import column_roles, header_shape, lacks_sales, numbers_days, score_sales_header
from .pivots import is_row_labels, is_total_label, title_field
from .quantity_column import summed_field

_OTHER_RECORDS = vocabulary(
    "forecast budget plan target delivery deliveries orders returns stock levels readings"
)
_MOST_TITLES_SHOWN = 12
_CELLS_TRIED_AS_DATES = 20


def open_sales(
    files: TableFiles, names: SiteNames, kind: str = "demand", score: HeaderScore | None = None
) -> InputTable:
    """Read the table of demand, joined from all the sheets that hold a part of it."""
    score = score or partial(score_sales_header, names=names)
    grids = files.grids(kind, score)
    tables = {title: InputTable(grid, score) for title, grid in grids.items()}
    for title, table in tables.items():
        if month := month_named(title):
            _complete_dates(table, names, month)
    are_sales = kind == "demand"
    tables = _those_with_records(tables, names, are_sales=are_sales)
    is_chosen = files.are_named(tables)
    if not is_chosen:
        _name_unread_sheets(files, kind, grids)
    if len(tables) == 1:
        return next(iter(tables.values()))

    book = files.name(kind)
    shapes = {header_shape(table.headings, names)[0] for table in tables.values()}
    if len(shapes) > 1 or (not is_chosen and any(words_of(t) & _OTHER_RECORDS for t in tables)):
        raise several_sheets_error(book, kind, list(tables))
    fields = list(dict.fromkeys(filter(None, map(title_field, tables.values()))))
    if len({field.casefold() for field in fields}) > 1:
        raise InputError(
            f"{book}: the sheets' titles say that they hold {listed(fields)}. "
            "Give them all in one unit, or choose one with --sheet NAME."
        )
    parts = {}
    for title, table in tables.items():
        table.require_rows()
        roles = column_roles(table, names)
        if not are_sales:  # one sheet's amounts may be levels, and another's deliveries
            roles = {column: role for column, role in roles.items() if role in ("date", "name")}
        parts[title] = SheetPart(table.grid, table.header_row, table.rows, roles)
    field = fields[0] if fields else ""
    return InputTable(JoinedGrid(book, parts, is_chosen=is_chosen, title_field=field), score)


def check_sheets(
    grid: Grid, rows: IntArray, days: IntArray, sites: IntArray, quantities: FloatArray
) -> None:
    """Refuse joined sheets that are versions of the same sales, and name those that were read.

    The arrays have an entry for each record with a sale. A few that one sheet repeats from another
    are left to `repeats`.
    """
    if not isinstance(grid, JoinedGrid) or not len(rows):
        return
    sheets = grid.sheet_of(rows)
    if not grid.is_chosen:
        site_days = joint_codes(days, sites)
        on_sheet = joint_codes(site_days, sheets)
        first = np.unique(on_sheet, return_index=True)[1]
        totals = np.bincount(on_sheet, quantities)
        is_shared = np.bincount(site_days[first])[site_days[first]] > 1
        follows_same = np.diff(site_days[first]) == 0
        disagree = follows_same & ~np.isclose(totals[1:], totals[:-1])
        mostly_shared = 2 * np.bincount(sheets[first], is_shared) > np.bincount(sheets[first])
        if disagree.any() or mostly_shared.any():
            sharing = [grid.titles[sheet] for sheet in np.unique(sheets[first][is_shared])]
            raise InputError(
                f"{grid.name} has sales for the same sites and dates on several sheets: "
                f"{listed(sharing, _MOST_TITLES_SHOWN)}. Choose one with --sheet NAME, or give "
                "--sheet for each sheet that is to be added up."
            )
    read = [grid.titles[sheet] for sheet in np.unique(sheets)]
    notify(
        f"{grid.name}: read the sheets {listed(read, _MOST_TITLES_SHOWN)} as one table. "
        "To read fewer, give --sheet NAME for each."
    )


def _complete_dates(table: InputTable, names: SiteNames, month: datetime.date) -> None:
    """Write out the dates on a month's sheet that gives only the number of each day."""
    if numbers_days(table.headings):
        cells = table.header_cells(np.arange(len(table.headings)))
    else:
        columns = [column for column, role in column_roles(table, names).items() if role == "date"]
        if not columns:
            return
        cells = table.column(columns[0])
        filled = [str(value) for value in cells.distinct if not is_total_label(value)]
        if not all(len(value) <= len("31") for value in filled):
            return
    days_in_month = calendar.monthrange(month.year, month.month)[1]
    for index, value in enumerate(cells.distinct):
        if str(value).isdecimal() and 1 <= float(value) <= days_in_month:
            where = cells.value_index == index
            date = month.replace(day=int(value)).isoformat()
            table.grid.rewrite(cells.rows[where], cells.columns[where], date)
    table.headings = table.grid.row(table.header_row)


def _those_with_records(
    tables: dict[str, InputTable], names: SiteNames, *, are_sales: bool
) -> dict[str, InputTable]:
    """Leave out the sheets that only look like records, as long as another is left."""
    if len(tables) == 1:
        return tables
    # A summary, the distances and the months to come have the sites' names too, but no dates.
    dated = {title: table for title, table in tables.items() if _has_records(table)}
    if not dated:
        return dict([next(iter(tables.items()))])
    if not are_sales:
        return dated
    # A pivot table beside the records is made from them. A month's sheet is never passed over.
    records = {
        title: table
        for title, table in dated.items()
        if _is_dated(title) or not (lacks_sales(table, names) or _is_pivot_table(table))
    }
    return records or dated


def _is_dated(title: str) -> bool:
    """Tell whether a sheet's title names a period, as `March`, `Week 3` and `Sep 26` do."""
    return names_a_period(title) or lacks_year(title)


def _is_pivot_table(table: InputTable) -> bool:
    """Tell whether a spreadsheet made a table from other records."""
    cells = (cell for row in range(table.header_row + 1) for cell in table.grid.row(row))
    return any(is_row_labels(cell) or summed_field(cell) for cell in cells)


def _name_unread_sheets(files: TableFiles, kind: str, found: Collection[str]) -> None:
    """Name the sheets that were not read, though their titles are like those that were."""
    has_months = any(map(_is_dated, found))
    has_own_sheet = kind in [title.strip().casefold() for title in found]
    if not has_months and not has_own_sheet:
        return
    unread = [
        title
        for title in files.sheet_titles(kind)
        if title not in found
        and (_is_dated(title) if has_months else title.casefold().startswith(kind))
    ]
    if unread:
        notify(
            f"{files.name(kind)}: did not read {listed(unread, _MOST_TITLES_SHOWN)}. To read "
            "several sheets, give each a header, and name each with --sheet NAME."
        )


def _has_records(table: InputTable) -> bool:
    """Tell whether a sheet has rows below its header, and a date in that or in the first rows."""
    rows = [table.header_row, *table.rows[:HEADER_ROWS]]
    cells = (cell for row in rows for cell in table.grid.row(row)[:_CELLS_TRIED_AS_DATES])
    return len(table.rows) > 0 and any(map(looks_like_date, cells))
