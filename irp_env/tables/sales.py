"""The table of demand, long or wide, as dated records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..utils import FloatArray, IntArray
from .dates import DateOrder, iso_date, looks_like_date, read_dates
from .grid import Value
from .names import UNKNOWN, Names
from .notices import listed, notify
from .numbers import DecimalMark, read_numbers
from .table import NAME_HEADINGS, Cells, Table, fields_in, is_total

HEADINGS = {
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
LONGEST_GAP = 180
"""Days without any record, beyond which a date is more likely mistyped."""


class Records(NamedTuple):
    """Arrays of one length. Customers are numbered from 0."""

    days: IntArray
    customers: IntArray
    quantities: FloatArray


def score_header(row: Sequence[Value], names: Names) -> float:
    fields = _fields(row, names)
    if len(fields) == len(HEADINGS):
        return np.inf
    # A header with dates has a row for each customer below it.
    if dates := sum(looks_like_date(cell) and names.node(cell) == UNKNOWN for cell in row[:20]):
        return dates if dates > 1 and fields == {"name"} else 0
    if "name" in fields:
        return len(fields) / 10
    return names.count_in(row) + len(fields) / 10


def read_records(
    table: Table, names: Names, *, decimal: DecimalMark | None, date_order: DateOrder | None
) -> Records:
    dates, sites, amounts = _locate(table, names)
    nodes = names.nodes(sites)
    names.reject_unknown(sites, nodes == UNKNOWN)
    days = read_dates(dates, date_order)
    quantities = read_numbers({"": amounts}, decimal)[""]
    recorded = ~np.isnan(quantities)
    if (at_depot := (nodes == 0) & recorded & (quantities != 0)).any():
        amounts.reject_first(
            at_depot, "is a sale at the depot. Remove it, or list the shop there as a customer."
        )
    table.check()
    _check_gaps(dates, days)
    days, nodes, quantities = np.broadcast_arrays(days, nodes, quantities)
    if not (kept := recorded & (nodes > 0)).any():
        raise InputError(f"{table.name} has no quantities. Fill some in.")
    return Records(days[kept], nodes[kept] - 1, quantities[kept])


def _fields(row: Sequence[Value], names: Names) -> set[str]:
    """In a wide table, a customer called Store is not the heading of a column of names."""
    fields = fields_in(row, HEADINGS)
    others = [cell for cell in row if names.node(cell) == UNKNOWN]
    return fields if len(fields) == len(HEADINGS) else fields_in(others, HEADINGS)


def _locate(table: Table, names: Names) -> tuple[Cells, Cells, Cells]:
    """The cells of the dates, the names and the quantities, in shapes that broadcast together."""
    fields = _fields(table.headings, names)
    if len(fields) < len(HEADINGS) and score_header(table.headings, names) >= 1:
        return (
            _locate_by_date(table, names) if "name" in fields else _locate_by_customer(table, names)
        )
    columns = table.find(HEADINGS)
    if absent := [field for field in HEADINGS if field not in columns]:
        remedy = "Give the columns date, name and quantity, or a date and a column named after each customer."
        raise table.lacks(absent, remedy, columns.values())
    _drop_totals(table, names, columns["date"], columns["name"])
    return (
        table.column(columns["date"]),
        table.column(columns["name"]),
        table.column(columns["quantity"]),
    )


def _locate_by_customer(table: Table, names: Names) -> tuple[Cells, Cells, Cells]:
    nodes = np.array([names.node(heading) for heading in table.headings])
    others = np.flatnonzero(nodes == UNKNOWN).tolist()
    date = table.find({"date": HEADINGS["date"]}).get("date")
    if date is None:
        dated = (
            column
            for column in others
            if any(map(looks_like_date, table.column(column).distinct[:5]))
        )
        if (date := next(dated, None)) is None:
            raise table.lacks(["date"])
    _drop_totals(table, names, date)
    others = [column for column in others if column != date and table.headings[column] != ""]
    _judge_other_columns(
        table, names, [column for column in others if not is_total(table.headings[column])], nodes
    )
    columns = np.flatnonzero(nodes != UNKNOWN)
    repeated = np.bincount(nodes[columns])[nodes[columns]] > 1
    sites = Cells(table, table.header, columns)
    sites.reject(repeated, "heads several columns. Keep one.")
    return (
        Cells(table, table.rows[:, None], date),
        sites,
        Cells(table, table.rows[:, None], columns),
    )


def _locate_by_date(table: Table, names: Names) -> tuple[Cells, Cells, Cells]:
    name = table.find({"name": NAME_HEADINGS})["name"]
    _drop_totals(table, names, name)
    # Any heading with a digit is meant as a date, so that a mistyped one is reported.
    columns = np.flatnonzero([any(map(str.isdigit, str(heading))) for heading in table.headings])
    rows = table.rows[:, None]
    return (
        Cells(table, table.header, columns),
        Cells(table, rows, name),
        Cells(table, rows, columns),
    )


def _judge_other_columns(table: Table, names: Names, columns: list[int], nodes: IntArray) -> None:
    """A heading that is no customer's is an extra column, unless some customer has none."""
    if not columns:
        return
    if set(range(1, len(names))) - set(nodes.tolist()):
        sites = Cells(table, table.header, np.array(columns))
        numeric = [
            any(str(value)[:1].isdigit() for value in table.column(column).distinct)
            for column in columns
        ]
        names.reject_unknown(sites, np.array(numeric))
        table.check()
    notify(
        f"{table.name}: left out {listed([table.headings[column] for column in columns])}, not among the sites."
    )


def _drop_totals(table: Table, names: Names, *columns: int) -> None:
    totals = np.zeros(len(table.rows), bool)
    for column in columns:
        totals |= table.column(column).map(
            lambda value: is_total(value) and names.node(value) == UNKNOWN, bool
        )
    if totals.any():
        notify(f"{table.name}: left out the totals, from row {table.rows[totals][0] + 1}.")
        table.rows = table.rows[~totals]
    table.require_rows()


def _check_gaps(dates: Cells, days: IntArray) -> None:
    distinct = np.unique(days)
    gaps = np.diff(distinct, prepend=distinct[0])
    if gaps.max() > LONGEST_GAP:
        before, after = distinct[gaps.argmax() - 1], distinct[gaps.argmax()]
        strays = min(days <= before, days >= after, key=np.count_nonzero)
        why = f"is cut off from the rest, with no record from {iso_date(before)} to {iso_date(after)}."
        dates.reject(strays, f"{why} Correct the date, or remove the older records.")
        dates.table.check()
