"""Where the table of demand holds its dates, sites and quantities.

It has one of three shapes, each with a function that finds its cells:

- a row for each record, with a date, a name and a quantity (`_locate_long`);
- a row for each date, and a column for each customer (`_locate_customer_columns`);
- a row for each customer, and a column for each date (`_locate_date_columns`).
"""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...utils import IntArray
from ..cells.dates import lacks_year, looks_like_date, names_a_period
from ..cells.headings import NAME_HEADINGS, heading_key, vocabulary, words_of
from ..cells.names import UNKNOWN, SiteNames
from ..cells.table import Cells, InputTable
from ..cells.units import heading_unit
from ..files.grid import Value
from ..measures import GOODS, Conversions, Unit, unit_named
from ..notices import flag_with, listed, notify, quoted
from .choices import SalesChoices
from .columns import column_called, holds_dates, holds_numbers, sample
from .kinds import select_rows
from .pivots import (
    drop_totals,
    fill_labels_down,
    is_row_labels,
    is_total_label,
    name_open_filters,
    split_nested_labels,
    title_field,
)
from .quantity_column import (
    FLAG,
    ColumnMeaning,
    find_quantity_column,
    may_head_sales,
    meaning_of,
    seems_money,
)

Shape = Literal["long", "customer columns", "date columns"]

_DATE_HEADINGS = vocabulary("date day week period datum timestamp weekof weekstart weekstarting")
_DATE_WORDS = vocabulary("date datetime datum fecha")
_LEVEL_WORDS = vocabulary("level levels reading readings stock inventory balance dip")
_NAME_HEADINGS = frozenset({"name", *NAME_HEADINGS})
_HEADINGS_TRIED_AS_DATES = 20
_VALUES_TRIED_AS_DATES = 5
_FIRST_DAYS = [str(day) for day in range(1, 8)]
_UNIT_IN_BRACKETS = re.compile(r"(?P<name>.+?) ?[(\[](?P<unit>[^()\[\]]+)[)\]]")

# Scores of rows as headers. One that names sites scores their number.
_CERTAIN = np.inf
_THREE_HEADINGS = 1e7
_ROW_OF_WRITTEN_DATES = 1e6
_TWO_DATES = 2  # no more, for a title may give a customer and the first date and the last
_TWO_HEADINGS = 1.5
_ROW_OF_SERIAL_DATES = 1.05  # below a date and one customer, for those numbers may be sales


class SalesCells(NamedTuple):
    """Where a table holds each part of its records, in shapes that broadcast together.

    Attributes:
        dates: The dates.
        sites: The sites' names.
        quantities: The quantities.
        heading: The heading or the title that may name their unit.
        other_columns: The columns that hold none of these.
        selected_columns: Those of them by which the user chose the rows.
    """

    dates: Cells
    sites: Cells
    quantities: Cells
    heading: Value
    other_columns: list[int]
    selected_columns: list[int]

    def by_row(self, values: IntArray) -> IntArray:
        """Return what each row has of the dates or the sites, or zeros if they head the columns."""
        rows = self.quantities.rows
        if rows.ndim == 2 and values.shape != (len(rows), 1):
            return np.zeros(len(rows), np.int64)
        return values.ravel()


def score_sales_header(row: Sequence[Value], names: SiteNames) -> float:
    """Score a row as the header of any of the three shapes."""
    return header_shape(row, names)[1]


def header_shape(row: Sequence[Value], names: SiteNames) -> tuple[Shape, float]:
    """Return the shape of the table that a row would head, and its score as a header."""
    cells = [cell for cell in dict.fromkeys(row) if isinstance(cell, str) and words_of(cell)]
    # In a wide table, a customer called Store does not head a column of names.
    unknown = [cell for cell in cells if names.is_unknown(cell)]
    has_name = any(map(_is_name_heading, unknown))
    if _has_all_headings(cells if len(cells) - len(unknown) <= 1 else unknown):
        # A title such as `Sales, by date, customer` has the words too.
        is_plain = any(heading_key(cell) in _DATE_HEADINGS for cell in cells)
        return "long", _CERTAIN if is_plain else _THREE_HEADINGS

    first_cells = row[:_HEADINGS_TRIED_AS_DATES]
    dates = [cell for cell in first_cells if looks_like_date(cell) and names.is_unknown(cell)]
    heads_rows = has_name or any(map(is_row_labels, first_cells))
    if heads_rows and (numbers_days(row) or sum(map(lacks_year, first_cells)) > 2):
        return "date columns", _ROW_OF_WRITTEN_DATES
    if dates:  # a row of data, unless it heads a column of names and several of dates
        return "date columns", _score_dates(row, dates, has_name) if len(dates) > 1 else 0

    has_sales = any(map(may_head_sales, unknown))
    headings = any(map(_is_date_heading, unknown)) + has_name + has_sales
    sites = 0 if has_name else names.count_in([_without_unit(cell, names) for cell in row])
    if sites:
        return "customer columns", sites + headings / 10
    if headings > 1 or (has_sales and any(map(is_row_labels, unknown))):
        return "long", _TWO_HEADINGS
    return "long", headings / 10


