"""Small tables that work as they are, for a user to fill in."""

import datetime
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import great_circle
from ..utils import PathLike, make_folder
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


_DEPOT = _ExampleSite("Depot", "depot", 52.09, 5.12)
_CUSTOMERS = (
    _ExampleSite("Corner Shop", "customer", 52.16, 5.04, 120, 15, 0.02, 5),
    _ExampleSite("Market Hall", "customer", 52.18, 5.21, 200, 20, 0.02, 5),
    _ExampleSite("Station Kiosk", "customer", 52.03, 5.17, 60, 4, 0.04, 8),
    _ExampleSite("Farm Store", "customer", 52.01, 4.99, 150, 110, 0.02, 5),
)
_SITES = (_DEPOT, *_CUSTOMERS)
_MEAN_DAILY_SALES = np.array([22, 38, 11, 18])
_WEEKDAY_FACTORS = (0.8, 0.8, 0.9, 1.0, 1.3, 1.6, 0.6)
_NOISE_FACTORS = (0.85, 1.15)
_FIRST_DATE = datetime.date(2026, 1, 5)
_DAYS = 28
_DETOUR_FACTOR = 1.3


def write_templates(folder: PathLike = ".", *, xlsx: bool = False) -> list[Path]:
    """Write example tables of sites, demand and distances.

    Args:
        folder: Where to write them. It is made if need be.
        xlsx: Whether to write workbooks, and not CSV files.

    Returns:
        The paths of the three tables, in that order.

    Raises:
        InputError: If a file would be replaced, or the folder cannot be made or written to.
    """
    suffix = ".xlsx" if xlsx else ".csv"
    tables = {
        Path(folder) / f"sites{suffix}": _site_rows(),
        Path(folder) / f"demand{suffix}": _demand_rows(),
        Path(folder) / f"distances{suffix}": _distance_rows(),
    }
    existing = [str(path) for path in tables if os.path.lexists(path)]
    if existing:
        raise InputError(
            f"Nothing was written, so as not to replace {', '.join(existing)}. Name another folder."
        )
    make_folder(folder)
    for path, rows in tables.items():
        write_table(path, rows)
    return list(tables)


def _site_rows() -> list[Row]:
    """Return the table of sites."""
    return [_ExampleSite._fields, *_SITES]


def _demand_rows() -> list[Row]:
    """Return a long table of daily sales with a weekly cycle."""
    rng = np.random.default_rng(0)
    rows: list[Row] = [("date", "name", "quantity")]
    for day in range(_DAYS):
        date = _FIRST_DATE + datetime.timedelta(day)
        noise = rng.uniform(*_NOISE_FACTORS, len(_CUSTOMERS))
        sales = _MEAN_DAILY_SALES * _WEEKDAY_FACTORS[date.weekday()] * noise
        for customer, sold in zip(_CUSTOMERS, sales.tolist(), strict=True):
            rows.append((date.isoformat(), customer.name, round(sold)))
    return rows


def _distance_rows() -> list[Row]:
    """Return a matrix of roads that are somewhat longer than the straight lines."""
    coordinates = np.array([(site.lon, site.lat) for site in _SITES])
    roads = (_DETOUR_FACTOR * great_circle(coordinates)).round(1)
    rows: list[Row] = [("from / to", *(site.name for site in _SITES))]
    for site, distances in zip(_SITES, roads.tolist(), strict=True):
        rows.append((site.name, *distances))
    return rows
