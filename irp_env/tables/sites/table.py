"""The columns of the table of sites, and what they give together."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..cells.columns import (
    Notation,
    NumberColumns,
    fields_with_units_in,
    find_columns_with_units,
    other_columns,
)
from ..cells.headings import NAME_HEADINGS, fields_in, heading_key
from ..cells.names import clean_name
from ..cells.table import Cells, InputTable
from ..cells.unit_labels import move_units_to_header
from ..files.grid import Value
from . import entry, hours, places, stores
from .rows import arrange_by_node, name_inactive

_HEADINGS = {
    "name": NAME_HEADINGS,
    "role": ("type", "kind"),
    **places.HEADINGS,
    **stores.HEADINGS,
    **hours.HEADINGS,
    **entry.HEADINGS,
}
_CODE_HEADINGS = {
    "name": {
        f"{site}{code}"
        for site in ("", *NAME_HEADINGS, "machine", "tank", "account")
        for code in ("id", "code", "no", "nr", "number", "ref")
    }
}
"""What stands for the name in a table that has none."""

_MEASURED = (*places.PLANE, *stores.HEADINGS, *hours.DURATIONS)
_STREET_HEADINGS = (
    *("address", "addr", "streetaddress", "deliveryaddress", "fulladdress", "siteaddress"),
    *("address1", "addressline1", "street", "adresse", "adres", "anschrift", "strasse"),
)
_REST_OF_ADDRESS = (
    *("address2", "addressline2", "address3", "addressline3", "housenumber", "town", "city"),
    *("postcode", "postalcode", "zip", "zipcode", "plz", "ort"),
)


class SiteData(NamedTuple):
    """What the table of sites gives, with the depot first.

    Attributes:
        table: The table, with a row for each node.
        names: (nodes,)
        addresses: (nodes,), or none.
        places: Where the sites are.
        stores: What they hold, and at what cost.
        hours: When they take deliveries.
        entry: Which vehicles may come.
    """

    table: InputTable
    names: list[str]
    addresses: list[str]
    places: places.Places
    stores: stores.Stores
    hours: hours.Hours
    entry: entry.EntryRules


def score_sites_header(row: Sequence[Value]) -> float:
    """Score a row by its known headings. It will not do without a name, a capacity and more."""
    fields = fields_with_units_in(row, _HEADINGS) | fields_in(row, _CODE_HEADINGS)
    # A table of the fleet has a name and a capacity too, and may be in the same workbook.
    if {"name", "capacity"} <= fields and not fields <= {"name", "capacity", "role"}:
        return len(fields)
    return len(fields) / 100


def read_sites(
    table: InputTable,
    notation: Notation,
    *,
    given_costs: Collection[str],
    has_roads: bool,
    departure: float | None,
    needs_stock: bool = True,
) -> SiteData:
    """Read and check the table of sites.

    Args:
        table: The table.
        notation: How numbers and units are written.
        given_costs: The costs that the user gave for all customers, in place of their columns.
        has_roads: Whether a table of distances or travel times makes coordinates optional.
        departure: The minute of the day at which vehicles leave, if the user gave it.
        needs_stock: Whether each customer must have a stock here, as no readings give it.

    Returns:
        What the table gives.
    """
    move_units_to_header(table, notation.conversions)
    stores.prefer_amount_to_share(table, notation.conversions)
    columns = _find_columns(table, notation, given_costs, needs_stock)
    arrange_by_node(table, columns)
    unused = {*places.HEADINGS} - set(places.choose_coordinates(table, columns, has_roads))
    columns = {field: column for field, column in columns.items() if field not in unused}
    numeric = [field for field in (*places.PLANE, *stores.HEADINGS) if field in columns]
    numbers = NumberColumns(
        table,
        {field: columns[field] for field in numeric},
        notation,
        amounts=[field for field in stores.AMOUNTS if field in columns],
        blank_words=stores.NO_LIMIT,
    )

    names = _read_names(table.column(columns["name"]))
    sites = SiteData(
        table=table,
        names=names,
        addresses=_read_addresses(table),
        places=places.read_places(table, columns, numbers),
        stores=stores.read_stores(numbers, names, needs_stock=needs_stock),
        hours=hours.read_hours(table, columns, notation.decimal, departure),
        entry=entry.EntryRules(table, columns),
    )
    table.raise_faults()
    name_inactive(table, names)
    return sites._replace(places=places.checked(sites.places, table, names, has_roads))


def _find_columns(
    table: InputTable, notation: Notation, given_costs: Collection[str], needs_stock: bool
) -> Mapping[str, int]:
    """Return the column of each field that the table has."""
    headings = {field: _HEADINGS[field] for field in _HEADINGS if field not in given_costs}
    columns = find_columns_with_units(table, headings, _MEASURED, notation.conversions)
    if "name" not in columns:
        columns |= table.find_columns(_CODE_HEADINGS)
    if "stock" not in columns:
        columns |= find_columns_with_units(
            table, stores.LEVEL_HEADINGS, _MEASURED, notation.conversions
        )
    needed = ("name", "capacity", "stock") if needs_stock else ("name", "capacity")
    absent = [field for field in needed if field not in columns]
    if absent:
        raise table.missing_columns_error(absent, taken=columns.values())

    absent = [field for field in stores.COSTS if field not in columns and field not in given_costs]
    if absent:
        flags = " and ".join(f"--{field.replace('_', '-')}" for field in absent)
        remedy = f"Add what is missing, or give one value for all with {flags}."
        raise table.missing_columns_error(absent, remedy, taken=columns.values())
    return columns


def _read_names(cells: Cells) -> list[str]:
    """Read the sites' names, which must all differ."""
    names = cells.map(clean_name, object)
    _, first_uses = np.unique(names, return_index=True)
    repeated = np.ones(len(names), bool)
    repeated[first_uses] = False
    cells.reject(names == "", "needs a name. Fill it in.")
    cells.reject(repeated, "is the name of another site too. Give each its own.")
    return list(names)


def _read_addresses(table: InputTable) -> list[str]:
    """Read each site's address on one line, with its town and postcode if they stand apart."""
    keys = {column: heading_key(table.headings[column]) for column in other_columns(table, ())}
    streets = [column for column, key in keys.items() if key in _STREET_HEADINGS]
    if not streets:
        return []
    street = next((column for column in streets if keys[column] == "deliveryaddress"), streets[0])
    columns = [street, *(column for column, key in keys.items() if key in _REST_OF_ADDRESS)]
    return [_one_line(parts) for parts in table.block(np.array(columns)).map(str, object)]


def _one_line(parts: Sequence[str]) -> str:
    """Join the parts of an address, each of which may have several lines."""
    lines = [clean_name(line).rstrip(",") for part in parts for line in part.splitlines()]
    return ", ".join(line for line in lines if line not in ("", "-"))