def locate(
    table: InputTable,
    names: SiteNames,
    choices: SalesChoices,
    sites_unit: Unit | None,
    conversions: Conversions,
) -> SalesCells:
    """Find the cells of the records, among the rows that the user chose."""
    shape, score = header_shape(table.headings, names)
    title = title_field(table)
    name_open_filters(table)
    if shape == "long" or score < 1:
        cells = _locate_long(table, names, choices, sites_unit, conversions)
        title_unit = heading_unit(title)
        if title_unit and title_unit.kind in GOODS and not heading_unit(cells.heading, conversions):
            return cells._replace(heading=f"{cells.heading} ({title_unit})")
        return cells
    if shape == "date columns":
        cells = _locate_date_columns(table, names, choices, title)
    else:
        cells = _locate_customer_columns(table, names, choices, title)
    if not choices.quantity_column and not (sites_unit and sites_unit.kind == "money"):
        _check_title(title, cells.quantities)
    return cells


def lacks_sales(table: InputTable, names: SiteNames) -> bool:
    """Tell whether a table is a list with no heading like a quantity, such as one of notes."""
    is_long = header_shape(table.headings, names)[0] == "long"
    return is_long and not any(map(may_head_sales, table.headings))


def numbers_days(row: Sequence[Value]) -> bool:
    """Tell whether a row counts the days of a month: 1, 2, 3 and so on."""
    if "1" not in row:
        return False
    first = row.index("1")
    return list(row[first : first + len(_FIRST_DAYS)]) == _FIRST_DAYS


def column_roles(table: InputTable, names: SiteNames) -> dict[int, str]:
    """Return the columns that plainly hold the date, the name or the quantity, and which."""
    shape = header_shape(table.headings, names)[0]
    columns = [column for column, cell in enumerate(table.headings) if names.is_unknown(cell)]
    if shape == "customer columns":
        found = {"date": _date_column(table, columns, by_content=True)}
    elif shape == "date columns":
        labels = [column for column in columns if not looks_like_date(table.headings[column])]
        found = {"name": _name_column(table, names, labels)}
    else:
        date_column = _date_column(table, columns, by_content=False)
        others = [column for column in columns if column != date_column]
        found = {"date": date_column, "name": _name_column(table, names, others)}
        sales = [column for column in others if may_head_sales(table.headings[column])]
        if len(sales) == 1 and meaning_of(table.headings[sales[0]]) is not ColumnMeaning.MONEY:
            found[f"quantity in {heading_unit(table.headings[sales[0]])}"] = sales[0]
    return {column: role for role, column in found.items() if column is not None}


def unit_after_name(heading: Value) -> Unit | None:
    """Return the unit of a customer's column that is headed like `Quay (litres)`."""
    parts = _UNIT_IN_BRACKETS.fullmatch(str(heading))
    return unit_named(parts["unit"]) if parts else None


def _without_unit(heading: Value, names: SiteNames) -> Value:
    """Return a heading without the unit in brackets after it, unless a site has that name."""
    parts = _UNIT_IN_BRACKETS.fullmatch(str(heading))
    if parts and unit_named(parts["unit"]) and names.is_unknown(heading):
        return parts["name"]
    return heading


def _is_date_heading(heading: Value) -> bool:
    """Tell whether a heading is that of dates."""
    key = heading_key(heading)
    return key in _DATE_HEADINGS or key == "salesdate" or bool(words_of(heading) & _DATE_WORDS)


def _is_name_heading(heading: Value) -> bool:
    """Tell whether a heading is that of the sites' names."""
    return heading_key(heading) in _NAME_HEADINGS


def _has_all_headings(row: Sequence[Value]) -> bool:
    """Tell whether different cells of a row head dates, names and sales."""
    if not any(map(_is_name_heading, row)):
        return False
    others = [cell for cell in row if not _is_date_heading(cell)]
    return len(others) < len(row) and any(map(may_head_sales, others))


