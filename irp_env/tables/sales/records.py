"""The table of demand, as dated records of sales."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import BoolArray, FloatArray, IntArray
from ..cells.dates import DateOrder, iso_date, read_dates
from ..cells.names import SiteNames
from ..cells.numbers import DecimalMark
from ..cells.table import Cells, InputTable
from ..cells.unit_labels import move_units_to_header
from ..files.joining import JoinedGrid
from ..measures import KNOWN_CONVERSIONS, Conversions, Unit
from ..notices import notify
from .choices import NO_CHOICES, SalesChoices
from .columns import column_called
from .kinds import refuse_mixed_kinds
from .layout import SalesCells, header_shape, locate
from .quantity_column import holds_amounts
from .repeats import Sales, find_copies
from .sheets import check_sheets
from .stray_dates import name_misplaced_dates, name_thin_last_day, refuse_stray_dates
from .units import find_unit_column, read_sold
from .unknown_sites import leave_out_unknown

_TIME_IN_DATE = re.compile(r":|^\d{5}[.,]")  # on the clock, or as a spreadsheet's fraction of a day


class SalesRecords(NamedTuple):
    """Arrays with an entry for each record.

    Attributes:
        days: Day numbers.
        customers: Customers, numbered from 0.
        quantities: What was sold. A return is negative.
        unit: The quantities' unit, if the table names one.
    """

    days: IntArray
    customers: IntArray
    quantities: FloatArray
    unit: Unit | None = None


def read_records(
    table: InputTable,
    names: SiteNames,
    *,
    decimal: DecimalMark | None,
    date_order: DateOrder | None,
    choices: SalesChoices = NO_CHOICES,
    stock_unit: Unit | None = None,
    conversions: Conversions = KNOWN_CONVERSIONS,
) -> SalesRecords:
    """Read and check the table of demand. A blank quantity is no record.

    Args:
        table: The table.
        names: The sites' names.
        decimal: The decimal mark of ambiguous numbers.
        date_order: The order of day, month and year in ambiguous dates.
        choices: What the user has said of the table's meaning.
        stock_unit: The unit of the sites' stocks, if it is known, which helps to choose a column.
        conversions: How units convert.

    Returns:
        The records, in the table's own unit.

    Raises:
        InputError: If a cell is bad, or the table could be read in two ways.
    """
    if header_shape(table.headings, names)[0] != "date columns":
        move_units_to_header(table, conversions)
    cells = locate(table, names, choices, stock_unit, conversions)
    if isinstance(table.grid, JoinedGrid) and cells.quantities.columns.ndim == 1:
        table.grid.require_column(int(cells.quantities.columns[0]))
    nodes = names.nodes(cells.sites)
    days = read_dates(cells.dates, date_order)
    unit_column = find_unit_column(cells, conversions)
    quantities, sales_unit = read_sold(
        cells,
        names,
        unit_column=unit_column,
        decimal=decimal,
        conversions=conversions,
    )
    recorded = ~np.isnan(quantities)
    sold = recorded & (quantities != 0)
    if days.all():
        _check_kinds(cells, choices, unit_column, days, np.where(sold, quantities, 0))
    leave_out_unknown(cells.sites, nodes, days, sold, names, choices.ignore_site)
    cells.quantities.reject_first(
        (nodes == 0) & sold,
        "is a sale at the depot. Remove it, or list the shop there as a customer.",
    )
    table.raise_faults()

    recorded &= nodes > 0
    sold &= recorded
    if not recorded.any():
        raise InputError(f"{table.name} has no quantities. Fill some in.")
    if not choices.keep_dates:
        _check_dates(cells, days, nodes, recorded)

    last_listed_day = days.max()
    days, nodes, quantities = np.broadcast_arrays(days, nodes, quantities)
    sales = Sales(cells.quantities.rows[sold], days[sold], nodes[sold], quantities[sold])
    check_sheets(table.grid, *sales)
    if not choices.keep_dates:
        name_thin_last_day(table, sales)
    details = [*cells.other_columns, *_columns_with_times(cells.dates)]
    recorded[sold] = ~find_copies(table, sales, details, choices.repeats)

    records = SalesRecords(days[recorded], nodes[recorded] - 1, quantities[recorded], sales_unit)
    if last_listed_day > records.days.max():
        notify(
            f"{table.name}: the records end on {iso_date(records.days.max())}, as the later dates, "
            f"up to {iso_date(last_listed_day)}, have no quantities."
        )
    return records


def _columns_with_times(dates: Cells) -> list[int]:
    """Return the column of dates if it has times of day too, which tell two equal sales apart."""
    is_column = dates.rows.ndim == 1 and np.array_equal(dates.rows, dates.table.rows)
    has_times = any(_TIME_IN_DATE.search(str(value)) for value in dates.distinct)
    return [int(dates.columns.flat[0])] if is_column and has_times else []


def _check_kinds(
    cells: SalesCells,
    choices: SalesChoices,
    unit_column: int | None,
    days: IntArray,
    quantities: FloatArray,
) -> None:
    """Refuse rows of several kinds, unless the user has chosen among them or adds them up."""
    table = cells.quantities.table
    added = [column_called(table, label, "--add-up") for label in choices.add_up]
    settled = [*cells.selected_columns, *added]
    columns = [
        column
        for column in cells.other_columns
        if column not in (*settled, unit_column) and not holds_amounts(table, column)
    ]
    if not columns:
        return

    totals = quantities.reshape(len(table.rows), -1).sum(axis=1)
    refuse_mixed_kinds(
        table,
        columns,
        settled=settled,
        sites=cells.by_row(cells.sites.value_index + 1),
        days=cells.by_row(days),
        signs=np.sign(totals).astype(np.int64),
    )


def _check_dates(cells: SalesCells, days: IntArray, nodes: IntArray, recorded: BoolArray) -> None:
    """Look for mistyped dates among those that have a quantity."""
    if recorded.ndim == 1:
        refuse_stray_dates(cells.dates, days, recorded)
        name_misplaced_dates(cells.dates, days, np.maximum(nodes, 0))
    elif days.ndim == 2:
        refuse_stray_dates(cells.dates, days, np.asarray(recorded.any(axis=1, keepdims=True)))
        name_misplaced_dates(cells.dates, days, np.zeros_like(days))
    else:
        refuse_stray_dates(cells.dates, days, np.asarray(recorded.any(axis=0)))
