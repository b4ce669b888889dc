"""Sales that go on from one sheet of a workbook to the next, such as a sheet for each month."""

from functools import partial

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, IntArray
from ..cells.dates import looks_like_date
from ..cells.names import SiteNames
from ..cells.table import InputTable
from ..files.grid import HEADER_ROWS, Grid, HeaderScore
from ..files.joining import JoinedGrid
from ..files.opening import TableFiles
from ..files.workbook import several_sheets_error
from ..notices import listed, notify
from .columns import vocabulary, words_of
from .kinds import joint_codes
from .layout import header_shape, score_sales_header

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
    # A summary, the distances and the months to come have the sites' names too, but no dates.
    dated = {title: table for title, table in tables.items() if _has_records(table)}
    tables = dated or dict([next(iter(tables.items()))])
    if len(tables) == 1:
        return next(iter(tables.values()))

    book = files.name(kind)
    is_chosen = files.are_named(tables)
    shapes = {header_shape(table.headings, names)[0] for table in tables.values()}
    if len(shapes) > 1 or (not is_chosen and any(words_of(t) & _OTHER_RECORDS for t in tables)):
        raise several_sheets_error(book, kind, list(tables))
    for table in tables.values():
        table.require_rows()
    parts = {title: (table.grid, table.header_row, table.rows) for title, table in tables.items()}
    return InputTable(JoinedGrid(book, parts, is_chosen=is_chosen), score)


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


def _has_records(table: InputTable) -> bool:
    """Tell whether a sheet has rows below its header, and a date in that or in the first rows."""
    rows = [table.header_row, *table.rows[:HEADER_ROWS]]
    cells = (cell for row in rows for cell in table.grid.row(row)[:_CELLS_TRIED_AS_DATES])
    return len(table.rows) > 0 and any(map(looks_like_date, cells))
