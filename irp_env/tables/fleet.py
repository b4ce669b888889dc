"""The table of the fleet, with a row for each type of vehicle."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..fleet import MAX_TRIPS, MAX_VEHICLE_TYPES
from ..utils import FloatArray, IntArray
from .cells.columns import Measured, Notation, NumberColumns, other_columns
from .cells.headings import heading_key, is_total, split_heading
from .cells.names import clean_name
from .cells.numbers import DecimalMark, require_filled
from .cells.table import Cells, InputTable
from .cells.times import read_durations
from .cells.unit_labels import move_units_to_header, unit_columns
from .cells.units import tidy
from .files.grid import Value
from .measures import GOODS, KNOWN_CONVERSIONS, MINUTES_PER_HOUR, Conversions
from .notices import listed, notify, quoted

_HEADINGS = {
    "name": ("vehicle", "vehiclename", "truck"),
    "type": ("vehicletype", "typename", "kind", "class"),
    "count": (
        *("number", "vehicles", "numberofvehicles", "noofvehicles", "vehiclecount", "howmany"),
        *("quantity", "qty", "available"),
    ),
    "capacity": ("vehiclecapacity", "payload", "load", "maxload", "loadcapacity"),
    "shift": (
        *("shiftlength", "shiftduration", "maxshift", "working"),
        *("workingtime", "maxhours", "hours"),
    ),
    "trips": ("maxtrips", "numberoftrips"),
    "reload_time": (
        *("reload", "reloading", "reloadingtime", "turnaround"),
        *("turnaroundtime", "loading", "loadingtime"),
    ),
    "cost": ("fixedcost", "vehiclecost", "costpervehicle", "costpershift", "dayrate", "rate"),
    "distance_cost": ("variablecost", "runningcost", "mileagecost", "costperdistance"),
}
_FIELD_OF_KEY = {
    key: field for field, synonyms in _HEADINGS.items() for key in (heading_key(field), *synonyms)
}
_SITE_HEADINGS = ("stock", "role", "lat", "latitude", "x", "holdingcost")
_VAGUE_COUNTS = ("number", "quantity", "qty", "available")  # or a fleet number, or a load
_NUMBERS = ("count", "capacity", "trips", "cost", "distance_cost")
_COSTS = ("cost", "distance_cost")
_LONGEST_SHIFT_IN_HOURS = 24
_LONGEST_RELOAD_IN_HOURS = 8
_MOST_VEHICLES = 100_000
_NOT_BY_THE_DAY = re.compile(r"(per |/ ?)(trip|stop|drop|delivery|load)", re.IGNORECASE)
_CLOCK_TIMES = re.compile(r"\d ?([ap]m ?)?(-|–|to) ?\d|^\d+(:\d\d)? ?[ap]m$", re.IGNORECASE)


class FleetData(NamedTuple):
    """What the table of the fleet gives. Arrays have an entry for each row.

    Attributes:
        source: How messages refer to the table.
        names: The types' names, which are empty if the table has none.
        kinds: What else the sites may call them, if the table has both `name` and `type`.
        counts: How many there are. It is 0 for a type that is off the road.
        capacity: What one carries on a trip.
        shift: The minutes until each is back. Infinite where there is no limit.
        trips: The most trips in a period.
        reload_time: The minutes at the depot between two trips.
        costs: The columns that there are of `cost` and `distance_cost`.
    """

    source: str
    names: list[str]
    kinds: list[str]
    counts: FloatArray
    capacity: Measured
    shift: FloatArray
    trips: FloatArray
    reload_time: FloatArray
    costs: dict[str, Measured]


def score_fleet_header(row: Sequence[Value]) -> float:
    """Score a row by its known headings. It needs a capacity, and must not be that of the sites."""
    fields = {_field_of(heading, KNOWN_CONVERSIONS) for heading in set(row)} - {None}
    is_of_sites = any(split_heading(heading).key in _SITE_HEADINGS for heading in set(row))
    return len(fields) if "capacity" in fields and not is_of_sites else len(fields) / 100


def read_fleet(table: InputTable, notation: Notation, given_costs: Collection[str]) -> FleetData:
    """Read and check the table of the fleet.

    Args:
        table: The table.
        notation: How numbers and units are written.
        given_costs: Those of `cost` and `distance_cost` that the user gave for all types.

    Returns:
        What the table gives.
    """
    move_units_to_header(table, notation.conversions)
    columns = _find_columns(table, notation.conversions)
    _keep_vehicle_rows(table)
    _report_other_columns(table, columns)
    copies = _merge_like_vehicles(table, columns)
    numeric = [field for field in _NUMBERS if field in columns and field not in given_costs]
    numbers = NumberColumns(
        table, {field: columns[field] for field in numeric}, notation, amounts=["capacity"]
    )

    capacity = numbers.read("capacity")
    capacity.require([*GOODS, "money"], [], "what a vehicle carries on one trip")
    require_filled(capacity.cells)
    capacity.cells.reject(capacity.values == 0, "carries nothing. Correct it.")
    fleet = FleetData(
        source=table.name,
        names=_read_names(table, columns),
        kinds=_texts(table, columns.get("type")),
        counts=copies * _read_counts(table, numbers, "count", 0, _MOST_VEHICLES),
        capacity=capacity,
        shift=_read_shifts(table, columns, notation.decimal),
        trips=_read_counts(table, numbers, "trips", 1, MAX_TRIPS),
        reload_time=_read_reload_times(table, columns, notation.decimal),
        costs={field: numbers.read(field) for field in _COSTS if field in numbers},
    )
    for cost in fleet.costs.values():
        # An empty cell among costs would make that type look free, or else cost 1.
        if not cost.cells.empty.all():
            cost.cells.reject(cost.cells.empty, "needs a cost. Fill it in, if only with 0.")
            cost.values[~cost.cells.empty & np.isnan(cost.values)] = 0.0  # a dash
    table.raise_faults()
    _check_size(fleet)
    if "count" in columns and heading_key(table.headings[columns["count"]]) in _VAGUE_COUNTS:
        notify(
            f"{table.name}: took {quoted(table.headings[columns['count']])} as how many there are "
            f"of each type, {fleet.counts.sum():,.0f} in all. If it is not, rename the column."
        )
    return fleet


def _field_of(heading: Value, conversions: Conversions) -> str | None:
    """Return the field that a heading stands for. A cost is told by what it is for."""
    parts = split_heading(heading, conversions)
    field = _FIELD_OF_KEY.get(heading_key(heading)) or _FIELD_OF_KEY.get(parts.key)
    kinds = {unit.kind for unit in (parts.unit, *parts.per) if unit is not None}
    is_cost = field in _COSTS or (not parts.key and ("money" in kinds or bool(parts.per)))
    if is_cost and "distance" in kinds:
        return "distance_cost"
    if is_cost and any(unit.kind == "time" and unit.size <= MINUTES_PER_HOUR for unit in parts.per):
        return None  # drivers' time has no price in the model
    if is_cost and _NOT_BY_THE_DAY.search(str(heading)):
        return None
    if field is None and not parts.key and "money" in kinds:
        return "cost"
    return field


def _find_columns(table: InputTable, conversions: Conversions) -> dict[str, int]:
    """Return the column of each field that the table has. Its own name beats its synonyms."""
    candidates = defaultdict(list)
    for column, heading in enumerate(table.headings):
        field = _field_of(heading, conversions)
        if field is not None:
            candidates[field].append(column)
    columns = {}
    for field, rivals in candidates.items():
        own = [each for each in rivals if heading_key(table.headings[each]) == heading_key(field)]
        columns[field] = table.only_column(field, own or rivals)
    if "name" not in columns and "type" in columns:
        columns["name"] = columns.pop("type")
    if "capacity" not in columns:
        raise table.missing_columns_error(["capacity"], taken=columns.values())
    return columns


def _keep_vehicle_rows(table: InputTable) -> None:
    """Leave out a last row of totals."""
    table.require_rows()
    if len(table.rows) > 1 and any(map(is_total, table.grid.row(table.rows[-1]))):
        notify(f"{table.name}, row {table.rows[-1] + 1}: left out as a total.")
        table.rows = table.rows[:-1]


def _merge_like_vehicles(table: InputTable, columns: Mapping[str, int]) -> IntArray:
    """In a list of single vehicles, keep one of the rows that are alike. Return how many were."""
    if "count" in columns or "name" not in columns:
        return np.ones(len(table.rows), np.int64)
    units = unit_columns(table, range(len(table.headings)), KNOWN_CONVERSIONS)
    codes = table.block(np.array([*columns.values(), *units])).value_index
    _, firsts, copies = np.unique(codes, axis=0, return_index=True, return_counts=True)
    if len(firsts) < len(table.rows):
        notify(f"{table.name}: took each row as one vehicle, {len(table.rows):,} in all.")
    order = np.argsort(firsts)
    table.rows = table.rows[firsts[order]]
    return copies[order]


def _report_other_columns(table: InputTable, columns: Mapping[str, int]) -> None:
    """Name the columns of numbers that are not read, for most of the fleet's are optional."""
    unread = [
        table.headings[column]
        for column in other_columns(table, columns.values())
        if any(str(value).lstrip("$€£¥ ")[:1].isdigit() for value in table.column(column).distinct)
    ]
    if unread:
        known = ", ".join(field.replace("_", " ") for field in _HEADINGS)
        notify(f"{table.name}: left out {listed(unread)}. The columns that are read: {known}.")


