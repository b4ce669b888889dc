"""Small tables that work as they are, for a user to fill in."""

import datetime
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import great_circle
from ..utils import FloatArray, IntArray, PathLike, make_folder
from .writing import Row, write_table


class _ExampleSite(NamedTuple):
    """A row of the table of sites. The fields' names are the headings."""

    name: str
    role: str
    lat: float
    lon: float
    capacity: int | None = None
    stock: int | None = None
    holding_cost: float | None = None
    shortage_cost: float | None = None
    due_time: float | None = None
    unloading_time: float | None = None


class _ExampleDay(NamedTuple):
    """The further columns of a site that has a working day."""

    address: str
    opens: str | None = None
    closes: str | None = None
    closed_days: str | None = None
    cannot_enter: str | None = None


_DEPOT = _ExampleSite("Depot", "depot", 52.09, 5.12)
_CUSTOMERS = (
    _ExampleSite("Corner Shop", "customer", 52.16, 5.04, 120, 15, 0.02, 5),
    _ExampleSite("Market Hall", "customer", 52.18, 5.21, 200, 20, 0.02, 5),
    _ExampleSite("Station Kiosk", "customer", 52.03, 5.17, 60, 4, 0.04, 8),
    _ExampleSite("Farm Store", "customer", 52.01, 4.99, 150, 110, 0.02, 5),
)
_SITES = (_DEPOT, *_CUSTOMERS)
_WORKING_DAYS = (
    _ExampleDay("1 Dock Road", "07:00", "18:00", "Sun"),
    _ExampleDay("12 High Street", "08:00", "17:00"),
    _ExampleDay("3 Market Square", "06:00", "11:00"),
    _ExampleDay("Platform 1, Central Station", "07:00", "20:00", "Sat, Sun", "lorry"),
    _ExampleDay("40 Meadow Lane", "09:00", "16:00", "Wed"),
)
_UNLOADING_MINUTES = 15
_FLEET: list[Row] = [
    ("name", "count", "capacity", "shift", "trips", "reload_time", "cost", "distance_cost"),
    ("lorry", 1, 400, "9:00", 1, "0:40", 40, 1.5),
    ("van", 2, 150, "8:00", 2, "0:20", 15, 0.8),
]
_MEAN_DAILY_SALES = np.array([22, 38, 11, 18])
_WEEKDAY_FACTORS = (0.8, 0.8, 0.9, 1.0, 1.3, 1.6, 0.6)
_NOISE_FACTORS = (0.85, 1.15)
_FIRST_DATE = datetime.date(2026, 1, 5)
_DAYS = 28
_FULL_SHARE = 0.65  # of the capacity, which leaves room for the busiest day's sales
_LOW_SHARE = 0.15
_DETOUR_FACTOR = 1.3
_MINUTES_A_KILOMETRE = 1.5


def write_templates(
    folder: PathLike = ".", *, xlsx: bool = False, working_day: bool = False, levels: bool = False
) -> list[Path]:
    """Write example tables of sites, demand and distances.

    Args:
        folder: Where to write them. It is made if need be.
        xlsx: Whether to write workbooks, and not CSV files.
        working_day: Whether the sites get columns for addresses, hours, closed days and vehicles
            that cannot enter, and three more tables are written: the sites with those columns
            filled in, the fleet and the travel times.
        levels: Whether to write two more: readings of the stock, and the deliveries between them.

    Returns:
        The paths of the tables, in that order.

    Raises:
        InputError: If a file would be replaced, or the folder cannot be made or written to.
    """
    suffix = ".xlsx" if xlsx else ".csv"
    contents: dict[str, list[Row]] = {
        "sites": [_ExampleSite._fields, *_SITES],
        "demand": _demand_rows(),
        "distances": _matrix_rows("from / to", _road_kilometres().round(1)),
    }
    if working_day:
        contents |= _working_day_tables()
    if levels:
        contents |= _level_tables()
    tables = {Path(folder) / f"{name}{suffix}": rows for name, rows in contents.items()}
    existing = [str(path) for path in tables if os.path.lexists(path)]
    if existing:
        raise InputError(
            f"Nothing was written, so as not to replace {', '.join(existing)}. Name another folder."
        )
    make_folder(folder)
    for path, rows in tables.items():
        write_table(path, rows)
    return list(tables)


def _working_day_tables() -> dict[str, list[Row]]:
    """Return the tables of a working day, and plain sites that have its columns to fill in."""
    header = (*_ExampleSite._fields, *_ExampleDay._fields)
    plain: list[Row] = [header]
    filled: list[Row] = [header]
    for site, day in zip(_SITES, _WORKING_DAYS, strict=True):
        plain.append((*site, *_ExampleDay(day.address)))
        unloading = None if site is _DEPOT else _UNLOADING_MINUTES
        filled.append((*site._replace(unloading_time=unloading), *day))
    minutes = (_MINUTES_A_KILOMETRE * _road_kilometres()).round().astype(int)
    return {
        "sites": plain,
        "sites-with-hours": filled,
        "fleet": _FLEET,
        "travel-times": _matrix_rows("from / to (minutes)", minutes),
    }


def _demand_rows() -> list[Row]:
    """Return a long table of the sales."""
    return [("date", "name", "quantity"), *_sales()]


def _sales() -> list[tuple[str, str, int]]:
    """Return the date, the customer and the quantity of daily sales with a weekly cycle."""
    rng = np.random.default_rng(0)
    rows = []
    for day in range(_DAYS):
        date = _FIRST_DATE + datetime.timedelta(day)
        noise = rng.uniform(*_NOISE_FACTORS, len(_CUSTOMERS))
        sales = _MEAN_DAILY_SALES * _WEEKDAY_FACTORS[date.weekday()] * noise
        for customer, sold in zip(_CUSTOMERS, sales.tolist(), strict=True):
            rows.append((date.isoformat(), customer.name, round(sold)))
    return rows


def _level_tables() -> dict[str, list[Row]]:
    """Return the readings and deliveries that go with the sales, and end at the sites' stock."""
    readings: list[Row] = []
    deliveries: list[Row] = []
    stock = {site.name: site.stock or 0 for site in _CUSTOMERS}
    capacity = {site.name: site.capacity or 0 for site in _CUSTOMERS}
    # Backwards in time, with a delivery on each morning on which the store is well filled.
    for date, name, sold in reversed(_sales()):
        readings.append((date, "20:00", name, stock[name]))
        stock[name] += sold
        if stock[name] > _FULL_SHARE * capacity[name]:
            left = round(_LOW_SHARE * capacity[name])
            deliveries.append((date, name, stock[name] - left))
            stock[name] = left
    return {
        "levels": [("date", "time", "name", "level"), *reversed(readings)],
        "deliveries": [("date", "name", "delivered"), *reversed(deliveries)],
    }


def _road_kilometres() -> FloatArray:
    """Return a matrix of roads that are somewhat longer than the straight lines."""
    coordinates = np.array([(site.lon, site.lat) for site in _SITES])
    return _DETOUR_FACTOR * great_circle(coordinates)


def _matrix_rows(corner: str, matrix: FloatArray | IntArray) -> list[Row]:
    """Return a matrix with the sites' names on both sides."""
    rows: list[Row] = [(corner, *(site.name for site in _SITES))]
    for site, values in zip(_SITES, matrix.tolist(), strict=True):
        rows.append((site.name, *values))
    return rows
