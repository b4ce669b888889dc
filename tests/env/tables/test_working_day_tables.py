"""The fleet, opening hours, travel times and the calendar, from tables."""

import datetime

import numpy as np
import pandas as pd
import pytest
from own_tables import (
    DATES,
    LONG,
    NAMES,
    SALES,
    SITES,
    WIDE,
    as_xlsx,
    changed,
    read,
    respelled,
    save,
    with_column,
)

from irp_env import InputError, VehicleType
from irp_env.tables import read_tables, write_templates

TYPES = [
    ["name", "count", "capacity", "shift", "trips", "reload time", "cost", "distance cost"],
    ["Lorry", 1, 3000, "9:00", 1, "", 90, 2],
    ["Van", 2, 500, "7:30", 3, 20, 40, 1],
]
LORRY = VehicleType(name="Lorry", capacity=3000, shift=540, cost=90, distance_cost=2)
VAN = VehicleType(name="Van", count=2, capacity=500, shift=450, trips=3, reload_time=20, cost=40)
NODES = ["Works", *NAMES]
MINUTES = [[0, 21, 22, 23], [31, 0, 33, 34], [41, 42, 0, 44], [51, 52, 54, 0]]
TRIPS = [(a, b) for a in range(4) for b in range(4) if a != b]
FRIDAY = datetime.date(2026, 1, 16)  # the day after the last record


def with_fleet(folder, fleet=TYPES, sites=SITES, **options):
    return read_tables(**save(folder, sites=sites, demand=LONG, fleet=fleet), **options)


def with_times(folder, times, sites=SITES, **options):
    return read(folder, sites, **save(folder, travel_times=times), **options)


def times_in(heading, spell=lambda minutes: minutes):
    return [
        ["from", "to", heading],
        *([NODES[a], NODES[b], spell(MINUTES[a][b])] for a, b in TRIPS),
    ]


def with_hours(opens, closes, headings=("opens", "closes")):
    return with_column(with_column(SITES, headings[0], opens), headings[1], closes)


def closed_days(instance, customer):
    """The dates on which agents see a customer as closed."""
    closed = np.flatnonzero(~instance.network.open_days[:, customer])
    return [instance.presentation.date_of(period) for period in closed]


@pytest.mark.parametrize(
    "fleet",
    [
        TYPES,
        as_xlsx(
            changed(
                changed(TYPES, 2, "shift", datetime.time(9)),
                3,
                "shift",
                datetime.timedelta(hours=7.5),
            )
        ),
        [
            [
                "Vehicle type",
                "No. of vehicles",
                "Payload",
                "Shift (h)",
                "Trips per day",
                "Reloading (min)",
                "Cost (€ per day)",
                "Cost (€/km)",
            ],
            ["Lorry", "", 3000, 9, "", "-", "€90", 2],
            ["Van", 2, 500, 7.5, 3, "0:20", "€40", 1],
        ],
        changed(changed(TYPES, 2, "shift", "9 h"), 3, "shift", "7h30"),
        changed(changed(TYPES, 2, "shift", 540), 3, "shift", 450),
    ],
    ids=range(5),
)
def test_a_fleet_has_a_row_for_each_type(fleet, tmp_path, caplog):
    assert list(with_fleet(tmp_path, fleet, speed=60).fleet) == [LORRY, VAN]
    assert not caplog.records


def test_a_fleet_needs_only_capacities_and_flags_stand_in_for_costs(tmp_path):
    instance = with_fleet(tmp_path, [["capacity"], [700]], vehicle_cost=5)
    assert list(instance.fleet) == [VehicleType(capacity=700, cost=5)]
    assert [kind.distance_cost for kind in with_fleet(tmp_path, distance_cost=3).fleet] == [3, 3]


