"""Tables of level readings and deliveries: their forms, their faults, and what they give."""

import datetime
import re

import numpy as np
import pytest
from own_tables import as_xlsx, changed, save, with_column

from irp_env import InputError
from irp_env.tables import read_tables, write_templates

NAMES = ["Ash", "Birch"]
CAPACITY = np.array([1000, 400])
SITES = [
    ["name", "role", "x", "y", "capacity", "holding_cost", "shortage_cost"],
    ["Works", "depot", 0, 0, "", "", ""],
    ["Ash", "", 10, 2, 1000, 0.05, 6],
    ["Birch", "", 12, 9, 400, 0.05, 6],
]
DAYS = [datetime.date(2026, 3, 2) + datetime.timedelta(day) for day in range(23)]
SOLD = np.random.default_rng(0).integers(8, 13, (len(DAYS), 2)) * [10, 4]
DELIVERED = np.zeros_like(SOLD)
DELIVERED[5::6, 0] = 560
DELIVERED[4::5, 1] = 180
LEVELS = np.array([940, 380]) + np.cumsum(DELIVERED - SOLD, axis=0)
HISTORY = SOLD[1:].tolist()


def long(values, heading="level", spell=lambda value, site: value, when=lambda day: day):
    rows = [
        [when(day), name, spell(value, site)]
        for day, row in zip(DAYS, values.tolist(), strict=True)
        for site, (name, value) in enumerate(zip(NAMES, row, strict=True))
    ]
    return [["date", "name", heading], *rows]


def wide(values):
    return [["date", *NAMES], *([day, *row] for day, row in zip(DAYS, values, strict=True))]


def turned(rows):
    return [["name", *DAYS], *list(zip(*rows, strict=True))[1:]]


def percent(value, site):
    return 100 * value / int(CAPACITY[site])


def at(hour):
    return lambda day: datetime.datetime.combine(day, datetime.time(hour))


LONG = long(LEVELS)
ROWS = len(LONG) - 1
DELIVERIES = [row for row in long(DELIVERED, "quantity") if row[2]]


def read(folder, levels=LONG, deliveries=DELIVERIES, sites=SITES, **options):
    tables = {"sites": sites, "levels": levels}
    if deliveries is not None:
        tables["deliveries"] = deliveries
    options = {"vehicles": 1, "vehicle_capacity": 1500, "replay_periods": 0} | options
    return read_tables(**save(folder, **tables), **options)


def assert_is_clean(instance):
    assert instance.history.tolist() == HISTORY
    assert instance.initial_stock.tolist() == LEVELS[-1].tolist()
    assert instance.presentation.start_date == datetime.date(2026, 3, 25)


def test_readings_and_deliveries_give_the_sales_and_the_stock(tmp_path, caplog):
    instance = read(tmp_path)
    assert_is_clean(instance)
    assert not instance.divisible
    (notice,) = caplog.messages
    assert "that day's closing stock" in notice


FORMS = {
    "wide": wide(LEVELS),
    "dates across": turned(wide(LEVELS)),
    "latest first": [LONG[0], *LONG[:0:-1]],
    "overlapping exports": [*LONG, *LONG[-12:]],
    "title": [["Tank levels by date"], [], ["Reading date", "Tank", "Stock on hand"], *LONG[1:]],
    "litres": long(LEVELS, "Litres"),
    "per cent in the heading": long(LEVELS, "Level (%)", percent),
    "per cent in the cells": long(LEVELS, "reading", lambda *cell: f"{percent(*cell)}%"),
    "per cent beside litres": with_column(long(LEVELS, "Level (L)"), "Level (%)", [50] * ROWS),
    "other numbers": with_column(
        with_column(LONG, "Battery %", [90] * ROWS), "Ullage", range(ROWS)
    ),
    "status": with_column(LONG, "Status", ["OK", "OK", "Low", "OK"] * 11 + ["OK"] * 2),
    "time in the date": long(LEVELS, when=at(19)),
    "time as the heading": [["time", "site", "value"], *long(LEVELS, when=at(19))[1:]],
    "time apart": with_column(LONG, "Time", ["7:30 pm"] * ROWS),
    "time apart, wide": with_column(wide(LEVELS), "time", ["19:30"] * len(DAYS)),
    "row of units": [LONG[0], ["", "", "%"], *long(LEVELS, spell=percent)[1:]],
    "workbook": as_xlsx(LONG),
    "sheet for each part": as_xlsx(Early=LONG[:21], Late=[LONG[0], *LONG[21:]]),
    "the depot's own": [*LONG, [DAYS[-1], "Works", 50_000]],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_readings_gives_the_same(form, tmp_path):
    assert_is_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    "deliveries",
    [
        wide(DELIVERED),
        with_column(DELIVERIES, "Amount (£)", range(len(DELIVERIES) - 1)),
        [row for row in long(DELIVERED, "Delivered", when=at(10)) if row[2]],
        [*DELIVERIES, *DELIVERIES[-4:]],
        [*DELIVERIES, [datetime.date(2026, 5, 1), "Ash", 500]],
    ],
)
def test_each_form_of_deliveries_gives_the_same(deliveries, tmp_path):
    assert_is_clean(read(tmp_path, deliveries=deliveries))


