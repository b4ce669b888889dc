"""Whatever a benchmark file says about its problem is used, refused or named in a notice."""

import math

import numpy as np
import pytest

from irp_env import InputError, read_instance
from irp_env.scenarios import single_period, weekly

MATRIX = [[0, 12, 13, 14], [12, 0, 23, 24], [13, 23, 0, 34], [14, 24, 34, 0]]
LISTINGS = {
    "FULL_MATRIX": "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0",
    "UPPER_ROW": "12 13 14 23 24 34",
    "LOWER_ROW": "12 13 23 14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_COL": "12 13 23 14 24 34",
    "LOWER_COL": "12 13 14 23 24 34",
    "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
    "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
}
PLAIN = """NAME : small
COMMENT : three nodes: a depot and two customers
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 100
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 19
3 21
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """SMALL
VEHICLE
NUMBER CAPACITY
25 200
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 1236 0
1 1.5 2 10 912 967 90
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        path = tmp_path / "sample.vrp"
        path.write_text(text)
        return path

    return write


def explicit(matrix_format, weights):
    return (
        "DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {matrix_format}\nEDGE_WEIGHT_SECTION\n{weights}\n"
        "DEMAND_SECTION\n1 0\n2 5\n3 6\n4 7\nEOF\n"
    )


def with_entry(entry):
    return PLAIN.replace("DEPOT_SECTION", f"{entry}\nDEPOT_SECTION")


@pytest.mark.parametrize("width", [1, 3, 4, 99])
@pytest.mark.parametrize("matrix_format", LISTINGS)
def test_every_layout_of_a_matrix_is_read_at_any_width(write, matrix_format, width):
    words = LISTINGS[matrix_format].split()
    lines = [" ".join(words[start : start + width]) for start in range(0, len(words), width)]
    instance = read_instance(write(explicit(matrix_format, "\n".join(lines))))
    assert instance.distances.tolist() == MATRIX


@pytest.mark.parametrize(
    ("matrix_format", "message"),
    [("UPPER_DIAG_ROW", "6 distances, but UPPER_DIAG_ROW takes 10"), ("ROWS", "no layout")],
)
def test_a_matrix_must_fit_its_layout(write, matrix_format, message):
    with pytest.raises(InputError, match=message):
        read_instance(write(explicit(matrix_format, LISTINGS["UPPER_ROW"])))


@pytest.mark.parametrize(
    ("kind", "start", "end", "distance"),
    [
        ("EUC_2D", "0 0", "1 2", math.sqrt(5)),
        ("EXACT_2D", "0 0", "1 2", math.sqrt(5)),
        ("CEIL_2D", "0 0", "1 2", 3),
        ("CEIL_2D", "1.4 0", "4.4 0", 3),  # a hair above 3 in floating point
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("FLOOR_2D", "1.1 0", "4.1 0", 3),  # a hair below
        ("MAN_2D", "0 0", "1.2 -2.4", 4),
        ("MAX_2D", "0 0", "1.2 -2.6", 3),
        ("EUC_3D", "0 0 0", "1 2 3", math.sqrt(14)),
        ("CEIL_3D", "0 0 0", "1 1 3", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_3D", "0 0 0", "1 2 -7", 7),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 0", "0 1.00", 112),  # a degree of the equator is 111.3 km
        ("GEO", "-0.45 7", "0.45 7", 167),  # twice 45 minutes
        ("GEO", "60 0", "60 1", 56),  # the latitude comes first
    ],
)
def test_each_type_of_distance_follows_its_definition(write, kind, start, end, distance):
    text = (
        f"DIMENSION: 2\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: {kind}\n"
        f"NODE_COORD_SECTION\n1 {start}\n2 {end}\nDEMAND_SECTION\n1 0\n2 5\n"
    )
    expected = np.array([[0, distance], [distance, 0]])
    assert read_instance(write(text)).distances == pytest.approx(expected)


