"""What the exports of oil, vending and bakery businesses hold beside the plain tables."""

import datetime

import numpy as np
import pytest
from own_tables import FLEET, as_csv, save, with_column
from shop_sales import DAYS, SHOP_SITES, SHOPS, SOLD, long_rows, long_table, read_sales

from irp_env import InputError
from irp_env.tables import read_tables

DELIVERED = np.zeros_like(SOLD)
DELIVERED[2::3] = SOLD.reshape(-1, 3, len(SHOPS)).sum(axis=1)
LEVELS = 280 + np.cumsum(DELIVERED - SOLD, axis=0)
READINGS = [["date", "name", "quantity"], *long_rows(LEVELS)]
DELIVERIES = [["date", "name", "quantity"], *(row for row in long_rows(DELIVERED) if row[2])]


def from_levels(folder, levels=READINGS, deliveries=DELIVERIES, **options):
    paths = save(folder, sites=SHOP_SITES, levels=levels, deliveries=deliveries)
    return read_tables(**paths, **FLEET, replay_periods=0, **options)


def assert_true_demand(instance):
    assert instance.history.tolist() == SOLD[1:].tolist()
    assert instance.initial_stock.tolist() == LEVELS[-1].tolist()


def beside(rows, heading, spell):
    return with_column(rows, heading, [spell(row[2]) for row in rows[1:]])


def headed(rows, **headings):
    return [[headings.get(heading, heading) for heading in rows[0]], *rows[1:]]


def sites_with(heading, *cells):
    return with_column(SHOP_SITES, heading, cells)