def _texts(table: InputTable, column: int | None) -> list[str]:
    """Read a column of names, which are all empty if there is no such column."""
    if column is None:
        return [""] * len(table.rows)
    return list(table.column(column).map(clean_name, object))


def _read_names(table: InputTable, columns: Mapping[str, int]) -> list[str]:
    """Read the types' names, which must all differ."""
    names = _texts(table, columns.get("name"))
    if "name" not in columns:
        return names
    cells = table.column(columns["name"])
    keys = [name.casefold() for name in names]
    repeated = np.array([key != "" and key in keys[:row] for row, key in enumerate(keys)])
    cells.reject(repeated, "is the name of another type too. Give each its own, or add a count.")
    return names


def _read_counts(
    table: InputTable, numbers: NumberColumns, field: str, low: int, high: int
) -> FloatArray:
    """Read whole numbers from `low` to `high`. A blank cell is 1."""
    if field not in numbers:
        return np.ones(len(table.rows))
    column = numbers.read(field)
    column.require(["count"], ["time"], "a number")
    if any(unit.symbol != "days" for unit in column.per):
        raise column.error("must be a number for each day. Convert it.")
    # Accountants' formats show zero as a dash.
    counts = np.where(column.cells.empty, 1.0, np.nan_to_num(column.values))
    column.cells.reject(
        (counts % 1 != 0) | (counts < low) | (counts > high),
        f"is no whole number from {low} to {high:,}. Correct it.",
    )
    return counts