def _score_dates(row: Sequence[Value], dates: Sequence[Value], has_name: bool) -> float:
    """Score a row with several dates as the header of a column for each."""
    if has_name or any(map(is_row_labels, row[:_HEADINGS_TRIED_AS_DATES])):
        return _ROW_OF_WRITTEN_DATES if len(dates) > 2 else _TWO_DATES
    first = row.index(dates[0])
    following = [cell for cell in row[first:_HEADINGS_TRIED_AS_DATES] if cell != ""]
    if first == 0 or len(dates) < sum(not is_total_label(cell) for cell in following):
        return 0
    # A title may give the first date and the last.
    are_written = len(dates) > 2 and not any(re.fullmatch(r"[\d.,]{,7}", str(d)) for d in dates)
    return _ROW_OF_WRITTEN_DATES if are_written else _ROW_OF_SERIAL_DATES


def _locate_long(
    table: InputTable,
    names: SiteNames,
    choices: SalesChoices,
    sites_unit: Unit | None,
    conversions: Conversions,
) -> SalesCells:
    """Find the cells of a table with a row for each record."""
    columns = list(range(len(table.headings)))
    nested = [column for column in columns if is_row_labels(table.headings[column])]
    date_column = _date_column(table, columns, by_content=False)
    name_column = _name_column(table, names, [each for each in columns if each != date_column])
    if nested and date_column is None:
        date_column = nested[0]
    others = [column for column in columns if column not in (date_column, name_column)]
    keys = [column for column in (date_column, name_column) if column is not None]
    quantity_column = find_quantity_column(
        table, keys, choices.quantity_column, sites_unit, conversions
    )
    if date_column is None or name_column is None or quantity_column is None:
        found = {"date": date_column, "name": name_column, "quantity": quantity_column}
        raise _missing_columns_error(table, found)

    drop_totals(table, names, date_column, name_column)
    if date_column == name_column:
        selected = select_rows(table, choices.only)
        dates, sites = split_nested_labels(table, names, name_column)
    else:
        fill_labels_down(table, date_column, name_column)
        selected = select_rows(table, choices.only)
        dates = table.column(date_column)
        sites = table.column(name_column)
    return SalesCells(
        dates=dates,
        sites=sites,
        quantities=table.column(quantity_column),
        heading=table.headings[quantity_column],
        other_columns=[column for column in others if column != quantity_column],
        selected_columns=selected,
    )


def _missing_columns_error(table: InputTable, found: dict[str, int | None]) -> Exception:
    """Make the error for a long table that lacks some of its columns."""
    absent = [field for field, column in found.items() if column is None]
    remedy = (
        "Give the columns date, name and quantity, "
        "or a date and a column named after each customer."
    )
    if absent == ["quantity"]:
        remedy = f"Add it, or name the column that holds the quantity with {FLAG} NAME."
        if any(words_of(heading) & _LEVEL_WORDS for heading in table.headings):
            remedy += " Readings of the stock belong in --levels, in place of --demand."
    taken = [column for column in found.values() if column is not None]
    return table.missing_columns_error(absent, remedy, taken=taken)


def _locate_customer_columns(
    table: InputTable, names: SiteNames, choices: SalesChoices, title: str
) -> SalesCells:
    """Find the cells of a table with a column for each customer."""
    nodes = np.array([names.node(_without_unit(heading, names)) for heading in table.headings])
    others = np.flatnonzero(nodes == UNKNOWN).tolist()
    date_column = _date_column(table, others, by_content=True)
    if date_column is None:
        raise table.missing_columns_error(["date"])
    others.remove(date_column)
    drop_totals(table, names, date_column)
    selected = select_rows(table, choices.only)

    # If a customer has no column, one that holds numbers is probably that customer's, misspelled.
    explained = [*selected, *(column_called(table, label, "--add-up") for label in choices.add_up)]
    unexplained = [
        column
        for column in others
        if column not in explained
        and table.headings[column] != ""
        and not is_total_label(table.headings[column])
    ]
    suspects = []
    if set(range(1, len(names))) - set(nodes.tolist()):
        suspects = [column for column in unexplained if holds_numbers(table.column(column))]
    left_out = [table.headings[column] for column in unexplained if column not in suspects]
    if left_out:
        notify(f"{table.name}: left out {listed(left_out)}, not among the sites.")

    site_columns = np.array(sorted([*np.flatnonzero(nodes != UNKNOWN), *suspects]))
    site_nodes = nodes[site_columns]
    sites = table.header_cells(site_columns)
    is_repeated = np.bincount(site_nodes - UNKNOWN)[site_nodes - UNKNOWN] > 1
    sites.reject(is_repeated & (site_nodes != UNKNOWN), "heads several columns. Keep one.")
    sites = sites.with_values([_without_unit(heading, names) for heading in sites.distinct])
    return SalesCells(
        dates=table.block(date_column),
        sites=sites,
        quantities=table.block(site_columns),
        heading=title,
        other_columns=[column for column in others if column not in suspects],
        selected_columns=selected,
    )


