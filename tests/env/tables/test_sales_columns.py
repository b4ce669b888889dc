"""Which column of the sales is the quantity, which split the rows into kinds, and pivot tables."""

import pandas as pd
import pytest
from own_tables import FLEET, as_csv, as_xlsx, changed, save, with_column
from shop_sales import (
    DAYS,
    HEADER,
    SHAPES,
    SHOP_SITES,
    SHOPS,
    SOLD,
    history_of,
    long_rows,
    long_table,
    pivot_table,
    wide_table,
)

from irp_env import InputError
from irp_env.tables import read_tables

CLEAN = SOLD.tolist()
ROWS = long_rows()
# Each day's sales as two receipts.
RECEIPTS = [[day, name, part] for day, name, sold in ROWS for part in (3, sold - 3)]


def beside(first, second, spell=lambda sold: round(sold * 1.39, 2)):
    """A table with the quantity under the first heading, and another number under the second."""
    return [["Date", "Shop", second, first], *([*row[:2], spell(row[2]), row[2]] for row in ROWS)]


@pytest.mark.parametrize(
    ("quantity", "money"),
    [
        ("Litres", "Amount"),
        ("Bottles sold", "Sales"),
        ("Sales (kg)", "Sales (EUR)"),
        ("Menge", "Umsatz"),
        ("No. of cases", "Net value"),
        ("quantity", "Total"),
    ],
)
def test_the_quantity_is_taken_and_not_the_money(quantity, money, tmp_path, caplog):
    assert history_of(tmp_path, beside(quantity, money)) == CLEAN
    assert f"took {quantity!r} as the quantity, and not {money!r}" in caplog.text


def test_money_is_known_by_its_cells_too(tmp_path):
    demand = beside("Amount", "Sales", lambda sold: f"£{sold * 1.39:.2f}")
    assert history_of(tmp_path, demand) == CLEAN


@pytest.mark.parametrize(
    ("first", "second"), [("Qty", "Litres"), ("Sales", "Amount"), ("Diesel", "Amount")]
)
def test_two_columns_that_could_be_the_quantity_need_the_flag(first, second, tmp_path):
    demand = beside(first, second)
    with pytest.raises(InputError, match=f"'{second}', '{first}'.*--quantity-column {first}"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, quantity_column=first.lower()) == CLEAN
    with pytest.raises(InputError, match=f"no column 'Gas'.*'{first}'"):
        history_of(tmp_path, demand, quantity_column="Gas")


@pytest.mark.parametrize("heading", ["Revenue", "Sales ($)", "Net sales"])
def test_money_alone_needs_the_flag(heading, tmp_path):
    demand = [["date", "name", heading], *ROWS]
    with pytest.raises(InputError, match=r"may be money.*--quantity-column"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, quantity_column=heading, unit="$") == CLEAN


@pytest.mark.parametrize(
    ("heading", "wanted", "other"),
    [
        ("Product", "Diesel", "Petrol"),
        ("SKU", 10045, 10046),
        ("Tuote", "Maito", "Kerma"),
        ("Transaction type", "Sale", "Delivery"),
        ("In/Out", "OUT", "IN"),
        ("Note", "", "Refill"),
        ("Status", "Paid", "Void"),
        ("Product line", "Bread", "Cake"),
        ("Stock item", "Tea", "Rum"),
        ("Cylinder size", "13 kg", "19 kg"),
        ("Order type", "SO", "PO"),
        ("Transaction", "S", "D"),
        ("Is delivery", 0, 1),
    ],
)
def test_a_column_that_splits_the_rows_needs_a_flag(heading, wanted, other, tmp_path):
    others = [[day, name, 100, other] for day, name, _ in ROWS[:12]]
    demand = [[*HEADER, heading], *([*row, wanted] for row in ROWS), *others]
    with pytest.raises(InputError, match=f"'{heading}' splits.*'{other}'.*--only .*--add-up"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, only=f"{heading}={wanted}") == CLEAN
    both = SOLD + 100 * (pd.Series(range(42)) < 3).to_numpy()[:, None]
    assert history_of(tmp_path, demand, add_up=heading) == both.tolist()
    assert history_of(tmp_path, demand, only={heading: [wanted, other]}) == both.tolist()


