import csv
import json
import shlex

import openpyxl
import pytest
from own_tables import LONG, NAMES, SITES, respelled, save
from PIL import Image

from irp_env import Presentation
from support import irp, tiny

RULE = ["--agent", "order-up-to", "--router", "fast"]


def flags(folder, sites=SITES, demand=LONG):
    paths = save(folder, sites=sites, demand=demand)
    return [
        "--sites",
        paths["sites"],
        "--demand",
        paths["demand"],
        "--vehicles",
        2,
        "--vehicle-capacity",
        2000,
    ]


def planned(capsys, *arguments):
    finished = irp(capsys, "plan", *arguments, "--json")
    assert finished.status == 0, finished.err
    return json.loads(finished.out)


def deliveries(plan):
    return {stop["name"]: stop["quantity"] for route in plan["routes"] for stop in route}


def test_a_rule_plans_from_tables(tmp_path, capsys):
    plan = planned(capsys, *flags(tmp_path), *RULE, "--vehicle-cost", 100, "--distance-cost", 2)
    assert deliveries(plan) == dict(zip(NAMES, [1300, 55, 50], strict=True))
    (vehicle,) = plan["vehicles"]
    assert vehicle["load"] == 1405
    assert plan["transport_cost"] == pytest.approx(100 + 2 * vehicle["distance"])


def test_names_stay_text_everywhere(tmp_path, capsys):
    odd = dict(zip(NAMES, ["=1+1", "[red]$x^$[/b]", "@-007"], strict=True))
    tables = flags(
        tmp_path,
        *(respelled(rows, str, lambda text: odd.get(text, text)) for rows in (SITES, LONG)),
    )
    printed = irp(
        capsys,
        "plan",
        *tables,
        *RULE,
        "--out",
        tmp_path / "plan.csv",
        "--map",
        tmp_path / "map.png",
    ).out
    assert all(name in printed for name in odd.values())
    with Image.open(tmp_path / "map.png") as picture:
        assert picture.format == "PNG"
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["name"]: row["quantity"] for row in rows} == {
        "'=1+1": "1300",
        "[red]$x^$[/b]": "55",
        "'@-007": "50",
    }
    irp(capsys, "plan", *tables, *RULE, "--out", tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["C"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {
        (name, "s") for name in odd.values()
    }


@pytest.mark.parametrize("command", ["plan", "compare"])
def test_no_output_replaces_an_input(command, tmp_path, capsys):
    tables = flags(tmp_path)
    before = (tmp_path / "demand.csv").read_bytes()
    finished = irp(capsys, command, *tables, *RULE, "--out", tmp_path / "." / "demand.csv")
    assert (finished.status, "also an input" in finished.err) == (2, True)
    assert (tmp_path / "demand.csv").read_bytes() == before


def test_the_fleet_flags_override_a_files_fleet(tmp_path, capsys):
    tiny().save(path := tmp_path / "tiny.json")
    assert deliveries(planned(capsys, path, *RULE)) == {"1": 30, "2": 20, "3": 40}
    smaller = ["--vehicles", 3, "--vehicle-capacity", 20]
    assert [vehicle["load"] for vehicle in planned(capsys, path, *RULE, *smaller)["vehicles"]] == [
        20,
        20,
        20,
    ]
    compared = json.loads(irp(capsys, "compare", path, *RULE, *smaller, "--json", "--trace").out)
    assert compared["runs"][0]["periods"][0]["deliveries"] == [20, 20, 20]


def test_a_plan_from_tables_is_for_the_day_after_the_last_record(tmp_path, capsys):
    assert planned(capsys, *flags(tmp_path), *RULE)["date"] == "2026-01-16"
    closed = irp(capsys, "plan", *flags(tmp_path), *RULE, "--closed", "2026-01-16")
    assert "can be made on Saturday 2026-01-17" in closed.err
    assert "--date 2026-01-17" in closed.err
    slow = irp(capsys, "plan", *flags(tmp_path), *RULE, "--speed", 5)
    assert "more than 13 hours" in slow.err


@pytest.mark.parametrize(
    ("shift", "is_noticed", "end"),
    [("", True, "The depot closes at 23:00."), ("15:00", False, "The shift ends at 20:00.")],
)
def test_the_depots_closing_is_no_shift(shift, is_noticed, end, tmp_path, capsys):
    sites = [
        ["name", "role", "x", "y", "capacity", "stock", "opens", "closes"],
        ["Works", "depot", 0, 0, "", "", "05:00", "23:00"],
        ["Far", "", 420, 0, 50, 0, "", ""],
    ]
    demand = [["date", "Far"], *([f"2026-01-0{day}", 9] for day in range(1, 8))]
    fleet = [["name", "count", "capacity", "shift"], ["van", 1, 99, shift]]
    paths = save(tmp_path, sites=sites, demand=demand, fleet=fleet)
    tables = [word for name, path in paths.items() for word in (f"--{name}", path)]
    finished = irp(capsys, "plan", *tables, *RULE, "--holding-cost", 1, "--shortage-cost", 9)
    assert f"is back at 19:00. {end}" in finished.out, finished.err
    assert ("out for 14 h 00 min. That is more than 13 hours" in finished.err) == is_noticed


def test_date_and_departure_name_the_start_of_a_file(tmp_path, capsys):
    instance = tiny(due_time=100, open_days=[[True], [False]])
    instance.save(path := tmp_path / "tiny.json")
    assert planned(capsys, path, *RULE)["date"] is None
    start = ["--date", "2026-03-02", "--departure", "6:30"]
    plan = planned(capsys, path, *RULE, *start)
    assert (plan["date"], plan["vehicles"][0]["back_time"]) == ("2026-03-02", "07:30")

    own = Presentation(start_date="2026-03-02", departure="06:30")
    instance.replace(presentation=own).save(path)
    assert planned(capsys, path, *RULE) == planned(capsys, path, *RULE, *start) == plan
    for flag, other in [("--date", "2026-03-03"), ("--departure", "07:00")]:
        assert f"another {flag} would move them" in irp(capsys, "plan", path, flag, other).err


def test_compare_replays_the_latest_periods(tmp_path, capsys):
    finished = irp(
        capsys, "compare", *flags(tmp_path), *RULE, "--replay-periods", 2, "--json", "--trace"
    )
    (run,) = json.loads(finished.out)["runs"]
    assert [period["demand"] for period in run["periods"]] == [[1130.5, 9, 23], [1140.5, 10, 24]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Missing --sites, --demand, --vehicles, --vehicle-capacity"),
        (["dsirp", "--sites", "sites.csv"], "--sites cannot go with"),
        (["dsirp", "--agent", "look-ahead"], "is an oracle"),
        (["dsirp", "--date", "Monday"], "Write it like 2026-03-02"),
        (["dsirp", "--out", "plan.txt"], ".csv, .xlsx"),
        (["dsirp", "--map", "nowhere/map.png"], "does not exist"),
    ],
)
def test_a_mistake_gets_one_message(arguments, message, capsys):
    finished = irp(capsys, "plan", *arguments)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_the_templates_command_works_as_printed(tmp_path, capsys):
    printed = irp(capsys, "template", tmp_path / "my tables").out
    from_sales, from_levels = (line for line in printed.splitlines() if "irp plan" in line)
    for command in (from_sales, from_levels):
        assert "Station Kiosk" in deliveries(planned(capsys, *shlex.split(command)[2:]))