def test_nodes_go_by_their_numbers_and_any_may_be_the_depot(write):
    text = (
        "DIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n"
        "3 0 0\n1 1 1\n2 5 0\nDEMAND_SECTION\n2 8\n3 0\n1 7\nDEPOT_SECTION\n3\n-1\n"
    )
    instance = read_instance(write(text))
    assert instance.coordinates.tolist() == [[0, 0], [1, 1], [5, 0]]
    assert instance.distances[0].tolist() == [0, 2, 5]
    assert instance.demand.mean.tolist() == [7, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_entry("BACKHAUL_SECTION\n3 -1"), "line 15: BACKHAUL_SECTION gives pick-ups"),
        (with_entry("PICKUP_AND_DELIVERY_SECTION\n1 0 0 9 0 0 0"), "gives pick-ups"),
        (with_entry("EDGE_DATA_SECTION\n1 2\n-1"), "only some roads"),
        (with_entry("CAPACITY : 50"), "line 15: CAPACITY is given twice"),
        (PLAIN.replace("1\n-1", "1\n2\n-1"), "several depots"),
        (PLAIN.replace("1\n-1", "4\n-1"), "one depot, from 1 to 3"),
        (PLAIN.replace("3 21", "2 21"), "line 14: node 2 is listed twice"),
        (PLAIN.replace("3 21", "4 21"), "line 14: there is no node 4"),
        (PLAIN.replace("CAPACITY : 100", "CAPACITY_SECTION\n1 50\n2 80"), "all alike"),
        (PLAIN + PLAIN, "line 19: .*after EOF"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_would_be_misread_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(write(text))


@pytest.mark.parametrize(
    "entry",
    [
        "VEHICLES : 2",
        "DISTANCE : 200",
        "SERVICE_TIME : 10",
        "SERVICE_TIME_SECTION\n1 0\n2 5\n3 5",
        "TIME_WINDOW_SECTION\n1 0 99\n2 5 9\n3 5 9",
        "RELEASE_TIME_SECTION\n1 0\n2 5\n3 5",
        "PRIZE_SECTION\n1 0\n2 5\n3 5",
        "FIXED_EDGES_SECTION\n1 2\n-1",
        "EDGE_WEIGHT_SECTION\n1 2 3",
        "COLOUR_SECTION\n1 red\n2 green",
        "TOLLS : yes",
    ],
    ids=lambda entry: entry.split()[0],
)
def test_an_unused_entry_is_named_once(write, caplog, entry):
    path = write(with_entry(entry))
    assert read_instance(path).demand.mean.tolist() == [19, 21]
    read_instance(path)
    keyword = entry.split()[0]
    assert caplog.messages == [f"{path}: the single-period scenario leaves out {keyword}."]


@pytest.mark.parametrize(
    ("old", "new", "named"), [(": CVRP", ": OVRP", "OVRP"), ("1 0\n", "1 4\n", "depot's demand")]
)
def test_another_type_and_demand_at_the_depot_are_named(write, caplog, old, new, named):
    read_instance(write(PLAIN.replace(old, new)))
    assert named in caplog.text


def test_descriptions_need_no_notice(write, caplog):
    read_instance(write(with_entry("DISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 2\nCOMMENT : more")))
    assert not caplog.messages


def test_what_a_scenario_leaves_of_a_solomon_file_is_named(write, caplog):
    path = write(SOLOMON)
    assert single_period(file=path).distances[0, 1] == 2.5
    weekly(file=path)
    unused = "the limit of 25 vehicles, the time windows, the service times"
    assert caplog.messages == [
        f"{path}: the single-period scenario leaves out {unused}.",
        f"{path}: the weekly scenario leaves out {unused}, "
        "the vehicle capacity of 200 (vehicle_capacity is 500).",
    ]


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("TYPE: TSP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n", "a travelling salesman"),
        ("TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n2 0\nEOF\n", "an asymmetric"),
        ("TYPE: TOUR\nDIMENSION: 2\nTOUR_SECTION\n1\n2\n-1\nEOF\n", "a tour"),
        ("TOUR_SECTION\n1\n2\n-1\n", "a tour"),
        ("DIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n", "no DEMAND_SECTION"),
        ("Route #1: 2 1\nRoute #2: 3\nCost 784\n", "a solution"),
        ("Day 1\nRoute 1: 0 - 1 ( 65 ) - 0\n", "a solution"),
        ("2 3 144\n1 0 0 510 193 0.03\n2 3 4 130 195 0 65 0.02\n", "Add the number of vehicles"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_whole_file_of_another_kind_is_called_what_it_is(write, text, what):
    with pytest.raises(InputError, match=what) as raised:
        read_instance(write(text))
    assert "cut off" not in str(raised.value)


def test_a_file_that_ends_early_is_called_cut_off(write):
    with pytest.raises(InputError, match="cut off"):
        read_instance(write(PLAIN.partition("DEMAND_SECTION")[0]))


def test_a_stock_out_costs_the_way_round_a_closed_road(write):
    instance = read_instance(write(explicit("UPPER_ROW", "12 99999 14 23 24 34")))
    assert instance.distances[0, 2] == 99_999
    assert instance.stockout_cost.tolist() == [24, 2 * (12 + 23), 28]


def test_a_number_in_a_solomon_heading_is_not_data(write):
    text = SOLOMON.replace("SMALL", "101").replace("NUMBER CAPACITY", "NUMBER CAPACITY IN 100 KG")
    assert single_period(file=write(text)).vehicle_capacity == 200