def test_kinds_that_never_share_a_day_are_found_too(tmp_path):
    by_site = with_column(long_table(), "Fuel", ["Diesel", "Diesel", "Petrol", "Diesel"] * 42)
    with pytest.raises(InputError, match="'Fuel' splits"):
        history_of(tmp_path, by_site)
    one_delivery = with_column(long_table(), "What", ["Delivery"] + ["Sale"] * 167)
    with pytest.raises(InputError, match="--only What=Sale"):
        history_of(tmp_path, one_delivery)


@pytest.mark.parametrize("shape", [wide_table, pivot_table])
def test_kinds_in_a_wide_table(shape, tmp_path):
    header, *rows = shape()
    demand = [["Product", *header], *([kind, *row] for row in rows for kind in ("Tea", "Rum"))]
    with pytest.raises(InputError, match="'Product' splits"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, only="product=rum") == CLEAN
    assert history_of(tmp_path, demand, add_up="Product") == (2 * SOLD).tolist()


def test_one_choice_settles_a_products_name_and_its_code(tmp_path):
    kinds = [["Tea", "T1"], ["Rum", "R1"]]
    demand = [[*HEADER, "Item", "Item code"], *([*row, *kind] for row in ROWS for kind in kinds)]
    assert history_of(tmp_path, demand, add_up="Item") == (2 * SOLD).tolist()
    with pytest.raises(InputError, match=r"no row with 'Gin'.*'Rum'"):
        history_of(tmp_path, demand, only="Item=Gin")
    with pytest.raises(InputError, match="needs a column and a value"):
        history_of(tmp_path, demand, only="Tea")


def test_labelled_returns_are_taken_off_only_if_they_are_negative(tmp_path):
    sales = [[*HEADER, "Type"], *([*row, "Sale"] for row in ROWS)]
    assert history_of(tmp_path, [*sales, [*ROWS[0][:2], -2, "Return"]])[0][0] == SOLD[0, 0] - 2
    with pytest.raises(InputError, match="'Type' splits"):
        history_of(tmp_path, [*sales, [*ROWS[0][:2], 2, "Return"]])


def test_a_ledger_whose_sales_are_negative(tmp_path):
    ledger = [[*HEADER, "Type"], *([*row[:2], -row[2], "Sale"] for row in ROWS)]
    ledger += [[*row[:2], 200, "Delivery"] for row in ROWS[::5]]
    assert history_of(tmp_path, ledger, only="Type=Sale") == CLEAN
    with pytest.raises(InputError, match="sales among deliveries"):
        history_of(tmp_path, [row[:3] for row in ledger])