def test_what_is_assumed_of_a_fleet_is_said(tmp_path, caplog):
    fleet = with_column(
        changed(changed(TYPES, 2, "shift", 9), 3, "count", 0), "Cost per hour", [20, 15]
    )
    assert list(with_fleet(tmp_path, fleet).fleet) == [LORRY]
    for notice in (
        "shift '9' as hours",
        "left out 'Van'",
        "left out 'Cost per hour'",
        "60 km an hour",
    ):
        assert notice in caplog.text


def test_a_fleets_units_are_converted(tmp_path):
    fleet = [["name", "Capacity (m3)", "Cost per mile"], ["tanker", 3, 1.609344]]
    sites = changed(SITES, 1, "capacity", "Capacity (L)")
    (tanker,) = with_fleet(tmp_path, fleet, sites).fleet
    assert (tanker.capacity, tanker.distance_cost) == (3000, 1)

    by_weight = changed(fleet, 1, "Capacity (m3)", "Capacity (t)")
    with pytest.raises(
        InputError, match=r"counts in t, but other amounts are in L.*--convert 't=N L'"
    ):
        with_fleet(tmp_path, by_weight, sites)
    assert with_fleet(tmp_path, by_weight, sites, convert="t=1190 L").vehicle_capacity == 3570


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("capacity", "", "needs a number"),
        ("capacity", 0, "carries nothing"),
        ("count", 1.5, "no whole number"),
        ("trips", 0, "no whole number from 1"),
        ("shift", "06:00-14:00", "--departure"),
        ("shift", 0.3125, "part of an hour or of a day"),
        ("shift", "6 AM", "--departure"),
        ("reload time", "30:00", "more than 8 hours"),
        ("shift", "long", "not a number"),
        ("name", "lorry", "another type too"),
        ("cost", "", "needs a cost"),
        ("cost", -1, "negative"),
    ],
)
def test_a_fault_in_the_fleet_is_named(column, value, message, tmp_path):
    with pytest.raises(InputError, match=f"fleet.csv, row 3, column '{column}'.*{message}"):
        with_fleet(tmp_path, changed(TYPES, 3, column, value))


def test_a_fleet_is_given_in_one_way(tmp_path):
    with pytest.raises(InputError, match="Leave out --vehicles"):
        with_fleet(tmp_path, vehicles=2)
    with pytest.raises(InputError, match="or a table of the fleet"):
        read_tables(**save(tmp_path, sites=SITES, demand=LONG), vehicle_capacity=9)
    assert read(tmp_path, vehicles=None).vehicles is None


def test_a_customer_beyond_every_shift_is_named(tmp_path):
    with pytest.raises(InputError, match=r"sites.csv, row 4.*\(007\) within its shift"):
        with_fleet(tmp_path, [["capacity", "shift"], [500, "0:35"]])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("cannot enter", ["", "lorry", "", "Van"]),
        ("Excluded vehicle types", ["", "Lorries", "none", "vans"]),
        ("Allowed vehicles", ["", "van only", "Lorry, Van", "LORRY"]),
    ],
)
def test_a_site_keeps_out_some_types(heading, cells, tmp_path, caplog):
    sites = with_column(SITES, heading, cells)
    assert [kind.excluded for kind in with_fleet(tmp_path, sites=sites).fleet] == [(1,), (3,)]
    read(tmp_path, sites)
    assert "has no effect" in caplog.text


def test_types_that_make_no_sense_at_a_site_are_named(tmp_path, caplog):
    for cell, message in [("truck", "are 'Lorry', 'Van'"), ("van; lorry", "leaves no vehicle")]:
        with pytest.raises(InputError, match=f"row 3.*{message}"):
            with_fleet(tmp_path, sites=with_column(SITES, "no entry", ["", cell, "", ""]))
    with_fleet(tmp_path, sites=with_column(SITES, "Access", ["", "no lorries", "", ""]))
    assert "'Access' names vehicle types" in caplog.text