@pytest.mark.parametrize("heading", ["Stock value", "Stock (£)", "Days remaining", "Days of stock"])
def test_money_and_days_are_no_levels(tmp_path, heading):
    assert_true_demand(from_levels(tmp_path, beside(READINGS, heading, lambda level: level // 3)))


@pytest.mark.parametrize("heading", ["Amount", "Value", "Delivery charge", "Delivery (£)"])
def test_money_is_no_delivery(tmp_path, heading):
    deliveries = beside(DELIVERIES, heading, lambda quantity: quantity // 3)
    assert_true_demand(from_levels(tmp_path, deliveries=deliveries))


def test_a_lone_column_that_may_be_money_is_refused(tmp_path):
    with pytest.raises(InputError, match="'Stock value' may be money"):
        from_levels(tmp_path, headed(READINGS, quantity="Stock value"))
    with pytest.raises(InputError, match="'Value' may be money"):
        from_levels(tmp_path, deliveries=headed(DELIVERIES, quantity="Value"))
    assert_true_demand(from_levels(tmp_path, headed(READINGS, quantity="Value")))


def test_a_lone_amount_gets_a_notice_in_sales_and_deliveries(tmp_path, caplog):
    read_sales(tmp_path, headed(long_table(), quantity="Amount"))
    from_levels(tmp_path, deliveries=headed(DELIVERIES, quantity="Amount"))
    assert "took 'Amount' as the quantity, in the unit" in caplog.text
    assert "took 'Amount' as the deliveries, in the unit" in caplog.text


def test_deliveries_that_were_not_made_are_left_out(tmp_path, caplog):
    deliveries = beside(DELIVERIES, "Order status", lambda _: "Delivered as planned")
    deliveries += [
        [DAYS[9], SHOPS[0], 70, "Cancelled"],
        [DAYS[12], SHOPS[2], 70, "Not delivered"],
        [DAYS[-1] + datetime.timedelta(2), SHOPS[1], 20, "Planned"],
    ]
    instance = from_levels(tmp_path, deliveries=deliveries)
    assert_true_demand(instance)
    assert instance.presentation.start_date == DAYS[-1] + datetime.timedelta(1)
    assert "left out 3 rows" in caplog.text


def test_only_may_name_a_column_of_the_deliveries_alone(tmp_path):
    deliveries = [*beside(DELIVERIES, "Product", lambda _: "Oil"), [DAYS[4], SHOPS[0], 9, "Urea"]]
    with pytest.raises(InputError, match="--only Product="):
        from_levels(tmp_path, deliveries=deliveries)
    assert_true_demand(from_levels(tmp_path, deliveries=deliveries, only="Product=Oil"))
    with pytest.raises(InputError, match="no column 'Grade'"):
        from_levels(tmp_path, deliveries=deliveries, only="Grade=Oil")


@pytest.mark.parametrize(
    ("sold", "notice"),
    [
        (SOLD.cumsum(axis=0), "looks like running totals"),
        (np.vstack([SOLD[:29].cumsum(axis=0), SOLD[29:].cumsum(axis=0)]), "running totals"),
        (SOLD * 1000, "more than 2 times what the store holds"),
    ],
)
def test_numbers_that_can_hardly_be_sales_get_a_notice(tmp_path, caplog, sold, notice):
    read_sales(tmp_path, long_table())
    assert not caplog.text
    read_sales(tmp_path, long_table(sold))
    assert notice in caplog.text


def test_a_column_of_returns_is_named(tmp_path, caplog):
    read_sales(tmp_path, beside(long_table(), "Returns", lambda sold: sold // 10))
    assert "'Returns' was not taken off" in caplog.text


def test_a_lone_weight_is_the_quantity(tmp_path):
    instance = read_sales(tmp_path, headed(long_table(), quantity="Weight (kg)"))
    assert instance.history.tolist() == SOLD.tolist()
    assert instance.presentation.quantity_unit == "kg"


@pytest.mark.parametrize(
    ("heading", "message"),
    [("Fill level", "may be per cent"), ("Gauge", "may be per cent"), ("Stock (cm)", "a depth")],
)
def test_a_stock_that_may_be_no_amount_is_refused(tmp_path, heading, message):
    with pytest.raises(InputError, match=message):
        read_sales(tmp_path, long_table(), headed(SHOP_SITES, stock=heading))


def test_large_tanks_with_no_stock_above_100_get_a_notice(tmp_path, caplog):
    tanks = [[5000 if cell == 300 else cell for cell in row] for row in SHOP_SITES]
    read_sales(tmp_path, long_table(), tanks)
    assert "head it 'stock (%)'" in caplog.text


@pytest.mark.parametrize(
    "column", [("Status", "", "open", "Closed", "open", ""), ("Active", "", "Y", "N", "Y", "Y")]
)
def test_a_site_marked_as_closed_is_named(tmp_path, caplog, column):
    read_sales(tmp_path, long_table(), sites_with(*column))
    assert "marks 'Harbour' as not active" in caplog.text


def test_sites_may_be_known_by_a_code(tmp_path):
    coded = headed(SHOP_SITES, name="Machine ID")
    assert list(read_sales(tmp_path, long_table(), coded).names[1:]) == SHOPS
    with pytest.raises(InputError, match="the sites have it under 'Machine ID'"):
        read_sales(tmp_path, long_table(), with_column(coded, "Location", "ABCDE"))


@pytest.mark.parametrize("heading", ["closes", "due_time"])
def test_without_an_opening_vehicles_leave_at_six(tmp_path, caplog, heading):
    instance = read_sales(tmp_path, long_table(), sites_with(heading, "", "10:00", "", "", ""))
    assert instance.due_time[0] == 240
    assert "vehicles leave at 06:00" in caplog.text


def test_vehicles_do_not_wait_for_an_opening_while_another_site_closes(tmp_path):
    sites = with_column(
        sites_with("opens", "", "", "11:00", "", ""), "closes", ["", "9:00", *"---"]
    )
    instance = read_sales(tmp_path, long_table(), sites)
    assert instance.presentation.departure == datetime.time(6)


def test_one_sites_odd_hours_do_not_cost_the_others_theirs(tmp_path, caplog):
    sites = sites_with("Access hours", "6am-6pm", "8-12, 14-18", "08:00-10:00", "24/7", "")
    assert read_sales(tmp_path, long_table(), sites).due_time.tolist()[:2] == [np.inf, 240]
    assert "left out the hours '8-12, 14-18', which" in caplog.text


def test_hours_under_an_unknown_heading_are_named(tmp_path, caplog):
    read_sales(tmp_path, long_table(), sites_with("Godziny", "", "8:00-12:00", "", "", ""))
    assert "left out 'Godziny'" in caplog.text


@pytest.mark.parametrize(("quantity", "money"), [("1.250", "1.312,50"), ("1,250", "1,312.50")])
def test_an_unread_column_settles_the_decimal_mark(tmp_path, caplog, quantity, money):
    rows = [[day, SHOPS[0], quantity, money.replace("2", str(day.day % 9))] for day in DAYS]
    demand = as_csv([["date", "name", "quantity", "revenue"], *rows], delimiter=";")
    assert read_sales(tmp_path, demand).history[0, 0] == 1250
    assert "since 'revenue' has a decimal" in caplog.text


def test_coordinates_with_points_do_not_make_thousands_a_fraction(tmp_path):
    rows = [[day, SHOPS[0], "1.250", f"48.{day.day:02}"] for day in DAYS]
    with pytest.raises(InputError, match="is ambiguous"):
        read_sales(tmp_path, as_csv([["date", "name", "quantity", "lat"], *rows], delimiter=";"))


def test_cubic_metres_survive_a_windows_code_page(tmp_path):
    sites = as_csv(headed(SHOP_SITES, capacity="capacity (m³)", stock="stock (m³)"), "cp1252")
    assert read_sales(tmp_path, long_table(), sites).presentation.quantity_unit == "m³"
