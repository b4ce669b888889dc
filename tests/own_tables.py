"""A small distributor's tables, and ways to save them."""

import csv
import datetime
import io

import numpy as np
import openpyxl

from irp_env.tables import read_tables

NAMES = ["Café Süd", "007", "Hall, East"]
SITES = [
    ["name", "role", "lat", "lon", "capacity", "stock", "holding_cost", "shortage_cost"],
    ["Works", "depot", 50.0, 8.0, "", "", "", ""],
    [NAMES[0], "customer", 50.125, 8.1, 2500, 1200, 0.02, 3.5],
    [NAMES[1], "customer", 49.9, 8.25, 60, 5, 0.06, 7],
    [NAMES[2], "customer", 50.05, 7.8, 90, 40, 0.04, 9.5],
]
DATES = [datetime.date(2026, 1, 1) + datetime.timedelta(day) for day in range(15)]
SALES = [[1000.5 + 10 * day, 8 + day % 3, 20 + day % 5] for day in range(15)]
LONG = [["date", "name", "quantity"]]
LONG += [
    [date, *sale]
    for date, row in zip(DATES, SALES, strict=True)
    for sale in zip(NAMES, row, strict=True)
]
WIDE = [["date", *NAMES], *([date, *row] for date, row in zip(DATES, SALES, strict=True))]
FLEET = {"vehicles": 2, "vehicle_capacity": 2000}


def as_csv(rows, encoding="utf-8", **dialect):
    """The bytes of a CSV file."""
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows=None, **sheets):
    """The bytes of a workbook with one sheet of rows, or with several sheets by their titles."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in (sheets or {"Sheet1": rows}).items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append([None if cell == "" else cell for cell in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def respelled(rows, kind, spell):
    """A copy in which every cell of one type has been through `spell`."""
    return [[spell(cell) if isinstance(cell, kind) else cell for cell in row] for row in rows]


def changed(rows, row, column, value):
    """A copy with one cell changed. Rows count from 1, as in messages."""
    copy = [list(cells) for cells in rows]
    copy[row - 1][rows[0].index(column)] = value
    return copy


def with_column(rows, heading, values):
    """A copy with another column at the end."""
    return [[*row, value] for row, value in zip(rows, [heading, *values], strict=True)]


def save(folder, **tables):
    """Write each table, given as rows or as bytes, and return the paths."""
    paths = {}
    for kind, content in tables.items():
        content = content if isinstance(content, bytes) else as_csv(content)
        paths[kind] = folder / f"{kind}.{'xlsx' if content.startswith(b'PK') else 'csv'}"
        paths[kind].write_bytes(content)
    return paths


def read(folder, sites=SITES, demand=LONG, distances=None, **options):
    """Save the tables in a folder, and read them back as an instance."""
    tables = {"sites": sites, "demand": demand}
    if distances is not None:
        tables["distances"] = distances
    return read_tables(**save(folder, **tables), **FLEET | options)


def all_demand(instance):
    """The history and then the replayed demand, as lists."""
    return np.concatenate([instance.history, instance.demand.values]).tolist()
