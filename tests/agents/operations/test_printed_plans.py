"""A plan for people has a date, times of day, addresses and units, in each of its forms."""

import csv
import json
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

from irp_agents.operations import plan_deliveries
from irp_env import Decision, Presentation, VehicleType
from irp_env.demand import KnownDemand
from irp_env.pictures import fonts
from support import irp, tiny
from working_days import lorry_and_vans

MONDAY = Presentation(
    start_date="2026-03-02",
    departure="06:30",
    addresses=["Dock Road", "1 High Street,\nKew", "", "3 Quay"],
    distance_unit="miles",
    quantity_unit="litres",
)
NAMES = ["Works", "Mill", "Quay", "Gate"]


def planned(instance, *decision, **options):
    def agent(state):
        return Decision(*decision, **options)

    return plan_deliveries(instance, agent, router="fast")


@pytest.fixture(scope="module")
def plan():
    """A lorry's trip and a van's two, one of which waits for its customer to open."""
    instance = lorry_and_vans(
        names=NAMES,
        presentation=MONDAY,
        demand=KnownDemand(np.full((2, 3), 5)),
        unloading_time=2,
        earliest_time=[15, 0, 0],
        due_time=[np.inf, 50, np.inf],
    )
    return planned(instance, [10, 20, 15], routes=[[1], [2], [3]], vehicles=[2, 1, 2])


def csv_rows(plan, folder):
    plan.save(folder / "plan.csv")
    return list(csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))


