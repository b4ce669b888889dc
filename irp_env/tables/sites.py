"""The table of sites: the depot, and each customer's place, storage, stock and costs."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..network import MAX_CUSTOMERS
from ..utils import BoolArray, FloatArray
from .grid import Value
from .names import clean_name
from .notices import listed, notify
from .numbers import DecimalMark, read_degrees, read_numbers, require_filled
from .table import NAME_HEADINGS, Cells, Table, fields_in, heading_key, is_total
from .times import read_minutes

HEADINGS = {
    "name": NAME_HEADINGS,
    "role": ("type", "kind"),
    "x": ("easting",),
    "y": ("northing",),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
    "capacity": ("storage", "storagecapacity", "maxstock"),
    "stock": ("currentstock", "initialstock", "openingstock", "inventory", "onhand", "stockonhand"),
    "holding_cost": ("holding",),
    "shortage_cost": ("shortage", "lostsalecost"),
    "due_time": ("due", "dueby", "deadline", "dueminutes", "duehours"),
    "unloading_time": (
        "unloading",
        "unloadtime",
        "servicetime",
        "unloadingminutes",
        "unloadinghours",
    ),
    "production": (),
}
_COSTS = ("holding_cost", "shortage_cost")
_DEPOT_ROLES = ("depot", "dépôt", "warehouse", "supplier", "plant", "hub", "dc")
_CUSTOMER_ROLES = ("", "customer", "shop", "store", "client", "outlet", "retailer")


class Sites(NamedTuple):
    arguments: dict[str, Any]
    """Those of `Instance` that the table gives."""
    due_times: Cells | None
    """By customer, for a complaint that needs the distances."""


def score_header(row: Sequence[Value]) -> float:
    fields = fields_in(row, HEADINGS)
    return len(fields) if {"name", "capacity"} <= fields else len(fields) / 100


def read_sites(
    table: Table,
    *,
    costs: Mapping[str, float],
    placed: bool,
    decimal: DecimalMark | None,
    departure: float | None,
) -> Sites:
    """`costs` take the place of columns. Sites that are `placed` by a table of distances need no coordinates."""
    columns = _find_columns(table, costs, placed)
    table.require_rows()
    _drop_total(table, columns)
    _put_depot_first(table, columns)
    cells = {field: table.column(column) for field, column in columns.items()}
    customer = np.arange(len(table.rows)) > 0
    numeric = [
        field
        for field in ("x", "y", "capacity", "stock", *_COSTS, "production")
        if field in columns
    ]
    numbers = read_numbers({field: cells[field] for field in numeric}, decimal)
    arguments = {"names": _names(cells["name"]), **_coordinates(cells, numbers), **costs}
    for field in numbers.keys() - {"x", "y"}:
        cells[field].reject(numbers[field] < 0, "is negative. Correct it.")
    for field in numbers.keys() & {"capacity", "stock", *_COSTS}:
        require_filled(cells[field], customer)
        arguments["initial_stock" if field == "stock" else field] = numbers[field][1:]
    overfull = customer & (numbers["stock"] > numbers["capacity"]) & (numbers["capacity"] >= 0)
    cells["stock"].reject(
        overfull, "is above the site's capacity. Lower the stock or raise the capacity."
    )
    for field, start, blank in (("due_time", departure, np.inf), ("unloading_time", 0.0, 0.0)):
        if field in columns:
            arguments[field] = np.nan_to_num(
                read_minutes(table, columns[field], decimal, start)[1:], nan=blank
            )
    table.check()
    due_times = Cells(table, table.rows[1:], columns["due_time"]) if "due_time" in columns else None
    return Sites(arguments | _depot_supply(table, numbers), due_times)


def _find_columns(table: Table, costs: Collection[str], placed: bool) -> dict[str, int]:
    headings = {field: others for field, others in HEADINGS.items() if field not in costs}
    columns = table.find(headings, required=("name", "capacity", "stock"))
    if absent := [field for field in _COSTS if field not in (*columns, *costs)]:
        flags = " and ".join(f"--{field.replace('_', '-')}" for field in absent)
        raise table.lacks(
            absent,
            f"Add what is missing, or give one value for all with {flags}.",
            columns.values(),
        )
    pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if set(pair) <= set(columns)]
    if placed:  # coordinates are then only for the map
        pairs = [
            pair
            for pair in pairs
            if not any(table.column(columns[field]).empty.any() for field in pair)
        ]
    elif not pairs:
        absent = [
            field
            for field in (("x", "y") if {"x", "y"} & set(columns) else ("lat", "lon"))
            if field not in columns
        ]
        raise table.lacks(
            absent, "Give lat and lon, or x and y, or a table of --distances.", columns.values()
        )
    if len(pairs) > 1:
        notify(f"{table.name} has lat and lon as well as x and y. Used lat and lon.")
    unused = {"x", "y", "lat", "lon"}.difference(*pairs[:1])
    return {field: column for field, column in columns.items() if field not in unused}


def _drop_total(table: Table, columns: Mapping[str, int]) -> None:
    """A shop may be called Total, so the last row goes only if it has no role and is empty or adds up."""
    last = table.grid.row(table.rows[-1])
    if len(table.rows) < 3 or not any(map(is_total, last)):
        return
    cell = {field: last[column] if column < len(last) else "" for field, column in columns.items()}
    capacities = table.column(columns["capacity"]).map(lambda value: str(value)[:15], object)
    *others, total = (int(text) if text.isdecimal() else 0 for text in capacities)
    if (cell.get("role", "") == "" or is_total(cell["role"])) and (
        cell["capacity"] == "" or total == sum(others) > 0
    ):
        notify(f"{table.name}, row {table.rows[-1] + 1}: left out as a total.")
        table.rows = table.rows[:-1]


def _put_depot_first(table: Table, columns: Mapping[str, int]) -> None:
    is_depot = _find_depots(table, columns)
    if is_depot.sum() != 1:
        rows = listed([str(row + 1) for row in table.rows[is_depot]]).replace("'", "")
        found = f"a depot in each of rows {rows}" if is_depot.any() else "no depot"
        raise InputError(
            f"{table.name} has {found}. Write 'depot' in a column 'role' for just one site."
        )
    if not 1 < len(table.rows) <= MAX_CUSTOMERS + 1:
        raise InputError(
            f"{table.name} has {len(table.rows) - 1:,} customers. Give from 1 to {MAX_CUSTOMERS:,}."
        )
    table.rows = np.concatenate([table.rows[is_depot], table.rows[~is_depot]])


def _find_depots(table: Table, columns: Mapping[str, int]) -> BoolArray:
    """By role, or without that column by name, or else as the site with no capacity."""
    cells = table.column(columns.get("role", columns["name"]))
    is_depot = cells.map(lambda value: heading_key(value) in _DEPOT_ROLES, bool)
    if "role" not in columns:
        return is_depot if is_depot.any() else table.column(columns["capacity"]).empty
    if (
        heading_key(table.headings[columns["role"]]) == "role"
    ):  # a "type" may well be a kiosk or a café
        is_customer = cells.map(lambda value: heading_key(value) in _CUSTOMER_ROLES, bool)
        cells.reject(~is_depot & ~is_customer, "is no role. Write 'depot' or 'customer'.")
    if not is_depot.any():
        table.check()
    return is_depot


def _names(cells: Cells) -> list[str]:
    names = cells.map(clean_name, object)
    repeated = np.ones(len(names), bool)
    repeated[np.unique(names, return_index=True)[1]] = False
    cells.reject(names == "", "needs a name. Fill it in.")
    cells.reject(repeated, "is the name of another site too. Give each its own.")
    return list(names)


def _coordinates(cells: Mapping[str, Cells], numbers: Mapping[str, FloatArray]) -> dict[str, Any]:
    for field in cells.keys() & {"x", "y", "lat", "lon"}:
        require_filled(cells[field])
    if "lat" not in cells:
        return (
            {"coordinates": np.column_stack([numbers["x"], numbers["y"]])} if "x" in cells else {}
        )
    degrees = {field: read_degrees(cells[field]) for field in ("lon", "lat")}
    for field, limit in (("lon", 180), ("lat", 90)):
        cells[field].reject(
            np.abs(degrees[field]) > limit, f"is not within ±{limit} degrees. Correct it."
        )
    return {"coordinates": np.column_stack(list(degrees.values())), "geographic": True}


def _depot_supply(table: Table, numbers: Mapping[str, FloatArray]) -> dict[str, float]:
    """The depot's stock is a limit only if the table says how it is renewed."""
    if "production" in numbers and numbers["production"][0] >= 0:
        return {
            "depot_stock": float(np.nan_to_num(numbers["stock"][0])),
            "production": numbers["production"][0],
        }
    if numbers["stock"][0] > 0:
        notify(
            f"{table.name}: the depot never runs out. To limit it to its stock, give it a 'production' per period."
        )
    return {}
