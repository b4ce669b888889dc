"""The table of sites: the depot, and each customer's place, storage, stock and costs."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..utils import FloatArray
from .cells.headings import NAME_HEADINGS, fields_in
from .cells.names import clean_name
from .cells.numbers import DecimalMark, read_columns, read_degrees, require_filled
from .cells.table import Cells, InputTable
from .cells.times import read_minutes
from .files.grid import Value
from .notices import notify
from .site_rows import arrange_by_node

_HEADINGS = {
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
_GLOBE = ("lat", "lon")
_PLANE = ("x", "y")
_COSTS = ("holding_cost", "shortage_cost")
# The fields that every customer needs, and the argument of `Instance` that each gives.
_CUSTOMER_ARGUMENTS = {
    "capacity": "capacity",
    "stock": "initial_stock",
    "holding_cost": "holding_cost",
    "shortage_cost": "shortage_cost",
}
_AMOUNTS = (*_CUSTOMER_ARGUMENTS, "production")
_DEGREE_LIMITS = {"lon": 180, "lat": 90}


class DueTimes(NamedTuple):
    """The customers' due times, which can be checked only once the distances are known.

    Attributes:
        minutes: (customers,) From the vehicles' departure. Infinite where there is none.
        cells: (customers,) Where the table gives them.
    """

    minutes: FloatArray
    cells: Cells


class SiteData(NamedTuple):
    """What the table of sites gives.

    Attributes:
        arguments: Keyword arguments of `Instance`.
        due_times: The due times, if any customer has one.
    """

    arguments: dict[str, Any]
    due_times: DueTimes | None


def score_sites_header(row: Sequence[Value]) -> float:
    """Score a row by its known headings. It will not do without a name and a capacity."""
    fields = fields_in(row, _HEADINGS)
    if {"name", "capacity"} <= fields:
        return len(fields)
    return len(fields) / 100


def read_sites(
    table: InputTable,
    *,
    costs: Mapping[str, float],
    has_distances: bool,
    decimal: DecimalMark | None,
    departure: float | None,
) -> SiteData:
    """Read and check the table of sites.

    Args:
        table: The table.
        costs: Costs for all customers, which take the place of their columns.
        has_distances: Whether a table of distances makes coordinates optional.
        decimal: The decimal mark of ambiguous numbers.
        departure: The minute of the day at which vehicles leave, if the user gave it.

    Returns:
        What the table gives, with the depot first.
    """
    columns = _find_columns(table, costs, has_distances)
    arrange_by_node(table, columns)
    cells = {field: table.column(column) for field, column in columns.items()}
    numeric_cells = {field: cells[field] for field in (*_PLANE, *_AMOUNTS) if field in cells}
    numbers = read_columns(numeric_cells, decimal)

    arguments: dict[str, Any] = {"names": _read_names(cells["name"]), **costs}
    arguments |= _coordinates(cells, numbers)
    arguments |= _customer_amounts(cells, numbers)
    due_times = None
    if "due_time" in columns:
        due_times = _read_due_times(table, columns["due_time"], decimal, departure)
    if "unloading_time" in columns:
        minutes = read_minutes(table, columns["unloading_time"], decimal, start=0.0)
        arguments["unloading_time"] = np.nan_to_num(minutes[1:])
    table.raise_faults()
    return SiteData(arguments | _depot_supply(table, numbers), due_times)


def _find_columns(
    table: InputTable, given_costs: Collection[str], has_distances: bool
) -> dict[str, int]:
    """Return the column of each field that is to be read."""
    headings = {field: _HEADINGS[field] for field in _HEADINGS if field not in given_costs}
    columns = table.find_columns(headings, required=("name", "capacity", "stock"))
    absent = [field for field in _COSTS if field not in columns and field not in given_costs]
    if absent:
        flags = " and ".join(f"--{field.replace('_', '-')}" for field in absent)
        remedy = f"Add what is missing, or give one value for all with {flags}."
        raise table.missing_columns_error(absent, remedy, taken=columns.values())

    unused = {*_GLOBE, *_PLANE} - set(_choose_coordinates(table, columns, has_distances))
    return {field: column for field, column in columns.items() if field not in unused}


def _choose_coordinates(
    table: InputTable, columns: Mapping[str, int], has_distances: bool
) -> tuple[str, ...]:
    """Return the pair of fields that place the sites. With distances, there may be none."""

    def is_complete(pair: tuple[str, str]) -> bool:
        """Tell whether every site has both coordinates."""
        return not any(table.column(columns[field]).empty.any() for field in pair)

    pairs = [pair for pair in (_GLOBE, _PLANE) if set(pair) <= set(columns)]
    if has_distances:  # coordinates are then only for the map, and gaps are no fault
        pairs = list(filter(is_complete, pairs))
    elif not pairs:
        intended = _PLANE if "x" in columns or "y" in columns else _GLOBE
        absent = [field for field in intended if field not in columns]
        remedy = "Give lat and lon, or x and y, or a table of --distances."
        raise table.missing_columns_error(absent, remedy, taken=columns.values())

    if len(pairs) > 1:
        notify(f"{table.name} has lat and lon as well as x and y. Used lat and lon.")
    return pairs[0] if pairs else ()


def _read_names(cells: Cells) -> list[str]:
    """Read the sites' names, which must all differ."""
    names = cells.map(clean_name, object)
    _, first_uses = np.unique(names, return_index=True)
    repeated = np.ones(len(names), bool)
    repeated[first_uses] = False
    cells.reject(names == "", "needs a name. Fill it in.")
    cells.reject(repeated, "is the name of another site too. Give each its own.")
    return list(names)