def workbook(plan, folder):
    plan.save(folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def filled(sheet):
    """A sheet's rows, without the empty cells."""
    rows = ([cell for cell in row if cell not in (None, "")] for row in sheet.values)
    return [row for row in rows if row]


class WebPage(HTMLParser):
    """The texts of each section of a saved plan, and the tags and links that it has."""

    def __init__(self, plan, folder):
        super().__init__()
        self.sections = [[]]
        self.tags = set()
        self.links = []
        plan.save(folder / "plan.html")
        self.feed((folder / "plan.html").read_text("utf-8"))
        del self.sections[0]

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag == "section":
            self.sections.append([])

    def handle_data(self, data):
        if data.strip():
            self.sections[-1].append(data)


def test_each_stop_has_its_date_trip_address_time_and_units(plan, tmp_path):
    columns = ["name", "date", "trip", "address", "time", "distance_unit", "quantity_unit"]
    assert [[row[column] for column in columns] for row in csv_rows(plan, tmp_path)] == [
        ["Quay", "2026-03-02", "1", "", "06:50", "miles", "litres"],
        ["Mill", "2026-03-02", "1", "1 High Street, Kew", "06:45", "miles", "litres"],
        ["Gate", "2026-03-02", "2", "3 Quay", "07:32", "miles", "litres"],
    ]
    content = json.loads(plan.to_json())
    assert (content["date"], content["distance_unit"]) == ("2026-03-02", "miles")
    assert content["routes"][2][0].items() >= {"time": "07:32", "address": "3 Quay"}.items()
    last_trip = content["vehicles"][2]
    assert (last_trip["departure_time"], last_trip["back_time"]) == ("07:02", "08:04")


def test_the_terminal_and_the_pictures_have_the_date_the_clock_and_the_units(plan):
    overview, lorry, van, *_ = plan.tables()
    assert overview.title.startswith("Monday 2026-03-02.")
    assert {"Load (litres)", "Distance (miles)"} <= set(overview.columns)
    assert lorry.columns[2:4] == ["Quantity (litres)", "Stock (litres)"]
    assert "load 20 of 50 litres, distance 40.0 miles" in lorry.title
    assert lorry.rows[0][-2:] == ["06:50", "by 07:20"]
    assert lorry.notes[0].startswith("Leaves at 06:30, and is back at 07:12.")
    assert van.notes[0].startswith("Leaves between 06:30 and 06:35,")  # as its own page says
    assert plan.plot().get_title("left") == "Next deliveries, Monday 2026-03-02: 120.0 miles"
    timeline = plan.plot_timeline()
    ticks = {tick.get_text(): tick.get_position()[0] for tick in timeline.get_xticklabels()}
    assert ticks["07:00"] == 30


def test_a_vehicles_sheet_has_its_loads_stops_times_and_returns(plan, tmp_path):
    book = workbook(plan, tmp_path)
    assert book.sheetnames[1:] == ["Vehicle 1 (lorry)", "Vehicle 2 (van)", "At risk"]
    assert list(next(book.active.values)) == list(csv_rows(plan, tmp_path)[0])
    van = book["Vehicle 2 (van)"]
    rows = filled(van)
    assert rows[:2] == [["Vehicle 2 (van)"], ["Monday 2026-03-02"]]
    assert ["Total load, all trips (litres)", 25] in rows
    assert ["Total load (litres)", 20] in filled(book["Vehicle 1 (lorry)"])
    assert ["Distance (miles)", 80] in rows
    assert rows[-7:-1] == [
        ["Trip 1 of 2. Load 10 litres for 1 stop, and leave between 06:30 and 06:35."],
        [1, 1, "06:45", "Mill", "1 High Street, Kew", 10, "from 06:45", 10],
        ["06:57", "Back at Works", "Dock Road", 10],
        ["Trip 2 of 2. Load 15 litres for 1 stop, and leave at 07:02."],
        [2, 1, "07:32", "Gate", "3 Quay", 15, 30],
        ["08:04", "Back at Works", "Dock Road", 30],
    ]
    assert rows[-1][0].startswith("The shift ends at 08:10.")
    repeated = int(van.print_title_rows.split("$")[-1])
    assert van.cell(repeated, 1).value == "Trip"
    assert van.sheet_properties.pageSetUpPr.fitToPage


def test_the_web_page_holds_its_map_and_a_page_for_each_vehicle(plan, tmp_path):
    page = WebPage(plan, tmp_path)
    overview, lorry, van = page.sections
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"]
    assert {"Monday 2026-03-02", "Vehicle 1 (lorry)", "Vehicle 2 (van)", "120.0"} <= set(overview)
    assert [name for name in NAMES if name in lorry] == ["Quay"]
    assert van[-12:-5] == ["2", "1", "07:32", "Gate", "3 Quay", "15", "30.0"]
    assert van[-5:-1] == ["08:04", "Back at Works", "Dock Road", "30.0"]
    assert overview[-1] == "Staying at the depot: Vehicle 3 (van)."


@pytest.mark.parametrize(
    ("departure", "instruction", "windows"),
    [
        (
            "06:30",
            "Load 2 litres for 2 stops, and leave between 06:30 and 07:20.",  # 07:21 is late
            ["from 07:31", "from 08:30\nwait from 07:41"],
        ),
        (
            None,
            "Load 2 litres for 2 stops.",
            ["from 1 h 01 min\n51 min early", "from 2 h 00 min\n49 min early"],
        ),
    ],
)
def test_a_driver_is_told_of_waits(departure, instruction, windows, tmp_path):
    instance = tiny(presentation=MONDAY.replace(departure=departure), earliest_time=[60.6, 120, 0])
    rows = filled(workbook(planned(instance, [1, 1, 0], routes=[[1, 2]]), tmp_path)["Vehicle 1"])
    assert rows[-5] == [instruction]
    assert [row[-2] for row in rows[-4:-2]] == windows


def test_a_name_from_right_to_left_does_not_turn_round_the_figures_after_it(capsys):
    planned(tiny(names=["Works", "مخبز النور", "Quay", "Gate"]), [7, 1, 0], routes=[[1, 2]]).print()
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["1", "مخبز", "النور\u200e", "7"] in [line[:4] for line in lines]
    assert ["2", "Quay", "1"] in [line[:3] for line in lines]


def test_a_cell_reads_in_the_direction_of_its_first_letter(tmp_path):
    addresses = ["", "12 شارع الملك فهد", "4 Quay (الميناء)", ""]
    instance = tiny(presentation=MONDAY.replace(addresses=addresses))
    sheet = workbook(planned(instance, [1, 1, 0], routes=[[1, 2]]), tmp_path)["Vehicle 1"]
    cells = [cell for row in sheet.rows for cell in row]
    assert [cell.value for cell in cells if cell.alignment.readingOrder == 2] == [addresses[1]]


def test_everyone_at_risk_and_on_no_route_is_listed(tmp_path):
    names = [f"Shop {node}" for node in range(31)]
    instance = tiny(
        coordinates=[(node, 0) for node in range(31)],
        names=names,
        capacity=50,
        initial_stock=[0] * 29 + [50],
        demand=KnownDemand(np.full((2, 30), 5)),
    )
    plan = planned(instance, [9] + [0] * 29, routes=[[1]])
    listed = [row[0] for row in filled(workbook(plan, tmp_path)["At risk"]) if row[0] in names]
    assert listed == names[2:30]
    assert [text for text in WebPage(plan, tmp_path).sections[-1] if text in names] == listed


def test_users_text_stays_text(tmp_path, capsys):
    names = ["=A1", "<script>alert(1)</script>", "[red]$x^$ &amp;", "+44\x1b[2J"]
    kind = "=<b>a/b\\c:*?[x]'s 🚚🚚🚚🚚🚚🚚🚚🚚🚚'"
    instance = tiny().replace(
        name="<i>\udcff",
        names=names,
        fleet=[VehicleType(name=kind, capacity=99, count=2)],
        presentation=MONDAY.replace(
            addresses=["", "@SUM(1)", '"><img src=x>', ""], quantity_unit="<u>"
        ),
    )
    plan = planned(instance, [1, 1, 1], routes=[[1, 2], [3]])
    shown = [names[1], names[2], "+44 [2J", "@SUM(1)", '"><img src=x>', f"Vehicle 1 ({kind})"]

    assert csv_rows(plan, tmp_path)[0]["address"] == "'@SUM(1)"
    book = workbook(plan, tmp_path)
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(shown) <= {cell.value for cell in cells}
    assert [name[:9] for name in book.sheetnames[1:3]] == ["Vehicle 1", "Vehicle 2"]
    assert max(len(name.encode("utf-16-le")) for name in book.sheetnames) <= 2 * 31

    page = WebPage(plan, tmp_path)
    assert set(shown) <= {text for section in page.sections for text in section}
    assert not page.tags & {"script", "b", "i", "u"}
    assert len(page.links) == 1

    plan.print()
    printed = capsys.readouterr().out
    assert all(name in printed for name in shown[:3])
    assert "\x1b" not in printed


def test_names_that_cannot_be_drawn_get_a_key(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(fonts, "SHAPES_TEXT", False)
    tiny(names=["Works", "Mill", "מכולת כהן", "Gate"]).save(tmp_path / "shops.json")
    command = ["plan", tmp_path / "shops.json", "--agent", "order-up-to", "--router", "fast"]
    outputs = ["--map", tmp_path / "map.svg", "--out", tmp_path / "a.html"]
    finished = irp(capsys, *command, *outputs, "--out", tmp_path / "a.csv")
    assert "shown as numbers: #2 מכולת כהן" in finished.err
    assert "#2 <bdi>מכולת כהן</bdi>" in (tmp_path / "a.html").read_text("utf-8")
    assert "מכולת" not in (tmp_path / "map.svg").read_text("utf-8")
    assert (tmp_path / "a.csv").exists()


@pytest.mark.parametrize(
    ("presentation", "closed", "reopening", "next_date"),
    [
        (MONDAY, "on Monday 2026-03-02", "on Wednesday 2026-03-04", "2026-03-04"),
        (
            MONDAY.replace(period_days=7),
            "in the week from Monday 2026-03-02",
            "in the week from Monday 2026-03-16",
            "2026-03-16",
        ),
        (None, "in period 1", "in period 3", None),
    ],
)
def test_a_day_when_all_are_closed_names_the_next(
    presentation, closed, reopening, next_date, tmp_path, caplog
):
    instance = tiny(
        periods=3,
        demand=np.ones((3, 3)),
        open_days=[[False] * 3, [False] * 3, [False, True, False]],
        presentation=presentation,
    )
    plan = planned(instance, [0, 0, 0], routes=[])
    notice = f"No one takes deliveries {closed}. The next deliveries can be made {reopening}."
    assert caplog.messages == plan.to_dict()["notices"] == [notice]
    assert plan.to_dict()["next_open_date"] == next_date
    assert notice in plan.tables()[0].notes
    assert [notice] in filled(workbook(plan, tmp_path)["At risk"])


@pytest.mark.parametrize(
    ("changes", "is_noticed"),
    [
        ({"unloading_time": 241}, True),
        ({"unloading_time": 240}, False),  # 13 hours exactly
        ({"unloading_time": 241, "fleet": [VehicleType(capacity=9, shift=900)]}, False),
        ({"unloading_time": 241, "presentation": None}, False),  # times are in no known unit
    ],
)
def test_a_day_of_more_than_13_hours_with_no_shift_gets_a_notice(changes, is_noticed, caplog):
    instance = tiny(presentation=Presentation(time_unit="minutes")).replace(**changes)
    planned(instance, [1, 1, 1], routes=[[1, 2, 3]])
    assert ("out for 13 h 03 min. That is more than 13 hours" in caplog.text) == is_noticed
    assert len(caplog.messages) == is_noticed


def test_a_stop_after_midnight_has_the_next_date(tmp_path):
    instance = tiny(presentation=MONDAY.replace(departure="23:45"), unloading_time=4.8)
    plan = planned(instance, [1, 1, 1], routes=[[1, 2, 3]])
    assert [(row["date"], row["time"]) for row in csv_rows(plan, tmp_path)] == [
        ("2026-03-02", "23:55"),
        ("2026-03-03", "00:10"),
        ("2026-03-03", "00:25"),
    ]
    assert plan.tables()[1].rows[1][-1] == "00:10 next day"


def test_without_a_departure_no_time_passes_for_a_time_of_day(tmp_path):
    instance = tiny(presentation=MONDAY.replace(departure=None), speed=0.25)
    plan = planned(instance, [0, 0, 1], routes=[[3]])
    assert csv_rows(plan, tmp_path)[0]["time"] == ""
    assert "For times of day, plan with --departure HH:MM." in plan.tables()[0].notes
    rows = filled(workbook(plan, tmp_path)["Vehicle 1"])
    assert ["Back after", "4 h 00 min"] in rows
    assert "Times assume a speed of 15 miles an hour." in rows[-1][0]