def test_units_are_converted(tmp_path):
    levels = long(LEVELS, "level", lambda value, site: f"{value / 100} hL")
    sites = [[*SITES[0][:4], "capacity (L)", *SITES[0][5:]], *SITES[1:]]
    deliveries = [row for row in long(DELIVERED / 1000, "delivered (m3)") if row[2]]
    assert_is_clean(read(tmp_path, levels, deliveries, sites))


def test_one_table_may_hold_both(tmp_path, caplog):
    paths = save(tmp_path, sites=SITES, levels=with_column(LONG, "added", DELIVERED.ravel()))
    options = {"vehicles": 1, "vehicle_capacity": 1500, "replay_periods": 0}
    assert_is_clean(read_tables(**paths, deliveries=paths["levels"], **options))
    read_tables(**paths, **options)
    assert "'added' was not read" in caplog.text


@pytest.mark.parametrize("titles", [("Levels", "Deliveries"), ("Dips", "Drops")])
def test_one_workbook_may_hold_all(titles, tmp_path):
    book = as_xlsx(**{"Sites": SITES, titles[1]: DELIVERIES, titles[0]: LONG})
    path = save(tmp_path, book=book)["book"]
    options = {"vehicles": 1, "vehicle_capacity": 1500, "replay_periods": 0}
    assert_is_clean(read_tables(path, levels=path, deliveries=path, **options))