def _coordinates(cells: Mapping[str, Cells], numbers: Mapping[str, FloatArray]) -> dict[str, Any]:
    """Return the arguments that place the sites, if the table does."""
    if "x" in cells:
        require_filled(cells["x"])
        require_filled(cells["y"])
        return {"coordinates": np.column_stack([numbers["x"], numbers["y"]])}
    if "lat" not in cells:
        return {}

    longitude_and_latitude = []
    for field, limit in _DEGREE_LIMITS.items():
        require_filled(cells[field])
        degrees = read_degrees(cells[field])
        cells[field].reject(np.abs(degrees) > limit, f"is not within ±{limit} degrees. Correct it.")
        longitude_and_latitude.append(degrees)
    return {"coordinates": np.column_stack(longitude_and_latitude), "geographic": True}


def _customer_amounts(
    cells: Mapping[str, Cells], numbers: Mapping[str, FloatArray]
) -> dict[str, FloatArray]:
    """Check the amounts, and return the arguments for the customers' storage, stock and costs."""
    for field in _AMOUNTS:
        if field in numbers:
            cells[field].reject(numbers[field] < 0, "is negative. Correct it.")

    is_customer = np.arange(len(numbers["stock"])) > 0
    arguments = {}
    for field, argument in _CUSTOMER_ARGUMENTS.items():
        if field in numbers:
            require_filled(cells[field], is_customer)
            arguments[argument] = numbers[field][1:]

    # A negative capacity is reported already, and is no fault of the stock.
    overfull = is_customer & (numbers["stock"] > numbers["capacity"]) & (numbers["capacity"] >= 0)
    cells["stock"].reject(
        overfull, "is above the site's capacity. Lower the stock or raise the capacity."
    )
    return arguments


def _read_due_times(
    table: InputTable, column: int, decimal: DecimalMark | None, departure: float | None
) -> DueTimes | None:
    """Read the customers' due times, if the column holds any."""
    minutes = read_minutes(table, column, decimal, start=departure)[1:]
    blank = np.isnan(minutes)
    if blank.all():
        return None
    return DueTimes(np.where(blank, np.inf, minutes), Cells(table, table.rows[1:], column))


def _depot_supply(table: InputTable, numbers: Mapping[str, FloatArray]) -> dict[str, float]:
    """Return the depot's arguments. Its stock is a limit only if the table says what renews it."""
    stock = float(np.nan_to_num(numbers["stock"][0]))
    if "production" in numbers and not np.isnan(numbers["production"][0]):
        return {"depot_stock": stock, "production": numbers["production"][0]}
    if stock > 0:
        notify(
            f"{table.name}: the depot never runs out. "
            "To limit it to its stock, give it a 'production' per period."
        )
    return {}