@pytest.mark.parametrize(
    "sites",
    [
        with_hours(["", "08:30", "6:00", ""], ["", "17:00", "", "12:00"]),
        with_hours(
            ["", "8.30 am", "6am", "-"], ["", "5 PM", "midnight", "noon"], ("Open", "Close")
        ),
        with_hours(["", "0830", 6, "00:00"], ["", "17h00", "24:00", 0.5]),
        as_xlsx(
            with_hours(
                ["", datetime.time(8, 30), "", ""], ["", datetime.time(17), "", datetime.time(12)]
            )
        ),
    ],
    ids=range(4),
)
def test_opening_hours_are_windows_after_the_departure(sites, tmp_path):
    instance = read(tmp_path, sites, departure="07:00")
    assert instance.earliest_time.tolist() == [90, 0, 0]
    assert instance.due_time[[0, 2]].tolist() == [600, 300]
    assert instance.due_time[1] >= 17 * 60
    assert instance.presentation.departure == datetime.time(7)


def test_the_depots_hours_are_the_vehicles(tmp_path):
    sites = with_hours(["06:00", "08:00", "", ""], ["14:00", "", "", ""])
    instance = with_fleet(tmp_path, sites=sites)
    assert (instance.earliest_time[0], instance.presentation.departure) == (120, datetime.time(6))
    assert [kind.shift for kind in instance.fleet] == [480, 450]
    assert read(tmp_path, sites).fleet[0].shift == 480


def test_without_a_departure_vehicles_leave_when_the_first_site_opens(tmp_path, caplog):
    assert read(tmp_path, with_hours(["", "9:00", "8:00", ""], [""] * 4)).earliest_time[0] == 60
    assert "leave at 08:00" in caplog.text
    with pytest.raises(InputError, match="earlier --departure"):
        read(tmp_path, with_hours([""] * 4, ["", "5:00", "", ""]))


def test_a_site_may_be_open_overnight(tmp_path):
    sites = with_hours(["", "18:00", "22:00", ""], ["", "02:00", "07:00", ""])
    instance = read(tmp_path, sites, departure="05:00")
    assert instance.earliest_time.tolist() == [780, 0, 0]
    assert instance.due_time.tolist() == [1260, 120, np.inf]


@pytest.mark.parametrize(
    ("opens", "closes", "message"),
    [
        ("9:00", "5:00", "Write 5 pm as 17:00"),
        ("5:00", "6:30", "not after the vehicles leave"),
        ("5:00", "7:05", "too early even by the quickest way"),
        ("8:00", 16.5, "no time of day"),
    ],
)
def test_impossible_hours_are_named(opens, closes, message, tmp_path):
    with pytest.raises(InputError, match=f"row 3, column 'closes'.*{message}"):
        read(tmp_path, with_hours(["", opens, "", ""], ["", closes, "", ""]), departure="7:00")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("closed days", "Sat, Sun"),
        ("Closed", "saturdays and Sundays"),
        ("closed_days", "Weekends"),
        ("Days closed", "Sa.-So."),
        ("closed days", "sábado/domingo"),
        ("Delivery days", "Mon to Fri"),
    ],
)
@pytest.mark.parametrize("replay_periods", [0, 5])
def test_closed_days_follow_the_calendar(heading, cell, replay_periods, tmp_path):
    sites = with_column(SITES, heading, ["", "", cell, ""])
    instance = read(tmp_path, sites, replay_periods=replay_periods)
    start = FRIDAY - datetime.timedelta(replay_periods)
    days = [start + datetime.timedelta(day) for day in range(instance.network.periods)]
    assert instance.presentation.start_date == start
    assert closed_days(instance, 1) == [day for day in days if day.weekday() >= 5]
    assert not closed_days(instance, 0)


@pytest.mark.parametrize("cell", ["Sat pm", "S", "Do", "2026-01-20..2026-01-23", "6"])
def test_days_in_doubt_are_refused(cell, tmp_path):
    with pytest.raises(InputError, match=r"row 4.*no list of days"):
        read(tmp_path, with_column(SITES, "closed days", ["", "", cell, ""]))