def _locate_date_columns(
    table: InputTable, names: SiteNames, choices: SalesChoices, title: str
) -> SalesCells:
    """Find the cells of a table with a column for each date."""
    # Any other heading with a digit is meant as a date, so that a mistyped one is reported.
    is_date = [
        any(map(str.isdigit, str(heading)))
        and not is_total_label(heading)
        and (looks_like_date(heading) or not names_a_period(heading))
        for heading in table.headings
    ]
    others = np.flatnonzero(np.logical_not(is_date)).tolist()
    name_column = _name_column(table, names, others)
    if name_column is None:
        raise table.missing_columns_error(["name"], "Put the sites' names before the first date.")
    others.remove(name_column)
    drop_totals(table, names, name_column)
    fill_labels_down(table, name_column)
    selected = select_rows(table, choices.only)
    date_columns = np.flatnonzero(is_date)
    return SalesCells(
        dates=table.header_cells(date_columns),
        sites=table.block(name_column),
        quantities=table.block(date_columns),
        heading=title,
        other_columns=others,
        selected_columns=selected,
    )


def _check_title(title: str, quantities: Cells) -> None:
    """Refuse a pivot table of money, and name one that may be."""
    if heading_unit(title) is not None:  # it is checked against the sites' unit later
        return
    table = quantities.table
    meaning = meaning_of(title)
    if meaning is ColumnMeaning.MONEY:
        raise table.header_error(
            f"the table sums {quoted(title)}, which looks like money. Make it sum the quantity, or "
            f"add {flag_with(FLAG, title)} if the stocks are in the same unit."
        )
    if meaning is ColumnMeaning.QUANTITY_OR_MONEY and seems_money(title, quantities):
        notify(
            f"{table.name}: took {quoted(title)} as the quantity, in the unit of the stocks. "
            "If it is money, make the pivot table sum the quantity."
        )


def _date_column(table: InputTable, candidates: list[int], *, by_content: bool) -> int | None:
    """Return the column headed as the date, or else, `by_content`, the first that holds dates."""
    headed = [column for column in candidates if _is_date_heading(table.headings[column])]
    column = _only_one(table, "date", headed, lambda column: holds_dates(sample(table, column)))
    if column is not None or not by_content:
        return column
    for column in candidates:
        if any(map(looks_like_date, table.column(column).distinct[:_VALUES_TRIED_AS_DATES])):
            return column
    return None


def _name_column(table: InputTable, names: SiteNames, candidates: list[int]) -> int | None:
    """Return the column headed as the name, or else the one whose cells are the sites' names."""

    def share_of_sites(column: int) -> float:
        """Return the share of a column's filled cells that name a site."""
        cells = sample(table, column)
        is_site = ~cells.map(names.is_unknown, bool)
        return float(is_site.sum() / max((~cells.empty).sum(), 1))

    shares = {
        column: share_of_sites(column)
        for column in candidates
        if not may_head_sales(table.headings[column])
    }
    best = max(shares.values(), default=0.0)
    headed = [column for column in shares if _is_name_heading(table.headings[column])]
    if not best or any(shares[column] for column in headed):
        best = max((shares[column] for column in headed), default=0.0)
        return _only_one(table, "name", headed, lambda column: shares[column] == best)
    fullest = [column for column in shares if shares[column] == best]
    if headed and best < 1:  # then the headed column is more likely one of misspelled names
        return headed[0]
    return _only_one(table, "name", fullest, lambda column: True)


def _only_one(
    table: InputTable, field: str, columns: list[int], fits: Callable[[int], bool]
) -> int | None:
    """Choose among a field's possible columns, by what they hold and then by the field's name."""
    if len(columns) > 1:
        columns = list(filter(fits, columns)) or columns
        own = [column for column in columns if heading_key(table.headings[column]) == field]
        usual = [c for c in columns if heading_key(table.headings[c]) in _DATE_HEADINGS]
        columns = own or usual or columns
    return table.only_column(field, columns) if columns else None
