"""Small tables that work as they are, for a user to fill in."""

import datetime
import os
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..geometry import great_circle
from ..utils import PathLike
from .writing import Row, write_table

_HEADER = ("name", "role", "lat", "lon", "capacity", "stock", "holding_cost", "shortage_cost")
_SITES = (
    ("Depot", "depot", 52.09, 5.12, None, None, None, None),
    ("Corner Shop", "customer", 52.16, 5.04, 120, 15, 0.02, 5),
    ("Market Hall", "customer", 52.18, 5.21, 200, 20, 0.02, 5),
    ("Station Kiosk", "customer", 52.03, 5.17, 60, 4, 0.04, 8),
    ("Farm Store", "customer", 52.01, 4.99, 150, 110, 0.02, 5),
)
_DAILY_SALES = (22, 38, 11, 18)
_WEEKDAYS = (0.8, 0.8, 0.9, 1.0, 1.3, 1.6, 0.6)
_MONDAY = datetime.date(2026, 1, 5)
_DAYS = 28
_DETOUR = 1.3


def write_templates(folder: PathLike = ".", *, xlsx: bool = False) -> list[Path]:
    """Write sites, demand and distances into `folder`, which is made if need be. No file is ever replaced."""
    sites: list[Row] = [
        (*_HEADER, "due_time", "unloading_time"),
        *((*site, None, None) for site in _SITES),
    ]
    contents = {"sites": sites, "demand": _demand(), "distances": _distances()}
    paths = [Path(folder) / f"{kind}.{'xlsx' if xlsx else 'csv'}" for kind in contents]
    if taken := [str(path) for path in paths if os.path.lexists(path)]:
        raise InputError(
            f"Nothing was written, so as not to replace {', '.join(taken)}. Name another folder."
        )
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Name another."
        ) from None
    for path, rows in zip(paths, contents.values(), strict=True):
        write_table(path, rows)
    return paths


def _demand() -> list[Row]:
    rng = np.random.default_rng(0)
    rows: list[Row] = [("date", "name", "quantity")]
    for day in range(_DAYS):
        date = (_MONDAY + datetime.timedelta(day)).isoformat()
        sales = np.multiply(_DAILY_SALES, _WEEKDAYS[day % 7]) * rng.uniform(
            0.85, 1.15, len(_DAILY_SALES)
        )
        rows += [
            (date, site[0], round(sold))
            for site, sold in zip(_SITES[1:], sales.tolist(), strict=True)
        ]
    return rows


def _distances() -> list[Row]:
    names = [site[0] for site in _SITES]
    roads = (_DETOUR * great_circle(np.array([(site[3], site[2]) for site in _SITES]))).round(1)
    return [
        ("from / to", *names),
        *((name, *row) for name, row in zip(names, roads.tolist(), strict=True)),
    ]