def test_everyone_is_closed_on_the_depots_days_and_on_the_dates_given(tmp_path, caplog):
    sites = with_column(SITES, "closed days", ["2026-01-17", "", "", "2026-01-19"])
    closed = [datetime.date(2026, 1, 20), "22/01/2026..23/01/2026", "2025-01-26"]
    instance = read(tmp_path, sites, closed=closed, replay_periods=0)
    assert [day.day for day in closed_days(instance, 0)] == [17, 20, 22, 23]
    assert [day.day for day in closed_days(instance, 2)] == [17, 19, 20, 22, 23]
    assert "'2025-01-26' has no effect" in caplog.text
    sundays = closed_days(read(tmp_path, closed="Sun", replay_periods=0), 0)
    assert [day.day for day in sundays] == [18, 25, 1, 8]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"closed": ["soon"]}, "--closed 'soon' is no date"),
        ({"date": "01/02/2026"}, "day or the month first"),
        ({"date": ""}, "is no date"),
        ({"date": "2025-12-01"}, "no sales before --date"),
        ({"delivery_rule": "full"}, "order-up-to"),
        ({"unit": "km"}, "no unit of goods"),
        ({"distance_unit": "miles"}, "coordinates give distances in km"),
    ],
)
def test_a_bad_option_of_the_day_is_named(option, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **option)


def test_an_earlier_date_uses_no_record_from_that_day_on(tmp_path):
    plan = read(tmp_path, date="2026-01-11", replay_periods=0)
    assert (plan.presentation.start_date.day, plan.history.tolist()) == (11, SALES[:10])
    replay = read(tmp_path, date="2026-01-11", replay_periods=3)
    assert (replay.presentation.start_date.day, replay.demand.values.tolist()) == (8, SALES[7:10])


@pytest.mark.parametrize("later", [0, 1, 3, 9, 14])
def test_a_later_date_shifts_the_cycle_of_demand(later, tmp_path, caplog):
    days = [FRIDAY - datetime.timedelta(ago) for ago in range(28, 0, -1)]
    demand = [WIDE[0], *([day, *[10 + 3 * day.weekday()] * 3] for day in days)]
    date = FRIDAY + datetime.timedelta(later)
    plan = read(tmp_path, demand=demand, date=date, replay_periods=0)
    assert plan.presentation.start_date == date
    assert plan.draw_demand(np.random.default_rng(0))[0, 0] == 10 + 3 * date.weekday()
    assert ("stock is taken as of that day" in caplog.text) == (later > 0)


@pytest.mark.parametrize(("first", "start"), [((2026, 1, 5), 20), ((2026, 1, 4), 13)])
def test_a_weekly_plan_starts_after_the_last_week(first, start, tmp_path):
    demand = respelled(
        WIDE, datetime.date, lambda day: datetime.date(*first) + 7 * (day - DATES[0])
    )
    shown = read(tmp_path, demand=demand, replay_periods=0).presentation
    assert (shown.start_date, shown.period_days) == (datetime.date(2026, 4, start), 7)


@pytest.mark.parametrize(
    "times",
    [
        [["", *NODES], *([name, *row] for name, row in zip(NODES, MINUTES, strict=True))],
        times_in("minutes"),
        times_in("Duration (s)", lambda minutes: 60 * minutes),
        with_column(times_in("time", lambda minutes: 60 * minutes), "unit", ["s"] * 12),
        times_in("travel_time_hours", lambda minutes: minutes / 60),
        as_xlsx(times_in("Time", lambda minutes: datetime.time(0, minutes))),
    ],
    ids=range(6),
)
def test_travel_times_become_minutes(times, tmp_path, caplog):
    instance = with_times(tmp_path, times)
    assert instance.travel_times == pytest.approx(np.array(MINUTES))
    assert instance.distances[0, 1] == pytest.approx(15.62, abs=0.01)
    assert not caplog.records


