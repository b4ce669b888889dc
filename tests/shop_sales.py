"""Six weeks of sales at four shops, with a weekly cycle, and ways to lay them out."""

import datetime

import numpy as np
from own_tables import read

SHOPS = ["0310", "Harbour", "Elm Road", "Airport"]
SHOP_SITES = [
    ["name", "role", "x", "y", "capacity", "stock", "holding_cost", "shortage_cost"],
    ["Yard", "depot", 0, 0, "", "", "", ""],
    *([name, "customer", 3 + n, 5 - n, 300, 9, 0.02, 4] for n, name in enumerate(SHOPS)),
]
DAYS = [datetime.date(2025, 3, 3) + datetime.timedelta(day) for day in range(42)]  # from a Monday
WEEK = np.array([0.8, 0.8, 0.9, 1.0, 1.2, 1.7, 0.6])
SOLD = np.random.default_rng(5).poisson(np.outer(np.tile(WEEK, 6), [30, 45, 36, 60]))
HEADER = ["date", "name", "quantity"]


def long_rows(sold=SOLD, days=DAYS):
    """The rows of a long table, without a header. A quantity that is NaN has no row."""
    return [
        [day, name, int(quantity)]
        for day, row in zip(days, sold, strict=True)
        for name, quantity in zip(SHOPS, row, strict=True)
        if not np.isnan(quantity)
    ]


def long_table(sold=SOLD, days=DAYS):
    """A row for each record."""
    return [HEADER, *long_rows(sold, days)]


def wide_table(sold=SOLD, days=DAYS):
    """A column for each shop. A quantity that is NaN is an empty cell."""
    cells = [["" if np.isnan(quantity) else int(quantity) for quantity in row] for row in sold]
    return [["date", *SHOPS], *([day, *row] for day, row in zip(days, cells, strict=True))]


def pivot_table(sold=SOLD, days=DAYS):
    """A column for each day."""
    header, *rows = zip(*wide_table(sold, days), strict=True)
    return [["name", *header[1:]], *map(list, rows)]


SHAPES = [long_table, wide_table, pivot_table]


def with_value(value, where, sold=SOLD):
    """A copy of the sales with a value in some places."""
    copy = sold.astype(float)
    copy[where] = value
    return copy


def read_sales(folder, demand, sites=SHOP_SITES, **options):
    """The instance for a plan, unless the options ask for a replay."""
    return read(folder, sites, demand, **{"replay_periods": 0} | options)


def history_of(folder, demand, sites=SHOP_SITES, **options):
    """The history that a plan is made from, as lists."""
    return read_sales(folder, demand, sites, **options).history.tolist()
