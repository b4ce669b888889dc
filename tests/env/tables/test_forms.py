"""However the tables are saved, they give the same instance."""

import csv
import datetime
import io
import random
import unicodedata

import openpyxl
import pandas as pd
import pytest
from own_tables import (
    DATES,
    FLEET,
    LONG,
    NAMES,
    SALES,
    SITES,
    WIDE,
    all_demand,
    as_csv,
    as_xlsx,
    changed,
    read,
    respelled,
    save,
)

from irp_env.tables import read_tables, write_templates

NUMBER = int | float


def german(number, thousands="."):
    return f"{number:,}".translate({ord(","): thousands, ord("."): ","})


FORMS = {
    "xlsx": as_xlsx,
    "xlsx of text": lambda rows: as_xlsx(respelled(rows, object, str)),
    "xlsx, offset, after notes": lambda rows: as_xlsx(
        Notes=[["Read me"]], Data=[[], *(["", *row] for row in rows)]
    ),
    "semicolons": lambda rows: as_csv(rows, delimiter=";"),
    "tabs": lambda rows: as_csv(rows, delimiter="\t"),
    "sep line": lambda rows: b"sep=;\n" + as_csv(rows, delimiter=";"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "spaces around quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).replace(
        b'","', b'" , "'
    ),
    "old Mac line ends": lambda rows: as_csv(rows, lineterminator="\r"),
    "byte-order mark": lambda rows: as_csv(rows, "utf-8-sig"),
    "UTF-16": lambda rows: as_csv(rows, "utf-16", delimiter="\t"),
    "UTF-16 with no mark": lambda rows: as_csv(rows, "utf-16-be"),
    "cp1252": lambda rows: as_csv(rows, "cp1252"),
    "separate accents": lambda rows: respelled(
        rows, str, lambda text: unicodedata.normalize("NFD", text)
    ),
    "padded cells": lambda rows: respelled(rows, object, lambda cell: f" {cell}\xa0"),
    "decimal commas": lambda rows: as_csv(
        respelled(rows, NUMBER, lambda x: german(x, "")), delimiter=";"
    ),
    "quoted decimal commas": lambda rows: respelled(rows, NUMBER, lambda x: german(x, "")),
    "thousands points": lambda rows: as_csv(respelled(rows, NUMBER, german), delimiter=";"),
    "thousands spaces": lambda rows: as_csv(
        respelled(rows, NUMBER, lambda x: german(x, "\u202f")), delimiter=";"
    ),
    "thousands commas": lambda rows: respelled(rows, NUMBER, "{:,}".format),
    "thousands apostrophes": lambda rows: respelled(
        rows, NUMBER, lambda x: f"{x:,}".replace(",", "’")
    ),
    "exponents": lambda rows: respelled(rows, NUMBER, "{:E}".format),
    "headers as words": lambda rows: [
        [f" {name.replace('_', ' ').upper()} " for name in rows[0]],
        *rows[1:],
    ],
    "reversed columns": lambda rows: [row[::-1] for row in rows],
    "extra column": lambda rows: [
        [*rows[0], "Remarks"],
        *([*row, "one, two;\nthree"] for row in rows[1:]),
    ],
    "title": lambda rows: [["Sales; by date, name"], ["Date", "2026-02-01"], [], *rows],
    "empty rows": lambda rows: [*rows[:2], [], [""] * 3, ["  "], *rows[2:], []],
    "repeated header": lambda rows: [*rows[:3], rows[0], *rows[3:]],
    "total": lambda rows: [*rows, ["Total"]],
}
DATE_FORMATS = [
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%m/%d/%y",
    "%d-%m-%Y",
    "%Y/%m/%d",
    "%Y%m%d",
]
DATE_FORMATS += ["%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%b %dth %Y", "%d. Januar %Y"]
DATE_FORMATS += [
    "%Y-%m-%d 13:45",
    "%Y-%m-%dT23:30:00.5-05:00",
    "%Y-%m-%dT00:00:00Z",
    "%m/%d/%Y 1:45:00 PM",
]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(tmp_path_factory.mktemp("clean")).to_dict()


def test_the_clean_tables_give_the_right_instance(tmp_path, caplog):
    instance = read(tmp_path, vehicle_cost=30, distance_cost=0.5)
    assert instance.names == ("Works", *NAMES)
    assert instance.capacity.tolist() == [2500, 60, 90]
    assert instance.initial_stock.tolist() == [1200, 5, 40]
    assert instance.holding_cost.tolist() == [0.02, 0.06, 0.04]
    assert instance.shortage_cost.tolist() == [3.5, 7, 9.5]
    assert instance.distances[0, 1] == pytest.approx(15.62, abs=0.01)
    assert instance.vehicles == 2
    assert instance.vehicle_capacity == 2000
    assert instance.vehicle_cost == 30
    assert instance.distance_cost == 0.5
    assert instance.history.tolist() == SALES[:10]
    assert instance.demand.values.tolist() == SALES[10:]
    assert not caplog.records


