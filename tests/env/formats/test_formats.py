"""Each format gives the right values, however it was saved, and a fault is found by its line."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irp_env import InputError, read_instance
from irp_env.scenarios import SCENARIOS, dsirp, single_period
from irp_env.sources import instance_files
from irp_env.utils import atomic_path
from support import mixed_instance, tiny

PAST = " ".join(["7"] * 50)
SAMPLES = {
    "dsirp": (
        "2 2 90\n"
        "0 0 0 200 60 61 0.01\n"
        f"1 3 4 10 {PAST} 8 9 30 0.05 10\n"
        f"2 6 8 20 {PAST} 11 12 40 0.02 4\n"
    ),
    "dimacs": (
        "3 3 144 2\n"
        "0 0.0 0.0 510 193 0.03\n"
        "1 3.0 4.0 130 195 0 65 0.02\n"
        "2 6.0 8.0 70 105 0 35 0.03\n"
    ),
    "cvrplib": (
        "NAME : small\nTYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 100\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n"
        "DEMAND_SECTION\n1 0\n2 19\n3 21\n"
        "DEPOT_SECTION\n1\n-1\nEOF\n"
    ),
    "solomon": (
        "SMALL\n\nVEHICLE\nNUMBER CAPACITY\n25 200\n\nCUSTOMER\n"
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n\n"
        "0 0 0 0 0 1236 0\n1 3 4 10 912 967 90\n2 6 8 30 825 870 90\n"
    ),
    "json": (Path(__file__).parent / "instance-v1.json").read_text(encoding="utf-8"),
}


def with_tabs(text):
    is_json = text.startswith("{")  # whose spaces may be part of a key or a name
    return text.replace(", ", ",\t") if is_json else text.replace(" ", "\t")


RESAVED = {
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "tabs": with_tabs,
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
}


def read(folder, content):
    path = folder / "sample.any"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instance(path)


def test_dsirp_values(tmp_path):
    instance = read(tmp_path, SAMPLES["dsirp"])
    assert instance.demand.values.tolist() == [[8, 11], [9, 12]]
    assert instance.history.tolist() == [[7, 7]] * 50
    assert instance.coordinates.tolist() == [[0, 0], [3, 4], [6, 8]]
    assert instance.capacity.tolist() == [30, 40]
    assert instance.initial_stock.tolist() == [10, 20]
    assert instance.holding_cost.tolist() == [0.05, 0.02]
    assert instance.shortage_cost.tolist() == [10, 4]
    assert instance.production.tolist() == [60, 61]
    assert instance.depot_stock == 200
    assert instance.depot_holding_cost == 0.01
    assert instance.vehicle_capacity == 90


def test_dimacs_values(tmp_path):
    instance = read(tmp_path, SAMPLES["dimacs"])
    assert instance.draw_demand(None).tolist() == [[65, 35]] * 3
    assert instance.coordinates.tolist() == [[0, 0], [3, 4], [6, 8]]
    assert instance.capacity.tolist() == [195, 105]
    assert instance.initial_stock.tolist() == [130, 70]
    assert instance.holding_cost.tolist() == [0.02, 0.03]
    assert instance.production.tolist() == [193] * 3
    assert instance.depot_stock == 510
    assert instance.depot_holding_cost == 0.03
    assert instance.vehicles == 2
    assert instance.vehicle_capacity == 144
    assert instance.demand_known
    assert not instance.lost_sales_allowed


@pytest.mark.parametrize(("kind", "periods"), [("cvrplib", 1), ("solomon", 5)])
def test_a_layout_becomes_its_scenario(tmp_path, kind, periods):
    instance = read(tmp_path, SAMPLES[kind])
    assert (instance.periods, instance.distances[0].tolist()) == (periods, [0, 5, 10])


def test_a_cvrplib_matrix_and_a_depot_that_is_not_first_are_honoured(tmp_path):
    (tmp_path / "explicit.vrp").write_text(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nCAPACITY: 9\n"
        "EDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\n"
        "DEMAND_SECTION\n1 7\n2 0\n3 8\nDEPOT_SECTION\n2\n-1\nEOF\n"
    )
    instance = single_period(file=tmp_path / "explicit.vrp")
    assert instance.distances.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert (instance.demand.mean.tolist(), instance.stockout_cost.tolist()) == ([7, 8], [4, 10])


def test_a_file_of_format_version_1_keeps_opening(tmp_path):
    instance = read(tmp_path, SAMPLES["json"])
    assert instance.names == ("Depot", "Café", "007", "Harbour")
    assert instance.due_time.tolist() == [50, np.inf, 90]
    assert instance.vehicles is None
    assert instance.fixed_orders[1, 2] == 4
    assert instance.demand.source.mean.tolist() == [5, 6, 7]


@pytest.mark.parametrize("resave", RESAVED)
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_resaved_file_reads_the_same(tmp_path, kind, resave):
    resaved = read(tmp_path, RESAVED[resave](SAMPLES[kind]))
    assert resaved.to_dict() == read(tmp_path, SAMPLES[kind]).to_dict()


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("dsirp", " 12 40 0.02 4", "", "line 4: expected 59 values"),
        ("dsirp", "2 2 90", "3 2 90", "line 4: .*3 customers, but 3 lines"),
        ("dsirp", "2 2 90", "2 2 0", "line 1: vehicle_capacity is 0"),
        ("dsirp", "2 2 90", "2 x 90", "line 1: value 2, 'x'"),
        ("dsirp", "8 9 30", "8 nan 30", "line 3: value 56, 'nan', is not a finite number"),
        ("dsirp", "11 12", "11 -12", "line 4: demand of customer 2 is -12"),
        ("dsirp", "60 61", "60 -61", "line 2: production is -61"),
        ("dsirp", "1 3 4 10", "1 3 4 31", "line 3: The stock of customer 1, 31, is above"),
        ("dsirp", "\n2 6 8", "\n1 6 8", "line 4: expected node 2"),
        ("dimacs", "105 0 35", "105 5 35", "line 4: the minimum stock"),
        ("dimacs", "3 3 144", "3 99999999999 144", "line 1: periods is"),
        ("dimacs", "0.02", "0,02", "line 3: value 8, '0,02'"),
        ("cvrplib", "3 21\n", "", "line 12: DEMAND_SECTION has 2 of 3 nodes"),
        ("cvrplib", "2 19", "2 -19", "line 12: a demand or distance is negative"),
        ("cvrplib", "2 3 4", "2 3 x", "line 8: value 3"),
        ("cvrplib", "EUC_2D", "XRAY1", "line 4: .*XRAY1.* is not supported"),
        ("cvrplib", ": 100", ": lots", "line 5: .*CAPACITY"),
        ("solomon", "825 870 90", "825", "line 12: expected 7 values"),
        ("solomon", "4 10", "4 1O", "line 11: value 4"),
        ("json", '"format_version": 1', '"format_version": 99', "line 3: .*Upgrade"),
        ("json", '"speed": 1.0', '"speed": -1', r"line \d\d: speed is -1"),
        ("json", '"speed": 1.0', '"sped": 1', "Did you mean 'speed'"),
        ("json", "\n}", "", r"line \d\d: .*cut off"),
    ],
)
def test_a_fault_is_reported_with_its_file_and_line(tmp_path, kind, old, new, message):
    assert old in SAMPLES[kind]
    with pytest.raises(InputError, match=rf"sample\.any.*{message}"):
        read(tmp_path, SAMPLES[kind].replace(old, new))


@settings(max_examples=400)
@given(
    st.sampled_from(list(SAMPLES)),
    st.floats(0, 1),
    st.integers(0, 30),
    st.binary(max_size=3) | st.sampled_from([b"-", b"\n", b"1e999", b" 0 ", b"[]", b"null", b":"]),
)
def test_a_damaged_file_gives_an_instance_or_an_error_that_names_it(
    tmp_path, kind, place, lost, noise
):
    content = SAMPLES[kind].encode()
    start = int(place * len(content))
    try:
        instance = read(tmp_path, content[:start] + noise + content[start + lost :])
    except InputError as error:
        message = str(error)
    else:
        assert np.isfinite(instance.distances).all()
        return
    assert "sample.any" in message


@pytest.mark.parametrize(
    "instance",
    [
        *(make() for make in SCENARIOS.values()),
        dsirp(demand="seasonal"),
        tiny().with_fresh_demand(),
        *map(mixed_instance, range(6)),
    ],
)
def test_json_holds_the_whole_instance(tmp_path, instance):
    instance.save(tmp_path / "saved.json")
    again = read_instance(tmp_path / "saved.json")
    for name, value in instance.network.arguments().items():
        assert np.array_equal(getattr(again, name), value), name
    assert np.array_equal(
        again.draw_demand(np.random.default_rng(0)), instance.draw_demand(np.random.default_rng(0))
    )


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def write_half(path):
        with atomic_path(path) as temporary:
            temporary.write_text("half")
            raise KeyboardInterrupt

    (tmp_path / "kept.json").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_half(tmp_path / "kept.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_every_public_file_is_recognised(data):
    patterns = {"dsirp/*/*.dat": 210, "dimacs/*.dat": 46, "augerat/*.vrp": 27, "solomon/*.txt": 3}
    for pattern, files in patterns.items():
        instances = [read_instance(path) for path in data.glob(pattern)]
        assert len(instances) == files, pattern


def test_a_folder_gives_its_instance_files_in_natural_order(tmp_path):
    for name in ("a-10.dat", "a-5.dat", "a-5.sol", "a.opt.tour", "COSTS.CSV", "README", ".hidden"):
        (tmp_path / name).touch()
    (tmp_path / "more").mkdir()
    assert [path.name for path in instance_files(tmp_path)] == ["a-5.dat", "a-10.dat"]
    with pytest.raises(InputError, match="holds no instance files"):
        instance_files(tmp_path / "more")