HARMLESS = {
    "Invoice number": lambda n, day, name: 50_000 + n,
    "Beleg": lambda n, day, name: f"R-{n}",
    "Till": lambda n, day, name: n % 2 + 1,
    "Payment type": lambda n, day, name: ["cash", "card"][n % 2],
    "Time": lambda n, day, name: ["09:00", "15:00"][n % 2],
    "Day": lambda n, day, name: f"{day:%A}",
    "Week": lambda n, day, name: f"{day:%V}",
    "Comment": lambda n, day, name: {4: "delivery was late", 9: "rain"}.get(n % 20, ""),
    "Location": lambda n, day, name: "Leeds" if name < "F" else "York",
    "Shop type": lambda n, day, name: "kiosk" if name < "F" else "market",
    "Weather": lambda n, day, name: ["sun", "rain"][day.day % 2],
    "Product": lambda n, day, name: "Diesel",
    "Unit price": lambda n, day, name: [1, 2][n % 2],
    "Line": lambda n, day, name: n % 2 + 1,
    "State": lambda n, day, name: "IN" if name < "F" else "OH",
    "Status": lambda n, day, name: ["Paid", "Open"][n // 2 % 3 == 0],
    "Shelf": lambda n, day, name: ["in stock", "out of stock"][n // 2 % 7 == 0],
    "Cumulative quantity": lambda n, day, name: 10 * n,
    "Item price (€)": lambda n, day, name: 1.45,
}


@pytest.mark.parametrize("heading", HARMLESS)
def test_a_harmless_column_is_passed_over_in_silence(heading, tmp_path, caplog):
    values = [HARMLESS[heading](n, *row[:2]) for n, row in enumerate(RECEIPTS)]
    demand = with_column([["Date", "Customer", "Qty"], *RECEIPTS], heading, values)
    assert history_of(tmp_path, demand) == CLEAN
    assert not caplog.records


@pytest.mark.parametrize(
    ("heading", "spell"),
    [
        ("", lambda n, day, name: n),
        ("Promo", lambda n, day, name: int(n % 5 == 0)),
        ("Rain (mm)", lambda n, day, name: day.day % 6),
        ("Account", lambda n, day, name: 400 + SHOPS.index(name)),
    ],
)
def test_numbers_that_cannot_be_sales_are_no_rival(heading, spell, tmp_path, caplog):
    values = [spell(n, *row[:2]) for n, row in enumerate(ROWS)]
    demand = with_column([["Date", "Store", "Sales"], *ROWS], heading, values)
    assert history_of(tmp_path, demand) == CLEAN
    assert not caplog.records


def test_an_amount_beside_a_currency_is_named(tmp_path, caplog):
    demand = with_column([["Date", "Store", "Amount"], *ROWS], "Currency", ["GBP"] * len(ROWS))
    assert history_of(tmp_path, demand) == CLEAN
    assert "took 'Amount' as the quantity" in caplog.text


def test_deliveries_written_as_negative_sales_are_no_returns(tmp_path):
    with pytest.raises(InputError, match="more like deliveries than returns"):
        history_of(tmp_path, [HEADER, *ROWS, *([*row[:2], -200] for row in ROWS[::5])])


def test_names_and_dates_are_found_under_other_headings(tmp_path):
    assert history_of(tmp_path, [["Invoice date", "Filling station", "Qty"], *ROWS]) == CLEAN


def excel_pivot(title="Sum of Qty", corner="Row Labels"):
    header, *rows = pivot_table()
    return [
        [title, "Column Labels"],
        [corner, *header[1:30], "Mar Total", *header[30:], "Grand Total"],
        *([*row[:30], 1, *row[30:], 2] for row in [*rows, ["Grand Total", *SOLD.sum(axis=1)]]),
    ]


def nested_pivot():
    rows = [["Row Labels", "Sum of Qty"]]
    for name, *sales in pivot_table()[1:]:
        rows += [[name, sum(sales)], *map(list, zip(DAYS, sales, strict=True))]
    return [*rows, ["Grand Total", SOLD.sum()]]


def tabular_pivot():
    rows = [["Shop", "Date", "Sum of Qty"]]
    for name, *sales in pivot_table()[1:]:
        rows += [[name if day == DAYS[0] else "", day, sales.pop(0)] for day in DAYS]
        rows += [[f"{name} Total", "", 999]]
    return rows


PIVOTS = {
    "dates across": excel_pivot(),
    "an empty corner": excel_pivot(corner=""),
    "German": as_csv(excel_pivot("Summe von Menge", "Zeilenbeschriftungen"), delimiter=";"),
    "a workbook": as_xlsx(excel_pivot()),
    "dates down": [
        ["Sum of Qty", "Column Labels"],
        *changed(wide_table(), 1, "date", "Row Labels"),
    ],
    "dates grouped by month": [
        ["Row Labels", *SHOPS],
        ["Mar", 1, 2, 3, 4],
        *wide_table()[1:30],
        ["Apr", 1, 2, 3, 4],
        *wide_table()[30:],
    ],
    "LibreOffice": [["Sum - Qty", "date"], *pivot_table(), ["Total Result", *SOLD.sum(axis=1)]],
    "nested": nested_pivot(),
    "tabular": tabular_pivot(),
}


@pytest.mark.parametrize("form", PIVOTS)
def test_a_pivot_table(form, tmp_path):
    assert history_of(tmp_path, PIVOTS[form]) == CLEAN


def test_a_pandas_pivot_table_with_margins(tmp_path):
    frame = pd.DataFrame(ROWS, columns=HEADER).astype({"date": str})
    pivot = frame.pivot_table("quantity", "name", "date", "sum", margins=True)
    (sites,) = save(tmp_path, sites=SHOP_SITES).values()
    assert read_tables(sites, pivot, replay_periods=0, **FLEET).history.tolist() == CLEAN


@pytest.mark.parametrize(
    ("title", "message"),
    [
        ("Count of Qty", "show the sum"),
        ("Average - Qty", "show the sum"),
        ("Sum of Revenue", "looks like money"),
        ("Sum - Revenue", "looks like money"),
    ],
)
def test_a_pivot_table_of_something_else(title, message, tmp_path):
    with pytest.raises(InputError, match=message):
        history_of(tmp_path, excel_pivot(title))


def test_a_pivot_table_that_may_be_of_money_or_of_several_products(tmp_path, caplog):
    history_of(tmp_path, [["Sum of Amount"], *changed(pivot_table(), 2, DAYS[0], 34.85)])
    assert "took 'Amount' as the quantity" in caplog.text
    assert history_of(tmp_path, [["Product", "(All)"], *excel_pivot()]) == CLEAN
    assert "row 1: the pivot table adds up several kinds of 'Product'" in caplog.text


@pytest.mark.parametrize(
    "title", [["Count of bottles sold"], ["Customer", "All", "From", DAYS[0], "To", DAYS[-1]]]
)
def test_a_typed_title_makes_no_pivot_table(title, tmp_path):
    assert history_of(tmp_path, [title, *wide_table()]) == CLEAN


def test_a_pivot_tables_heading_that_is_nearly_a_date_is_named(tmp_path):
    with pytest.raises(InputError, match="'31 Apr 2025' is not a date"):
        history_of(tmp_path, changed(pivot_table(), 1, DAYS[-1], "31 Apr 2025"))
    yearless = [["Row Labels", *(f"{day:%d-%b}" for day in DAYS)], *pivot_table()[1:]]
    with pytest.raises(InputError, match="'03-Mar' has no year"):
        history_of(tmp_path, yearless)


def test_a_site_called_total_something_is_no_total(tmp_path):
    with pytest.raises(InputError, match="'Total Garage' is not among the sites"):
        history_of(tmp_path, changed(long_table(), 9, "name", "Total Garage"))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("spelling", "form"), [(310, as_csv), (310, as_xlsx), ("310.0", as_csv)])
def test_a_name_without_its_zeros(shape, spelling, form, tmp_path, caplog):
    demand = [[spelling if cell == SHOPS[0] else cell for cell in row] for row in shape()]
    assert history_of(tmp_path, form(demand)) == CLEAN
    (notice,) = caplog.messages
    assert f"took '{spelling}' for '0310'" in notice


def test_stripped_zeros_in_the_sites_and_where_two_sites_could_be_meant(tmp_path):
    assert history_of(tmp_path, long_table(), changed(SHOP_SITES, 3, "name", 310)) == CLEAN
    sites = [*SHOP_SITES, ["00310", *SHOP_SITES[2][1:]]]
    with pytest.raises(InputError, match="'310' could be any of '0310', '00310'"):
        history_of(tmp_path, changed(long_table(), 2, "name", 310), sites)