@pytest.mark.parametrize("demand", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form(form, demand, tmp_path, clean):
    assert read(tmp_path, FORMS[form](SITES), FORMS[form](demand)).to_dict() == clean


@pytest.mark.parametrize("spelling", DATE_FORMATS)
def test_a_spelling_of_dates(spelling, tmp_path, clean):
    demand = respelled(LONG, datetime.date, lambda day: day.strftime(spelling))
    assert read(tmp_path, demand=demand).to_dict() == clean


def test_serial_dates(tmp_path, clean):
    demand = respelled(LONG, datetime.date, lambda day: 46022 + day.day)
    assert read(tmp_path, demand=demand).to_dict() == clean


def test_rows_come_in_any_order_and_add_up(tmp_path, clean):
    parts = [
        [date, name, part]
        for date, name, sold in LONG[1:]
        for part in (0.1, 0.2, round(sold - 0.3, 1))
    ]
    random.Random(0).shuffle(parts)
    assert read(tmp_path, [SITES[0], *SITES[2:], SITES[1]], [LONG[0], *parts]).to_dict() == clean


def test_a_row_for_each_customer(tmp_path, clean):
    pivot = [
        ["Shop", *DATES, "Total"],
        *([name, *sales, 1] for name, *sales in zip(NAMES, *SALES, strict=True)),
    ]
    assert read(tmp_path, demand=pivot).to_dict() == clean


def test_other_headings_and_no_roles(tmp_path, clean):
    header = ["Shop", "Latitude", "Lng", "Storage (max)", "On hand", "HoldingCost [€]", "Shortage"]
    sites = [header, *([row[0], *row[2:]] for row in SITES[1:])]
    assert read(tmp_path, sites, [["Day", "Customer", "Qty"], *LONG[1:]]).to_dict() == clean


def test_one_workbook_holds_both_tables(tmp_path, clean):
    (book,) = save(tmp_path, book=as_xlsx(Sales=LONG, Shops=SITES)).values()
    assert read_tables(book, book, **FLEET).to_dict() == clean


def test_a_number_formatted_as_007_is_that_name(tmp_path, clean):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(changed(SITES, 4, "name", 7))))
    book.active["A4"].number_format = "000"
    saved = io.BytesIO()
    book.save(saved)
    assert read(tmp_path, saved.getvalue()).to_dict() == clean


def test_data_frames(clean):
    sites = pd.DataFrame(SITES[1:], columns=SITES[0]).replace("", None)
    long = pd.DataFrame(LONG[1:], columns=LONG[0]).astype(
        {"date": "datetime64[ns]", "name": "category"}
    )
    wide = pd.DataFrame(SALES, index=pd.DatetimeIndex(DATES), columns=NAMES)
    for demand in (
        long,
        long.set_index(["date", "name"]),
        long.iloc[::-1],
        wide,
        wide.to_period("D"),
    ):
        assert read_tables(sites, demand, **FLEET).to_dict() == clean
    assert read_tables(sites.set_index("name").convert_dtypes(), long, **FLEET).to_dict() == clean


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Peña Île Ørsted’s"),
        ("cp1250", "Żabia Łódź"),
        ("cp1251", "Магазин на углу"),
        ("cp1253", "Παντοπωλείο Αθήνας"),
        ("cp932", "さくら商店"),
    ],
)
def test_a_code_page_is_found_and_announced(page, name, tmp_path, caplog):
    sites, demand = (
        respelled(rows, str, lambda text: text.replace(NAMES[0], name)) for rows in (SITES, LONG)
    )
    assert read(tmp_path, as_csv(sites, page), as_csv(demand, page)).names[1] == name
    assert len(caplog.records) == 1
    assert page in caplog.text
    assert "--encoding" in caplog.text


def test_a_doubtful_code_page_is_settled_by_the_other_file_or_the_flag(tmp_path):
    sites, demand = (
        respelled(rows, str, lambda text: text.replace(NAMES[0], "Plzeň")) for rows in (SITES, LONG)
    )
    assert read(tmp_path, as_csv(sites, "cp1250"), demand).names[1] == "Plzeň"
    flagged = read(tmp_path, as_csv(sites, "cp1250"), as_csv(demand, "cp1250"), encoding="cp1250")
    assert flagged.names[1] == "Plzeň"


@pytest.mark.parametrize("name", ["Total", "Store", "NA", "1", "=1+1", "# 5", "2026-01-01"])
@pytest.mark.parametrize("demand", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("form", [as_csv, as_xlsx])
def test_a_name_that_looks_like_something_else(name, demand, form, tmp_path):
    tables = (
        form(respelled(rows, str, lambda text: text.replace(NAMES[2], name)))
        for rows in (SITES, demand)
    )
    instance = read(tmp_path, *tables)
    assert instance.names[3] == name
    assert all_demand(instance) == SALES


@pytest.mark.parametrize("xlsx", [False, True])
def test_the_templates_work_as_they_are(xlsx, tmp_path, caplog):
    sites, demand, distances = write_templates(tmp_path / "new", xlsx=xlsx)
    direct, by_road = (
        read_tables(sites, demand, distances=given, **FLEET) for given in (None, distances)
    )
    assert by_road.distances == pytest.approx(1.3 * direct.distances, abs=0.05)
    assert not caplog.records
