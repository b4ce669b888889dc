"""Units in headings and in cells, and how they convert."""

import io

import numpy as np
import openpyxl
import pytest

from irp_env import InputError
from irp_env.tables.cells.headings import split_heading
from irp_env.tables.cells.table import InputTable
from irp_env.tables.cells.units import Quantities, read_quantities
from irp_env.tables.files.grid import Grid
from irp_env.tables.files.workbook import read_workbook
from irp_env.tables.measures import Conversions, unit_named


def first_row(row):
    return 0


def quantities(heading, *values, **options):
    """Read a column, and return its numbers and the symbol of its unit."""
    table = InputTable(Grid.from_rows("t", [[heading], *([value] for value in values)]), first_row)
    read = read_quantities(table.column(0), None, heading=heading, **options)
    table.raise_faults()
    return read.values.tolist(), read.unit and read.unit.symbol


@pytest.mark.parametrize(
    ("heading", "key", "unit", "per"),
    [
        ("quantity", "quantity", None, []),
        ("Stock (%)", "stock", "%", []),
        ("stock_pct", "stock", "%", []),
        ("Capacity [m³]", "capacity", "m³", []),
        ("Capacity in cubic metres", "capacity", "m³", []),
        ("CapacityLitres", "capacity", "L", []),
        ("Units sold (kg)", "sold", "kg", []),
        ("Sales ('000 L)", "sales", "thousand L", []),
        ("Amount €", "amount", "€", []),
        ("Daily sales", "sales", None, ["days"]),
        ("Holding cost (£/litre/year)", "holdingcost", "£", ["L", "years"]),
        ("cost per mile", "cost", None, ["miles"]),
    ],
)
def test_a_heading_is_taken_apart(heading, key, unit, per):
    parts = split_heading(heading)
    assert parts.key == key
    assert (parts.unit and parts.unit.symbol) == unit
    assert [each.symbol for each in parts.per] == per


@pytest.mark.parametrize(
    ("column", "values", "unit"),
    [
        (["quantity", "24", "1.5"], [24, 1.5], None),
        (["quantity", "24 L", "3l", "1 200,5 litres", "7"], [24, 3, 1200.5, 7], "L"),
        (["quantity", "24 L", "-3 L", "0.078 m3", "0"], [24, -3, 78, 0], "L"),
        (["quantity (kg)", "2 t", "5"], [2000, 5], "kg"),
        (["amount", "£3.50", "(£2)"], [3.5, -2], "£"),
    ],
)
def test_cells_are_brought_to_one_unit(column, values, unit):
    assert quantities(*column) == (values, unit)


def test_per_cent_is_a_share_of_the_whole():
    tanks = Quantities(np.array([200.0, 50.0]), unit_named("L"))
    assert quantities("level (%)", "39", "10 L", whole=tanks) == ([78, 10], "L")


@pytest.mark.parametrize(
    ("column", "remedy"),
    [
        (["q", "1 L", "2 L", "3 gal"], "row 4.*--convert 'gal=US gal' or --convert 'gal=imp gal'"),
        (["q (kg)", "3 tons"], "--convert 'tons=t'"),
        (["q (units)", "3 cases"], "--convert 'cases=N units'"),
        (["q", "1 L", "2 m3", "3"], "row 4.*has no unit"),
        (["q", "10%", "30"], "row 3.*has no unit"),
        (["q", "3 firkins"], "is not a number"),
    ],
)
def test_a_unit_in_doubt_is_not_guessed(column, remedy):
    with pytest.raises(InputError, match=remedy):
        quantities(*column)


def test_the_user_says_what_a_unit_holds():
    conversions = Conversions(["gal=imp gal", "1 firkin = 9 gallons", "t=1250 L"])
    column = ["q (L)", "1 gal", "2 firkins", "8 kg"]
    assert quantities(*column, conversions=conversions) == ([4.54609, 81.82962, 10], "L")


@pytest.mark.parametrize("equation", ["case", "case=", "case=0", "t=1,190 L", "m3=900 L"])
def test_a_bad_equation_is_refused(equation):
    with pytest.raises(InputError, match="--convert"):
        Conversions([equation])


def test_a_workbook_shows_the_unit_in_a_number_format():
    formats = ["0%", '0.0" m³"', "0\\ \\k\\g", "[$£-809]#,##0.00", '0"%"', '0 "apples"', "0.00"]
    book = openpyxl.Workbook()
    for column, number_format in enumerate(formats, start=1):
        book.active.cell(1, column, 0.125).number_format = number_format
    saved = io.BytesIO()
    book.save(saved)
    shown = read_workbook("t", saved.getvalue(), "sites", first_row, ()).row(0)
    assert shown == ["12.5 %", "0.1250 m³", "0.1250 kg", "0.1250 £", "0.1250 %", 0.125, 0.125]