def _read_shifts(
    table: InputTable, columns: Mapping[str, int], decimal: DecimalMark | None
) -> FloatArray:
    """Read the shifts. A bare number is hours if it can be, for no shift is 8 minutes long."""
    if "shift" not in columns:
        return np.full(len(table.rows), np.inf)
    cells = table.column(columns["shift"])
    cells.reject(
        cells.map(lambda value: bool(_CLOCK_TIMES.search(str(value))), bool),
        "is no length. Write it like 8:00, and give the start with --departure.",
    )
    minutes, unit = read_durations(cells, table.headings[columns["shift"]], decimal)
    in_hours = (minutes <= _LONGEST_SHIFT_IN_HOURS) & (unit is None)
    cells.reject(minutes == 0, "leaves no time to drive. Correct it, or leave it empty.")
    _reject_fractions_of_days(cells, minutes, unit is None)
    if in_hours.any():
        example = cells.distinct[cells.value_index[in_hours.argmax()]]
        notify(f"{table.name}: took the shift {quoted(example)} as hours.")
    return np.nan_to_num(np.where(in_hours, tidy(MINUTES_PER_HOUR * minutes), minutes), nan=np.inf)


def _read_reload_times(
    table: InputTable, columns: Mapping[str, int], decimal: DecimalMark | None
) -> FloatArray:
    """Read the times between two trips. A bare number is minutes."""
    if "reload_time" not in columns:
        return np.zeros(len(table.rows))
    cells = table.column(columns["reload_time"])
    minutes, unit = read_durations(cells, table.headings[columns["reload_time"]], decimal)
    _reject_fractions_of_days(cells, minutes, unit is None)
    cells.reject(
        minutes > _LONGEST_RELOAD_IN_HOURS * MINUTES_PER_HOUR,
        f"is more than {_LONGEST_RELOAD_IN_HOURS} hours. Write half an hour as 0:30 or 30.",
    )
    return np.nan_to_num(minutes)


def _reject_fractions_of_days(cells: Cells, minutes: FloatArray, lack_unit: bool) -> None:
    """Reject a bare number below 1, which may be a part of an hour or a spreadsheet's of a day."""
    cells.reject(
        (minutes > 0) & (minutes < 1) & lack_unit,
        "could be a part of an hour or of a day. Write it like 0:30, or give the unit.",
    )


def _check_size(fleet: FleetData) -> None:
    """Refuse a fleet with no vehicle or too many types, and name the types that have none."""
    in_service = np.count_nonzero(fleet.counts)
    if not in_service:
        raise InputError(f"{fleet.source} has no vehicle. Give some type a count above 0.")
    if in_service > MAX_VEHICLE_TYPES:
        raise InputError(
            f"{fleet.source} has {in_service:,} types, above the limit of {MAX_VEHICLE_TYPES}. "
            "Give vehicles that are alike one row, with a count."
        )
    idle = [name for name, count in zip(fleet.names, fleet.counts, strict=True) if not count]
    if idle:
        notify(f"{fleet.source}: left out {listed(idle)}, with a count of 0.")
