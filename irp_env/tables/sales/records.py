"""The table of demand, as dated records of sales.

It has one of three shapes, each with a function that finds its cells:

- a row for each record, with a date, a name and a quantity (`_locate_long`);
- a row for each date, and a column for each customer (`_locate_customer_columns`);
- a row for each customer, and a column for each date (`_locate_date_columns`).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, IntArray
from ..cells.dates import DateOrder, iso_date, looks_like_date, read_dates
from ..cells.headings import NAME_HEADINGS, fields_in, is_total
from ..cells.names import UNKNOWN, SiteNames
from ..cells.numbers import DecimalMark, read_numbers
from ..cells.table import Cells, InputTable
from ..files.grid import Value
from ..notices import listed, notify

_HEADINGS = {
    "date": (
        "day",
        "week",
        "period",
        "datum",
        "salesdate",
        "timestamp",
        "weekof",
        "weekstart",
        "weekstarting",
    ),
    "name": NAME_HEADINGS,
    "quantity": (
        "qty",
        "demand",
        "sales",
        "sold",
        "units",
        "unitssold",
        "quantitysold",
        "amount",
        "volume",
    ),
}
_LONGEST_GAP = 180  # days without any record, beyond which a date is more likely mistyped
_HEADINGS_TRIED_AS_DATES = 20
_VALUES_TRIED_AS_DATES = 5


class SalesRecords(NamedTuple):
    """Arrays with an entry for each record.

    Attributes:
        days: Day numbers.
        customers: Customers, numbered from 0.
        quantities: What was sold. A return is negative.
    """

    days: IntArray
    customers: IntArray
    quantities: FloatArray


class _SalesCells(NamedTuple):
    """Where a table holds each part of its records, in shapes that broadcast together."""

    dates: Cells
    sites: Cells
    quantities: Cells


def score_sales_header(row: Sequence[Value], names: SiteNames) -> float:
    """Score a row as the header of any of the three shapes."""
    fields = _header_fields(row, names)
    if len(fields) == len(_HEADINGS):
        return np.inf

    first_cells = row[:_HEADINGS_TRIED_AS_DATES]
    dates = sum(looks_like_date(cell) and names.is_unknown(cell) for cell in first_cells)
    if dates:  # a row of data, unless it heads a column of names and several of dates
        return dates if dates > 1 and fields == {"name"} else 0

    partial_score = len(fields) / 10
    if "name" in fields:
        return partial_score
    return names.count_in(row) + partial_score


def read_records(
    table: InputTable,
    names: SiteNames,
    *,
    decimal: DecimalMark | None,
    date_order: DateOrder | None,
) -> SalesRecords:
    """Read and check the table of demand. A blank quantity is no record."""
    cells = _locate(table, names)
    nodes = names.nodes(cells.sites)
    names.reject_unknown(cells.sites, nodes == UNKNOWN)
    days = read_dates(cells.dates, date_order)
    quantities = read_numbers(cells.quantities, decimal)
    recorded = ~np.isnan(quantities)
    cells.quantities.reject_first(
        (nodes == 0) & recorded & (quantities != 0),
        "is a sale at the depot. Remove it, or list the shop there as a customer.",
    )
    table.raise_faults()
    _refuse_stray_dates(cells.dates, days)

    days, nodes, quantities = np.broadcast_arrays(days, nodes, quantities)
    kept = recorded & (nodes > 0)
    if not kept.any():
        raise InputError(f"{table.name} has no quantities. Fill some in.")
    return SalesRecords(days[kept], nodes[kept] - 1, quantities[kept])


def _header_fields(row: Sequence[Value], names: SiteNames) -> set[str]:
    """Return the fields that a row has headings for."""
    fields = fields_in(row, _HEADINGS)
    if len(fields) == len(_HEADINGS):
        return fields
    # In a wide table, a customer called Store does not head a column of names.
    return fields_in([cell for cell in row if names.is_unknown(cell)], _HEADINGS)


def _locate(table: InputTable, names: SiteNames) -> _SalesCells:
    """Find the cells of the records, by the shape that the header shows."""
    fields = _header_fields(table.headings, names)
    is_wide = len(fields) < len(_HEADINGS) and score_sales_header(table.headings, names) >= 1
    if not is_wide:
        return _locate_long(table, names)
    if "name" in fields:
        return _locate_date_columns(table, names)
    return _locate_customer_columns(table, names)


def _locate_long(table: InputTable, names: SiteNames) -> _SalesCells:
    """Find the cells of a table with a row for each record."""
    columns = table.find_columns(_HEADINGS)
    absent = [field for field in _HEADINGS if field not in columns]
    if absent:
        remedy = (
            "Give the columns date, name and quantity, "
            "or a date and a column named after each customer."
        )
        raise table.missing_columns_error(absent, remedy, taken=columns.values())
    _drop_totals(table, names, columns["date"], columns["name"])
    return _SalesCells(
        dates=table.column(columns["date"]),
        sites=table.column(columns["name"]),
        quantities=table.column(columns["quantity"]),
    )


def _locate_customer_columns(table: InputTable, names: SiteNames) -> _SalesCells:
    """Find the cells of a table with a column for each customer."""
    nodes = np.array([names.node(heading) for heading in table.headings])
    other_columns = np.flatnonzero(nodes == UNKNOWN).tolist()
    date_column = _find_date_column(table, other_columns)
    _drop_totals(table, names, date_column)
    other_columns = [column for column in other_columns if column != date_column]
    _report_other_columns(table, names, other_columns)

    site_columns = np.flatnonzero(nodes != UNKNOWN)
    site_nodes = nodes[site_columns]
    sites = table.header_cells(site_columns)
    sites.reject(np.bincount(site_nodes)[site_nodes] > 1, "heads several columns. Keep one.")
    return _SalesCells(table.block(date_column), sites, table.block(site_columns))


def _locate_date_columns(table: InputTable, names: SiteNames) -> _SalesCells:
    """Find the cells of a table with a column for each date."""
    name_column = table.find_columns({"name": NAME_HEADINGS})["name"]
    _drop_totals(table, names, name_column)
    # Any heading with a digit is meant as a date, so that a mistyped one is reported.
    has_digit = [any(map(str.isdigit, str(heading))) for heading in table.headings]
    date_columns = np.flatnonzero(has_digit)
    return _SalesCells(
        dates=table.header_cells(date_columns),
        sites=table.block(name_column),
        quantities=table.block(date_columns),
    )


def _find_date_column(table: InputTable, candidates: Sequence[int]) -> int:
    """Return the column headed as the date, or else the first candidate that holds dates."""
    headed = table.find_columns({"date": _HEADINGS["date"]})
    if headed:
        return headed["date"]
    for column in candidates:
        if any(map(looks_like_date, table.column(column).distinct[:_VALUES_TRIED_AS_DATES])):
            return column
    raise table.missing_columns_error(["date"])


def _report_other_columns(table: InputTable, names: SiteNames, columns: Sequence[int]) -> None:
    """Name the columns that are no site's, and leave them out.

    If some customer has no column, one that holds numbers is probably that customer's, misspelled.
    """
    headings = table.headings
    columns = [
        column for column in columns if headings[column] != "" and not is_total(headings[column])
    ]
    if not columns:
        return
    customers_without_column = set(range(1, len(names))) - set(map(names.node, headings))
    if customers_without_column:
        holds_numbers = np.array([_holds_numbers(table.column(column)) for column in columns])
        names.reject_unknown(table.header_cells(np.array(columns)), holds_numbers)
        table.raise_faults()
    left_out = listed([headings[column] for column in columns])
    notify(f"{table.name}: left out {left_out}, not among the sites.")


def _holds_numbers(cells: Cells) -> bool:
    """Tell whether any of the cells starts with a digit."""
    return any(str(value)[:1].isdigit() for value in cells.distinct)


def _drop_totals(table: InputTable, names: SiteNames, *label_columns: int) -> None:
    """Leave out the rows that are labelled as totals, unless a site has that name."""
    totals = np.zeros(len(table.rows), bool)
    for column in label_columns:
        labels = table.column(column)
        totals |= labels.map(lambda value: is_total(value) and names.is_unknown(value), bool)
    if totals.any():
        notify(f"{table.name}: left out the totals, from row {table.rows[totals][0] + 1}.")
        table.rows = table.rows[~totals]
    table.require_rows()


def _refuse_stray_dates(dates: Cells, days: IntArray) -> None:
    """Raise an error for the dates on the emptier side of a long gap."""
    distinct = np.unique(days)
    gaps = np.diff(distinct)
    if gaps.max(initial=0) <= _LONGEST_GAP:
        return
    before = distinct[gaps.argmax()]
    after = distinct[gaps.argmax() + 1]
    strays = min(days <= before, days >= after, key=np.count_nonzero)
    dates.reject(
        strays,
        f"is cut off from the rest, with no record from {iso_date(before)} to {iso_date(after)}. "
        "Correct the date, or remove the older records.",
    )
    dates.table.raise_faults()