@pytest.mark.parametrize(("scale", "unit"), [(100, "percent"), (1, "fraction")])
def test_bare_shares_need_their_flag(scale, unit, tmp_path):
    levels = wide((scale * LEVELS / CAPACITY).round(6))
    with pytest.raises(InputError, match=f"--level-unit {unit} if they are"):
        read(tmp_path, levels)
    assert_is_clean(read(tmp_path, levels, level_unit=unit, decimal="point"))


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (changed(LONG, 4, "level", 9999), "row 4, column 'level': '9999' is above the site's"),
        (changed(LONG, 4, "level", -999), "row 4, column 'level': '-999' is negative"),
        (changed(LONG, 4, "level", "low"), "'low' is not a number"),
        (changed(LONG, 4, "name", "Asj"), "The nearest is 'Ash'"),
        (changed(LONG, 4, "date", "2027-03-03"), "--keep-dates"),
        (long(LEVELS, "Level (cm)"), "is a depth"),
        (long(LEVELS, "Ullage (L)"), "there is no column 'level'"),
        (long(SOLD, "Litres sold"), "Sales belong in --demand"),
        (with_column(LONG, "closing stock", range(ROWS)), "--quantity-column"),
        (with_column([*LONG, *LONG[1:]], "Fuel", ["A"] * ROWS + ["B"] * ROWS), "--only Fuel=A"),
        (with_column([*LONG, *LONG[1:]], "Pos", [1] * ROWS + [2] * ROWS), "--only Pos=1"),
        (long(LEVELS, when=at(19)) + long(LEVELS // 2, when=at(19))[1:], "another reading"),
        (long(LEVELS) + long(LEVELS // 2)[1:], "another reading"),
        (as_xlsx(Petrol=long(LEVELS // 2), Diesel=LONG), "--sheet"),
        (LONG[:3], "cover less than a day"),
        ([row for row in LONG if row[1] != "Birch"], "no reading of 'Birch'"),
    ],
)
def test_doubtful_readings_are_refused(levels, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, levels)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"deliveries": changed(DELIVERIES, 2, "quantity", -5)}, "is negative"),
        ({"deliveries": changed(DELIVERIES, 2, "quantity", 5000)}, "more than the site can hold"),
        ({"demand": "sales.csv"}, "just one of --demand"),
        ({"level_unit": "km"}, "no unit of a level"),
        ({"date": "2026-01-01"}, "no readings before --date"),
    ],
)
def test_wrong_deliveries_and_options_are_refused(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **options)


@pytest.mark.parametrize("rows", [[], [[DAYS[3], "Ash", 0]], [[DAYS[3], "Ash", ""]]])
def test_a_table_without_deliveries_is_like_none(rows, tmp_path):
    history = read(tmp_path, deliveries=[DELIVERIES[0], *rows]).history
    assert history.tolist() == read(tmp_path, deliveries=None).history.tolist()


def test_only_picks_one_product(tmp_path):
    both = with_column([*LONG, *long(LEVELS // 2)[1:]], "Fuel", ["A"] * ROWS + ["B"] * ROWS)
    assert_is_clean(read(tmp_path, both, only="Fuel=A"))


def test_a_rise_is_a_refill(tmp_path, caplog):
    history = read(tmp_path, deliveries=None).history
    is_seen = DELIVERED[1:] == 0
    assert history[is_seen] == pytest.approx(SOLD[1:][is_seen], abs=1)
    assert history.mean(axis=0) == pytest.approx(SOLD[1:].mean(axis=0), rel=0.05)
    assert "took 7 rises as refills" in caplog.text


def test_readings_before_and_after_a_refill_lose_nothing(tmp_path):
    rows = [LONG[0]]
    for row, delivered in zip(LONG[1:], DELIVERED.ravel().tolist(), strict=True):
        rows += [[*row[:2], row[2] - delivered], row] if delivered else [row]
    assert_is_clean(read(tmp_path, rows, None))


def test_time_spent_empty_is_not_low_demand(tmp_path, caplog):
    cycle = [400, 300, 200, 100, 0, 0, 0]
    levels = np.column_stack([np.resize(cycle, len(DAYS))] * 2)
    assert (read(tmp_path, long(levels), None).history == 100).all()
    assert "'Ash', 'Birch' ran empty" in caplog.text


def test_a_gauge_that_drops_out_is_no_sale(tmp_path, caplog):
    history = read(tmp_path, changed(LONG, 14, "level", 0)).history
    assert history.sum(axis=0).tolist() == SOLD[1:].sum(axis=0).tolist()
    assert "left out 1 reading of 'Ash'" in caplog.text


@pytest.mark.parametrize("gap", ["", "n/a"])
def test_a_missed_reading_shares_the_sales_between_its_days(gap, tmp_path):
    history = read(tmp_path, changed(LONG, 4, "level", gap)).history
    assert history[:2, 0] == pytest.approx([SOLD[1:3, 0].mean()] * 2, abs=10)
    assert history[2:].tolist() == HISTORY[2:]


def test_morning_readings_give_a_plan_for_that_day(tmp_path, caplog):
    levels = long(LEVELS, when=lambda day: at(6)(day + datetime.timedelta(1)))
    assert_is_clean(read(tmp_path, levels))
    assert "For the next, add --date 2026-03-26" in caplog.text


def test_the_stock_follows_an_old_reading_to_the_plans_day(tmp_path, caplog):
    stock = read(tmp_path, date="2026-03-27").initial_stock
    assert stock == pytest.approx(LEVELS[-1] - 2 * SOLD.mean(axis=0), abs=8)
    assert "less the demand expected since" in caplog.text

    refilled = read(tmp_path, deliveries=[*DELIVERIES, ["2026-03-25", "Ash", 500]])
    assert refilled.presentation.start_date == datetime.date(2026, 3, 26)
    assert refilled.initial_stock == pytest.approx(LEVELS[-1] - SOLD.mean(axis=0) + [500, 0], abs=8)


def test_an_earlier_date_takes_the_stock_of_that_day(tmp_path):
    instance = read(tmp_path, date=DAYS[15])
    assert instance.history.tolist() == HISTORY[:14]
    assert instance.initial_stock.tolist() == LEVELS[14].tolist()


def test_readings_overrule_the_stock_of_the_sites_and_say_so(tmp_path, caplog):
    assert_is_clean(read(tmp_path, sites=with_column(SITES, "stock", ["", 5, ""])))
    assert "the stock of 'Ash' is taken from the readings" in caplog.text


def test_a_site_without_readings_is_like_the_others(tmp_path, caplog):
    levels = [row for row in LONG if row[1] != "Birch"]
    instance = read(tmp_path, levels, None, with_column(SITES, "stock", ["", "", 77]))
    assert instance.initial_stock[1] == 77
    assert instance.history[:, 1].mean() == pytest.approx(0.4 * SOLD[:, 0].mean(), rel=0.05)
    assert "too few readings to show the demand of 'Birch'" in caplog.text


def test_weeks_end_with_the_readings(tmp_path):
    weeks = SOLD[2:].reshape(3, 7, 2).sum(axis=1)
    assert read(tmp_path, period="week").history.tolist() == weeks.tolist()


def test_a_replay_opens_with_the_stock_that_was_read_then(tmp_path):
    instance = read(tmp_path, replay_periods=7)
    assert instance.history.tolist() == HISTORY[:-7]
    assert instance.demand.values.tolist() == HISTORY[-7:]
    assert instance.initial_stock.tolist() == LEVELS[-8].tolist()


def test_later_readings_do_not_change_the_history_of_a_replay(tmp_path):
    later = np.where(np.arange(len(DAYS))[:, None] > 15, LEVELS / 3, LEVELS)
    short = read(tmp_path, LONG[:-10], None, replay_periods=2)
    other = read(tmp_path, long(later), None, replay_periods=7)
    assert short.history.tolist() == other.history.tolist()
    assert short.initial_stock.tolist() == other.initial_stock.tolist()
    assert short.divisible == other.divisible


def read_as_sales(folder, demand):
    sites = with_column(SITES, "stock", ["", 5, 5])
    return read_tables(**save(folder, sites=sites, demand=demand), vehicles=1, vehicle_capacity=900)


@pytest.mark.parametrize(
    "demand", [wide(LEVELS), long(LEVELS, "quantity"), long(LEVELS, "quantity", percent)]
)
def test_readings_given_as_sales_are_noticed(demand, tmp_path, caplog):
    read_as_sales(tmp_path, demand)
    assert "looks like readings of the stock level" in caplog.text


def test_readings_that_are_headed_so_are_refused_as_sales(tmp_path):
    with pytest.raises(InputError, match="--levels"):
        read_as_sales(tmp_path, LONG)


@pytest.mark.parametrize("week", [[1] * 7, [7, 6, 5, 4, 3, 2, 1], [9, 1, 1, 1, 1, 1, 0]])
def test_sales_are_not_taken_for_readings(week, tmp_path, caplog):
    read_as_sales(tmp_path, wide(SOLD // 4 * np.resize(week, len(DAYS))[:, None]))
    assert "--levels" not in caplog.text


@pytest.mark.parametrize("xlsx", [False, True])
def test_the_templates_readings_agree_with_its_sales(xlsx, tmp_path, caplog):
    sites, demand, _, levels, deliveries = write_templates(tmp_path, xlsx=xlsx, levels=True)
    options = {"vehicles": 2, "vehicle_capacity": 200, "replay_periods": 0}
    sold = read_tables(sites, demand, **options)
    measured = read_tables(sites, levels=levels, deliveries=deliveries, **options)
    assert measured.history.tolist() == sold.history[1:].tolist()
    assert measured.initial_stock.tolist() == sold.initial_stock.tolist()
    assert caplog.messages == []