def test_travel_times_in_doubt_are_not_guessed(tmp_path):
    seconds = times_in("time", lambda minutes: 60 * minutes)
    with pytest.raises(InputError, match="--travel-time-unit seconds"):
        with_times(tmp_path, seconds)
    assert with_times(tmp_path, seconds, travel_time_unit="s").travel_times.tolist() == MINUTES
    with pytest.raises(InputError, match="no column 'minutes'"):
        with_times(tmp_path, times_in("km"))


def test_one_table_may_hold_distances_and_times(tmp_path, caplog):
    roads = with_column(times_in("minutes"), "km", [40] * len(TRIPS))
    assert not read(tmp_path, distances=roads).travel_times.size
    assert "give this file as --travel-times too" in caplog.text
    instance = with_times(tmp_path, roads, distances=roads)
    assert (instance.distances[0, 1], instance.travel_times[0, 1]) == (40, 21)


def test_travel_times_alone_stand_in_for_distances(tmp_path):
    instance = with_times(tmp_path, times_in("min"), [[*row[:2], *row[4:]] for row in SITES])
    assert (instance.distances.tolist(), instance.presentation.distance_unit) == (
        MINUTES,
        "minutes",
    )


def test_an_address_is_put_on_one_line(tmp_path):
    sites = with_column(SITES, "Address", ["1 Dock Road", "Rear door\n2 High St", "", "=3"])
    sites = with_column(sites, "Town", ["Mainz", "Mainz", "", ""])
    addresses = ("1 Dock Road, Mainz", "Rear door, 2 High St, Mainz", "", "=3")
    assert read(tmp_path, sites).presentation.addresses == addresses


def test_every_delivery_may_have_to_fill_the_store(tmp_path, caplog):
    assert read(tmp_path, delivery_rule="order-up-to").order_up_to
    assert "No vehicle can fill 'Café Süd'" in caplog.text


def test_all_tables_may_share_a_workbook_or_be_frames(tmp_path):
    content = as_xlsx(A=TYPES, B=LONG, C=times_in("minutes"), D=SITES)
    (book,) = save(tmp_path, book=content).values()
    instance = read_tables(book, book, fleet=book, travel_times=book)
    assert (list(instance.fleet), instance.travel_times.tolist()) == ([LORRY, VAN], MINUTES)
    frame = pd.DataFrame(TYPES[1:], columns=TYPES[0])
    assert list(read_tables(book, book, fleet=frame).fleet) == [LORRY, VAN]


@pytest.mark.parametrize("xlsx", [False, True])
def test_the_working_days_templates_need_no_notice(xlsx, tmp_path, caplog):
    paths = write_templates(tmp_path, xlsx=xlsx, working_day=True)
    sites, demand, distances, sites_with_hours, fleet, times = paths
    day = read_tables(
        sites_with_hours, demand, distances=distances, fleet=fleet, travel_times=times
    )
    assert (day.fleet[0].excluded, day.fleet[1].shift, day.due_time[1]) == ((3,), 480, 240)
    assert not read_tables(sites, demand, vehicles=2, vehicle_capacity=200).has_timetable
    assert not caplog.records


def test_a_list_of_single_vehicles_is_a_fleet(tmp_path, caplog):
    rows = [["AB 1", "van", 500], ["AB 2", "lorry", 3000], ["AB 3", "van", 500]]
    sites = with_column(SITES, "cannot enter", ["", "", "no vans", "AB 2"])
    named = with_fleet(tmp_path, [["Vehicle", "Type", "Capacity"], *rows], sites).fleet
    assert [(kind.name, kind.excluded) for kind in named] == [
        ("AB 1", (2,)),
        ("AB 2", (3,)),
        ("AB 3", (2,)),
    ]
    merged = with_fleet(tmp_path, [["Plate", "Type", "Capacity"], *rows]).fleet
    assert [(kind.name, kind.count) for kind in merged] == [("van", 2), ("lorry", 1)]
    assert "each row as one vehicle, 3 in all" in caplog.text


