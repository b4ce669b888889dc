"""What the tables say of the working day binds in the plan that `irp plan` writes."""

import csv
import datetime

import pytest
from own_tables import changed, save

from support import irp

SHOPS = ["North", "East", "South"]
# All three run out on the day of the plan, which is Friday 16 January.
SITES = [
    ["name", "x", "y", "capacity", "stock", "opens", "closes", "closed days", "cannot enter"],
    ["Depot", 0, 0, "", "", "06:00", "", "", ""],
    ["North", 0, 10, 50, 0, "", "", "", ""],
    ["East", 10, 0, 50, 0, "", "", "", ""],
    ["South", 0, -10, 50, 0, "", "", "", ""],
]
DEMAND = [["date", *SHOPS], *([datetime.date(2026, 1, day), 30, 30, 30] for day in range(1, 16))]
FLEET = [
    ["name", "count", "capacity", "shift", "trips", "reload time", "cost"],
    ["lorry", 1, 200, "8:00", 1, "", 10],
    ["van", 1, 50, "8:00", 1, "", 50],
]


def times(minutes):
    nodes = ["Depot", *SHOPS]
    return [["minutes", *nodes], *([a, *(minutes * (a != b) for b in nodes)] for a in nodes)]


@pytest.fixture
def plan(tmp_path, capsys):
    def stops(*flags, **tables):
        """Plan from the tables, and return each stop's row of the file."""
        tables = {
            "sites": SITES,
            "demand": DEMAND,
            "fleet": FLEET,
            "travel_times": times(20),
        } | tables
        paths = save(tmp_path, **tables)
        files = [f"--{kind.replace('_', '-')}={path}" for kind, path in paths.items()]
        out = tmp_path / "plan.csv"
        costs = ["--holding-cost", 0.01, "--shortage-cost", 20]
        finished = irp(capsys, "plan", *files, *costs, *flags, "--out", out)
        assert finished.status == 0, finished.err
        return {row["name"]: row for row in csv.DictReader(out.read_text("utf-8-sig").splitlines())}

    return stops


def column(stops, heading):
    return sorted(row[heading] for row in stops.values())


@pytest.mark.parametrize(
    ("minutes", "arrivals"), [(20, ["06:20", "06:40", "07:00"]), (45, ["06:45", "07:30", "08:15"])]
)
def test_travel_times_set_the_clock(minutes, arrivals, plan):
    stops = plan(travel_times=times(minutes))
    assert column(stops, "time") == arrivals
    assert column(stops, "type") == ["lorry"] * 3
    assert column(stops, "date") == ["2026-01-16"] * 3


def test_opening_hours_set_the_order(plan):
    stops = plan(sites=changed(changed(SITES, 4, "closes", "06:25"), 3, "opens", "10:00"))
    assert (stops["East"]["time"], stops["North"]["time"]) == ("06:20", "10:00")


def test_a_site_is_passed_over_on_its_closed_days(plan):
    sites = changed(SITES, 4, "closed days", "Fri, Sun")
    assert set(plan(sites=sites)) == {"North", "South"}
    assert set(plan("--date", "2026-01-17", sites=sites)) == set(SHOPS)
    assert not plan("--closed", "2026-01-16")


def test_a_barred_vehicle_stays_away(plan):
    stops = plan(sites=changed(SITES, 4, "cannot enter", "lorry"))
    assert [stops[shop]["type"] for shop in SHOPS] == ["lorry", "van", "lorry"]


@pytest.mark.parametrize(
    "tables",
    [
        {"fleet": changed(FLEET, 2, "shift", "1:10")},
        {"sites": changed(SITES, 2, "closes", "07:10")},
    ],
    ids=["shift", "depot closes"],
)
def test_a_short_day_needs_a_second_vehicle(tables, plan):
    assert column(plan(**tables), "type") == ["lorry", "lorry", "van"]


def test_a_vehicle_reloads_between_its_trips(plan):
    fleet = [FLEET[0], ["van", 1, 50, "8:00", 3, "0:30", 0]]
    stops = plan("--delivery-rule", "order-up-to", fleet=fleet)
    assert column(stops, "time") == ["06:20", "07:30", "08:40"]
    assert column(stops, "quantity") == ["50"] * 3
