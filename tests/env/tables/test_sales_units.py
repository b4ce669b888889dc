"""A unit in the sales, wherever it is written, is converted or refused."""

import pytest
from own_tables import changed, with_column
from shop_sales import HEADER, SHOP_SITES, SOLD, long_rows, pivot_table, read_sales, wide_table

from irp_env import InputError

ROWS = long_rows()
IN_LITRES = changed(changed(SHOP_SITES, 1, "capacity", "capacity (L)"), 1, "stock", "stock (L)")


def wide_with_a_column_in_centilitres():
    header, *rows = wide_table()
    header = ["date", f"{header[1]} (cl)", *(f"{name} [litres]" for name in header[2:])]
    return [header, *([day, 100 * first, *others] for day, first, *others in rows)]


FORMS = {
    "heading": [["date", "name", "Sold (ml)"], *([*row[:2], 1000 * row[2]] for row in ROWS)],
    "cells": [HEADER, *([*row[:2], f"{row[2] / 100:.2f} hl"] for row in ROWS)],
    "mixed cells": [
        HEADER,
        *([*row[:2], f"{row[2]} L" if row[2] % 2 else f"{row[2]}00cl"] for row in ROWS),
    ],
    "column": [
        [*HEADER, "UoM"],
        *([*row, "L"] if row[2] % 2 else [*row[:2], 100 * row[2], "cl"] for row in ROWS),
    ],
    "customers' headings": wide_with_a_column_in_centilitres(),
    "a row": [HEADER, ["", "", "cl"], *long_rows(100 * SOLD)],
    "a row below customers": [
        wide_table()[0],
        ["", "[cl]", "L", "L", "L"],
        *wide_table(SOLD * [100, 1, 1, 1])[1:],
    ],
    "a title": [["Daily sales in centilitres"], *wide_table(100 * SOLD)],
    "a list's title": [["Sales (ml)"], HEADER, *long_rows(1000 * SOLD)],
    "pivot table's title": [["Sum of Centilitres"], *pivot_table(100 * SOLD)],
}


@pytest.mark.parametrize("form", FORMS)
def test_sales_are_converted(form, tmp_path):
    instance = read_sales(tmp_path, FORMS[form], IN_LITRES, unit="L")
    assert instance.history.tolist() == SOLD.tolist()
    assert instance.capacity.tolist() == [300] * 4


def test_a_unit_that_does_not_convert_needs_the_flag(tmp_path):
    demand = with_column([HEADER, *ROWS], "Unit", ["case"] * len(ROWS))
    with pytest.raises(InputError, match="--convert 'cases=N L'"):
        read_sales(tmp_path, demand, IN_LITRES)
    instance = read_sales(tmp_path, demand, IN_LITRES, convert="case=6 L", unit="L")
    assert instance.history.tolist() == (6 * SOLD).tolist()


def test_the_sites_unit_chooses_between_two_quantities(tmp_path, caplog):
    demand = [["date", "name", "Kg", "Litres"], *([*row[:2], 1, row[2]] for row in ROWS)]
    assert read_sales(tmp_path, demand, IN_LITRES).history.tolist() == SOLD.tolist()
    assert "took 'Litres' as the quantity, and not 'Kg'" in caplog.text


@pytest.mark.parametrize(("spelling", "message"), [("{}%", "--levels"), ("£{}", "money")])
def test_sales_in_no_unit_of_goods_are_refused(spelling, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_sales(tmp_path, [HEADER, *([*row[:2], spelling.format(row[2])] for row in ROWS)])