def test_a_count_that_may_be_a_vehicles_number_is_pointed_out(tmp_path, caplog):
    with_fleet(tmp_path, [["Number", "Capacity"], [101, 500], [102, 900]])
    assert "took 'Number' as how many there are of each type, 203 in all" in caplog.text


def test_a_cost_for_each_trip_is_not_taken_for_a_days(tmp_path, caplog):
    assert with_fleet(tmp_path, [["capacity", "Cost (per trip)"], [500, 30]]).vehicle_cost == 0
    assert "left out 'Cost (per trip)'" in caplog.text


@pytest.mark.parametrize(
    "fleet", [[["capacity", "unit"], [3, "m3"]], [["capacity"], ["m3"], [3]]], ids=["column", "row"]
)
def test_a_fleets_unit_may_stand_apart(fleet, tmp_path):
    with pytest.raises(InputError, match=r"largest vehicle carries 3 .*--unit"):
        with_fleet(tmp_path, fleet)
    assert with_fleet(tmp_path, fleet, unit="L").vehicle_capacity == 3000


def test_lengths_of_time_survive_a_spreadsheet_that_saves_them_as_a_clock(tmp_path, caplog):
    fleet = changed(changed(TYPES, 3, "shift", "07:30:00 AM"), 3, "reload time", "12:20:00 AM")
    assert list(with_fleet(tmp_path, fleet).fleet) == [LORRY, VAN]
    assert "'12:20:00 AM' as a length of 20 minutes" in caplog.text


def test_opening_hours_may_share_a_cell(tmp_path, caplog):
    sites = with_column(SITES, "Opening hours", ["07:00-18:00", "8:30am – 5pm", "24/7", ""])
    instance = read(tmp_path, sites)
    assert instance.earliest_time.tolist() == [90, 0, 0]
    assert instance.due_time.tolist() == [600, np.inf, np.inf]
    assert instance.fleet[0].shift == 660
    assert "took 'Opening hours' as" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cell", "is_named"),
    [
        ("Opening hours", "08:00-12:00, 14:00-18:00", True),
        ("Goods receiving ends", "11:00", True),
        ("Shut on", "Wed", True),
        ("Closed", "yes", True),
        ("Closed", "no", False),
        ("Last delivery time", "11:00", False),
        ("Country", "FR", False),
    ],
)
def test_hours_and_days_that_are_not_read_are_named(heading, cell, is_named, tmp_path, caplog):
    assert not read(tmp_path, with_column(SITES, heading, ["", cell, "", ""])).has_timetable
    assert (f"left out '{heading}', which the plan will not keep to" in caplog.text) == is_named


def test_closed_dates_add_to_closed_days(tmp_path, caplog):
    sites = with_column(SITES, "closed days", ["", "Sun", "", "Mon-Sun"])
    sites = with_column(sites, "Holidays", ["", "2026-01-20", "", ""])
    closed = closed_days(read(tmp_path, sites, replay_periods=0), 0)
    assert [day.day for day in closed] == [18, 20, 25, 1, 8]
    assert "never visited: 'Hall, East'" in caplog.text


def test_travel_times_are_checked_against_roads_with_no_unit(tmp_path, caplog):
    unplaced = [[*row[:2], *row[4:]] for row in SITES]
    hours = times_in("time", lambda minutes: round(minutes / 60, 2))
    with pytest.raises(InputError, match="--travel-time-unit hours"):
        with_times(tmp_path, hours, unplaced, distances=times_in("distance"))
    with_times(tmp_path, times_in("time", "{}:00".format))
    assert "A time like 12:30 is hours and minutes" in caplog.text


def test_a_column_of_units_speaks_of_distances_or_of_times(tmp_path):
    roads = with_column(times_in("time"), "distance", [25] * len(TRIPS))
    roads = with_column(roads, "unit", ["mi"] * len(TRIPS))
    instance = with_times(tmp_path, roads, distances=roads)
    assert (instance.presentation.distance_unit, instance.travel_times[0, 1]) == ("miles", 21)
