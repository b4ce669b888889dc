"""Periods, gaps, returns, distances and times."""

import datetime

import numpy as np
import pytest
from own_tables import (
    DATES,
    LONG,
    NAMES,
    SALES,
    SITES,
    WIDE,
    all_demand,
    as_xlsx,
    changed,
    read,
    respelled,
    with_column,
)

from irp_env import InputError

NODES = ["Works", *NAMES]
ROADS = [[0, 11, 12, 13], [21, 0, 23, 24], [31, 32, 0, 34], [41, 42, 43.5, 0]]
MATRIX = [["", *NODES], *([name, *row] for name, row in zip(NODES, ROADS, strict=True))]
PAIRS = [
    ["From", "To", "km"],
    *([NODES[a], NODES[b], ROADS[a][b]] for a in range(4) for b in range(4) if a != b),
]


def spaced(days, spell=lambda date: date):
    return respelled(WIDE, datetime.date, lambda date: spell(DATES[0] + days * (date - DATES[0])))


def test_a_replay_hides_its_periods_and_a_plan_sees_them_all(tmp_path):
    replay = read(tmp_path, replay_periods=3)
    plan = read(tmp_path, replay_periods=0)
    assert (replay.periods, replay.history.tolist(), replay.distribution) == (3, SALES[:12], None)
    assert (plan.periods, plan.history.tolist(), plan.distribution) == (28, SALES, None)
    with pytest.raises(InputError, match="covers 15 days, too few to replay 15"):
        read(tmp_path, replay_periods=15)


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%G-W%V", "Week %V %G"])
def test_weekly_records(spelling, tmp_path, caplog):
    demand = spaced(7, lambda date: date.strftime(spelling))
    assert all_demand(read(tmp_path, demand=demand)) == SALES
    assert "a period is a week" in caplog.text


def test_weeks_moved_by_a_holiday_need_the_flag(tmp_path):
    demand = changed(spaced(7), 3, "date", "2026-01-09")
    with pytest.raises(InputError, match="--period week"):
        read(tmp_path, demand=demand)
    assert all_demand(read(tmp_path, demand=demand, period="week")) == SALES


def test_days_add_up_to_whole_weeks(tmp_path):
    weekly_sales = np.reshape(SALES[1:], (2, 7, 3)).sum(axis=1)
    assert all_demand(read(tmp_path, period="week")) == weekly_sales.tolist()


def test_missing_days_and_returns_are_treated_and_said_once(tmp_path, caplog):
    returns = [[DATES[0], NAMES[1], "−3"], [DATES[0], NAMES[2], "(50)"], [DATES[2], NAMES[1], "1-"]]
    demand = all_demand(read(tmp_path, demand=[*LONG[:4], *LONG[7:], *returns]))
    assert demand == [[1000.5, 5, 0], [0, 0, 0], [1020.5, 9, 22], *SALES[3:]]
    on_returns, on_gaps = caplog.messages
    assert "3 negative" in on_returns
    assert "3 missing days" in on_gaps


def test_the_mean_that_fills_a_gap_does_not_see_the_replay(tmp_path):
    demand = changed(changed(WIDE, 2, "007", ""), 16, "007", 500)
    assert read(tmp_path, demand=demand, missing="mean").history[0, 1] == SALES[7][1]


def test_a_customer_with_no_records_is_named(tmp_path, caplog):
    assert not read(tmp_path, demand=[row for row in LONG if row[1] != "007"]).history[:, 1].any()
    assert "no record of '007'" in caplog.text


def test_goods_are_divisible_only_if_the_tables_have_fractions(tmp_path):
    assert read(tmp_path).divisible
    assert not read(tmp_path, demand=respelled(LONG, float, int)).divisible


def test_plane_coordinates(tmp_path):
    sites = [
        ["name", "role", "x", "y", *SITES[0][4:]],
        ["Works", "depot", -3, 0],
        *([*r[:2], 0, 4, *r[4:]] for r in SITES[2:]),
    ]
    assert read(tmp_path, sites).distances[0].tolist() == [0, 5, 5, 5]


def test_flags_stand_in_for_the_cost_columns(tmp_path):
    sites = [row[:6] for row in SITES]
    with pytest.raises(InputError, match="--holding-cost and --shortage-cost"):
        read(tmp_path, sites)
    instance = read(tmp_path, sites, holding_cost=0.5, shortage_cost=4)
    assert instance.holding_cost.tolist() == [0.5, 0.5, 0.5]
    assert instance.shortage_cost.tolist() == [4, 4, 4]


def test_the_depots_stock_counts_only_with_a_production(tmp_path, caplog):
    sites = changed(SITES, 2, "stock", 500)
    assert read(tmp_path, sites).depot_stock == np.inf
    assert "never runs out" in caplog.text
    limited = read(tmp_path, with_column(sites, "production", [70, "", "", ""]))
    assert (limited.depot_stock, limited.production[0]) == (500, 70)


@pytest.mark.parametrize(
    "distances",
    [MATRIX, PAIRS, [row[::-1] for row in [MATRIX[0], *MATRIX[:0:-1]]], as_xlsx(MATRIX)],
)
def test_asymmetric_distances_go_by_name_and_need_no_coordinates(distances, tmp_path):
    without_coordinates = [[*row[:2], *row[4:]] for row in SITES]
    assert read(tmp_path, without_coordinates, distances=distances).distances.tolist() == ROADS


def test_a_distance_given_one_way_holds_both_ways(tmp_path, caplog):
    assert read(tmp_path, distances=[PAIRS[0], *PAIRS[2:]]).distances[0, 1] == 21
    assert "1 distance given one way" in caplog.text


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ([PAIRS[0], *PAIRS[2:4], *PAIRS[5:]], "1 pair, such as 'Works' and 'Café Süd'"),
        (changed(PAIRS, 2, "To", "Cafe Sud"), "row 2, column 'To'.*nearest is 'Café Süd'"),
        ([*PAIRS, ["Works", "007", 99]], "row 3.*'12' differs"),
        (changed(MATRIX, 2, "007", -1), "row 2, column '007': '-1' is negative"),
        ([row[1:] for row in MATRIX], "names down its side"),
    ],
)
def test_faulty_distances(distances, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, distances=distances)


@pytest.mark.parametrize("form", [list, as_xlsx])
def test_times_become_minutes_after_departure(form, tmp_path):
    sites = with_column(SITES, "Due time", ["", datetime.time(9, 30), "1 pm", ""])
    sites = form(with_column(sites, "Unloading time (h)", ["", 0.25, "0:10", ""]))
    instance = read(tmp_path, sites, departure="07:00", speed=30)
    assert instance.due_time.tolist() == [150, 360, np.inf]
    assert instance.unloading_time.tolist() == [15, 10, 0]
    assert instance.speed == 0.5
    assert read(tmp_path, sites).due_time.tolist() == [210, 420, np.inf]  # from 06:00
    with pytest.raises(InputError, match=r"row 3, column 'Due time'.*too early"):
        read(tmp_path, sites, departure="09:20")


def test_a_customer_may_be_in_time_only_by_way_of_another(tmp_path):
    distances = changed(MATRIX, 2, "007", 99_999)  # by way of the first customer it is 11 + 23

    def read_with_due_time(minutes):
        sites = with_column(SITES, "due_time", ["", "", minutes, ""])
        return read(tmp_path, sites, distances=distances, speed=60)

    assert read_with_due_time(34).due_time[1] == 34
    with pytest.raises(InputError, match=r"row 4, column 'due_time': '33' is too early"):
        read_with_due_time(33)
