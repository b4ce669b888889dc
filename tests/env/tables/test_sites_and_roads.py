"""Units, misplaced sites and half-filled matrices, in the tables of sites and distances."""

import io

import numpy as np
import openpyxl
import pytest
from own_tables import LONG, NAMES, SITES, as_xlsx, changed, read, respelled, with_column

from irp_env import InputError

NODES = ["Works", *NAMES]
KM = np.array([[0, 20, 26, 19], [20, 0, 34, 29], [26, 34, 0, 45], [19, 29, 45, 0.0]])
STOCK = [1200, 5, 40]
UNPLACED = [[*row[:2], *row[4:]] for row in SITES]
WHOLE = respelled(LONG, float, int)


def replaced(rows, column, heading, values=None):
    """A copy with a column's heading changed, and perhaps the customers' values."""
    for row, value in enumerate(values or [], start=3):
        rows = changed(rows, row, column, value)
    return changed(rows, 1, column, heading)


def matrix(values, corner="", spell=lambda value: value):
    rows = zip(NODES, np.asarray(values).tolist(), strict=True)
    return [[corner, *NODES], *([name, *map(spell, row)] for name, row in rows)]


def pairs(values, heading, spell=lambda value: value):
    trips = [(start, end) for start in range(4) for end in range(4) if start != end]
    return [["from", "to", heading], *([NODES[a], NODES[b], spell(values[a, b])] for a, b in trips)]


def formatted(rows, column, number_format):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(rows)))
    for cell in book.active[column][1:]:
        cell.number_format = number_format
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "sites",
    [
        replaced(SITES, "stock", "Stock (%)", [48, 10, 50]),
        replaced(SITES, "stock", "stock_pct", [48, 10, 50]),
        replaced(SITES, "stock", "% full", [48, 10, 50]),
        replaced(SITES, "stock", "Stock % of capacity", [48, 10, 50]),
        replaced(SITES, "stock", "stock", ["48%", "10 %", "50 per cent"]),
        replaced(SITES, "stock", "Stock (fraction)", [0.48, 0.1, 0.5]),
        formatted(replaced(SITES, "stock", "Stock (%)", [0.48, 0.1, 0.5]), "F", "0%"),
    ],
    ids=range(7),
)
def test_a_stock_in_per_cent_is_a_share_of_the_capacity(sites, tmp_path, caplog):
    assert read(tmp_path, sites).initial_stock.tolist() == [1200, 6, 45]
    (notice,) = caplog.messages
    assert "share of each site's capacity" in notice


def test_shares_of_countable_goods_are_rounded(tmp_path):
    sites = replaced(SITES, "stock", "Stock %", [48, 8.3, 44.4])
    instance = read(tmp_path, sites, WHOLE)
    assert (instance.initial_stock.tolist(), instance.divisible) == (STOCK, False)


def test_fractions_that_may_be_shares_are_not_passed_over(tmp_path, caplog):
    with pytest.raises(InputError, match=r"half full.*'stock \(fraction\)'"):
        read(tmp_path, replaced(SITES, "stock", "Stock (%)", [0.48, 0.1, 0.5]))
    read(tmp_path, replaced(SITES, "stock", "stock", [0.48, 0.1, 0.5]))
    assert "stock (fraction)" in caplog.text


def test_a_stock_slightly_above_capacity_is_full(tmp_path, caplog):
    assert read(tmp_path, changed(SITES, 4, "stock", 63)).initial_stock[1] == 60
    assert "'007' is slightly above" in caplog.text
    in_per_cent = replaced(SITES, "stock", "Stock (%)", [102, 10, 50])
    assert read(tmp_path, in_per_cent).initial_stock[0] == 2500


@pytest.mark.parametrize(
    "sites",
    [
        replaced(
            replaced(SITES, "capacity", "Capacity (L)"), "stock", "stock_m3", [1.2, 0.005, 0.04]
        ),
        replaced(SITES, "capacity", "capacity", ["2500 L", "60 litres", "0.09 m³"]),
        formatted(SITES, "E", '0 "L"'),
    ],
    ids=range(3),
)
def test_the_sites_amounts_come_to_one_unit(sites, tmp_path):
    instance = read(tmp_path, sites)
    assert (instance.capacity.tolist(), instance.initial_stock.tolist()) == ([2500, 60, 90], STOCK)
    assert instance.presentation.quantity_unit == "L"


@pytest.mark.parametrize(
    ("column", "heading", "message"),
    [
        ("stock", "Stock (days)", "counts by days"),
        ("stock", "Stock (€)", "which is money.*--unit '€'"),
        ("capacity", "Capacity (%)", "is in %"),
        ("holding_cost", "Holding cost (% per year)", "is in %"),
        ("shortage_cost", "Shortage cost per day", "counts by days"),
    ],
)
def test_a_unit_of_the_wrong_kind_is_refused(column, heading, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, replaced(SITES, column, heading))


@pytest.mark.parametrize(
    ("heading", "options", "factor"),
    [
        ("Holding cost (per year)", {}, 1 / 365),
        ("holding_cost_per_week", {}, 1 / 7),
        ("Annual holding cost", {"period": "week"}, 7 / 365),
        ("Holding cost (€/unit/day)", {"period": "week"}, 7),
        ("Holding cost (pence per litre)", {"unit": "L"}, 0.01),
        ("Holding cost per m3 per week", {"unit": "L"}, 1 / 7000),
        ("Holding cost per 100 kg", {}, 0.01),
        ("Holding cost per pallet", {"unit": "cases", "convert": "pallet=40 cases"}, 1 / 40),
    ],
)
def test_a_cost_is_brought_to_one_unit_and_period(heading, options, factor, tmp_path, caplog):
    instance = read(tmp_path, replaced(SITES, "holding_cost", heading), **options)
    assert instance.holding_cost == pytest.approx(factor * np.array([0.02, 0.06, 0.04]))
    assert "to give the cost for" in caplog.text


def test_two_currencies_are_refused(tmp_path):
    sites = replaced(
        replaced(SITES, "holding_cost", "Holding (€)"), "shortage_cost", "Shortage ($)"
    )
    with pytest.raises(InputError, match="one currency"):
        read(tmp_path, sites)


def test_production_is_brought_to_one_period(tmp_path):
    sites = with_column(SITES, "Production (m3 per week)", [7, "", "", ""])
    assert read(tmp_path, sites, unit="L").production[0] == 1000


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("unloading_hours", [0.25, 0.5, 1.5]),
        ("Service time [s]", [900, 1800, 5400]),
        ("Unloading time", ["15 min", "0.5 h", "1h30"]),
        ("unloading time in minutes", [15, "0:30", 90]),
    ],
)
def test_unloading_times_become_minutes(heading, values, tmp_path):
    sites = with_column(SITES, heading, ["", *values])
    assert read(tmp_path, sites).unloading_time.tolist() == [15, 30, 90]


@pytest.mark.parametrize(
    ("distances", "unit", "size"),
    [
        (pairs(KM / 1.609344, "Miles"), "miles", 1.609344),
        (pairs(KM / 1.609344, "distance", "{:.6f} mi".format), "miles", 1.609344),
        ([["Road distances in miles"], *matrix(KM / 1.609344)], "miles", 1.609344),
        (with_column(pairs(KM / 1.609344, "distance"), "unit", ["mi"] * 12), "miles", 1.609344),
        (
            [["from", "to", "distance"], ["", "", "miles"], *pairs(KM / 1.609344, "")[1:]],
            "miles",
            1.609344,
        ),
        (matrix(KM * 1000, "metres"), "metres", 0.001),
        (pairs(KM * 1000, "distance_m"), "metres", 0.001),
    ],
)
def test_distances_keep_their_unit(distances, unit, size, tmp_path, caplog):
    instance = read(tmp_path, distances=distances)
    assert instance.presentation.distance_unit == unit
    assert instance.distances == pytest.approx(KM / size)
    assert instance.driving_times == pytest.approx(KM)  # still 60 km an hour
    (notice,) = caplog.messages
    assert f"is in {unit}" in notice
    assert "distance cost and --speed" in notice


def test_a_speed_is_in_the_distances_unit(tmp_path):
    in_miles = read(tmp_path, distances=pairs(KM, "miles"), speed=30)
    assert in_miles.driving_times == pytest.approx(2 * KM)
    with pytest.raises(InputError, match="give --speed 50000"):
        read(tmp_path, distances=pairs(KM * 1000, "metres"), speed=50)


@pytest.mark.parametrize(
    "distances",
    [
        pairs(KM, "Minutes"),
        pairs(KM / 60, "Travel time (h)"),
        matrix(KM, spell="0:{:02.0f}".format),
    ],
)
def test_minutes_among_the_distances_are_travel_times(distances, tmp_path, caplog):
    assert read(tmp_path, distances=distances, speed=20).driving_times == pytest.approx(KM)
    assert "They are the travel times too" in caplog.text
    assert "--speed has no effect" in caplog.text


def test_a_unit_of_distance_in_doubt_is_not_guessed(tmp_path, caplog):
    with pytest.raises(InputError, match="--distance-unit metres, --distance-unit miles"):
        read(tmp_path, distances=pairs(KM, "Distance (m)"))
    settled = read(tmp_path, distances=pairs(KM, "Distance (m)"), distance_unit="miles")
    assert settled.presentation.distance_unit == "miles"
    unnamed = read(tmp_path, distances=pairs(KM / 1.609344, "distance"))
    assert unnamed.presentation.distance_unit == ""
    assert "is not in km" in caplog.text


def test_roads_in_kilometres_get_no_notice(tmp_path, caplog):
    for distances in (matrix(KM), pairs(KM, "Distance (km)")):
        assert read(tmp_path, distances=distances).presentation.distance_unit == "km"
    assert not caplog.records


@pytest.mark.parametrize(
    "distances",
    [
        matrix(np.triu(KM)),
        matrix(np.tril(KM)),
        pairs(np.tril(KM), "km"),
        matrix(np.triu(KM), spell=lambda value: value or "x"),
        matrix(np.tril(KM), spell=lambda value: value or "N/A"),
    ],
)
def test_the_empty_half_of_a_matrix_is_no_free_trip(distances, tmp_path, caplog):
    assert read(tmp_path, distances=distances).distances.tolist() == KM.tolist()
    assert "hold both ways" in caplog.text


def test_a_zero_both_ways_needs_two_sites_in_one_place(tmp_path):
    unfilled = KM.copy()
    unfilled[2, 3] = unfilled[3, 2] = 0
    with pytest.raises(InputError, match="distance of 0 for 1 pair, such as '007' and 'Hall"):
        read(tmp_path, distances=matrix(unfilled))
    neighbours = KM[np.ix_([0, 1, 2, 2], [0, 1, 2, 2])]
    assert read(tmp_path, UNPLACED, distances=matrix(np.triu(neighbours))).distances[2, 3] == 0


def moved(row, lat, lon, sites=SITES):
    return changed(changed(sites, row, "lat", lat), row, "lon", lon)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (moved(4, 0, 0), "row 4.*'007' far from all other sites. 0° N, 0° E"),
        (moved(2, "0.0", "0.0"), "row 2.*'Works' far from all"),
        (moved(4, 0, 0, moved(5, 0, 0)), "(?s)'007' far.*'Hall, East' far"),
        (moved(4, 8.25, 49.9), "row 4.*'007' far.*are swapped"),
    ],
)
def test_a_site_that_cannot_be_there_is_refused(sites, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, sites)


def test_a_remote_site_is_named(tmp_path, caplog):
    assert read(tmp_path, moved(4, 49.9, -8.25)).distances[0, 2] > 1000
    assert "far from all other sites: '007'" in caplog.text


def test_beside_roads_a_misplaced_site_only_costs_the_map(tmp_path, caplog):
    instance = read(tmp_path, moved(4, 0, 0), distances=matrix(KM))
    assert (instance.coordinates.size, instance.distances.tolist()) == (0, KM.tolist())
    assert "coordinates of '007'" in caplog.text


def test_sites_that_were_all_left_at_zero_are_refused(tmp_path):
    customers_at_zero = moved(3, 0, 0, moved(4, 0, 0, moved(5, 0, 0)))
    with pytest.raises(InputError, match=r"(?s)3 bad cells.*'Café Süd' far from all"):
        read(tmp_path, customers_at_zero)
    with pytest.raises(InputError, match=r"(?s)4 bad cells.*'Works' nowhere"):
        read(tmp_path, moved(2, 0, 0, customers_at_zero))


def test_beside_roads_a_site_without_coordinates_is_named(tmp_path, caplog):
    assert not read(tmp_path, moved(4, "", ""), distances=matrix(KM)).coordinates.size
    assert "no coordinates for '007'" in caplog.text


def test_degrees_may_have_a_point_of_the_compass(tmp_path):
    instance = read(tmp_path, moved(3, "50°07'30.0\"N", "8,1° W"))
    assert instance.coordinates[1].tolist() == [-8.1, 50.125]
    with pytest.raises(InputError, match=r"column 'lat': '8.1 E' is not a number"):
        read(tmp_path, moved(3, "8.1 E", "50.125 N"))


IN_CUBIC_METRES = replaced(
    replaced(SITES, "capacity", "capacity", [2.5, 0.06, 0.09]), "stock", "stock", [1.2, 0.005, 0.04]
)
SOLD_IN_LITRES = replaced(LONG, "quantity", "Quantity (L)")


@pytest.mark.parametrize(
    "sites",
    [
        replaced(replaced(IN_CUBIC_METRES, "capacity", "Capacity (m3)"), "stock", "Stock (m3)"),
        with_column(IN_CUBIC_METRES, "Unit", ["", "m3", "m³", "cbm"]),
        [SITES[0], ["", "", "°", "°", "m3", "[m3]", "€", "-"], *IN_CUBIC_METRES[1:]],
        with_column(
            replaced(IN_CUBIC_METRES, "stock", "Stock (L)", STOCK), "Capacity unit", ["m3"] * 4
        ),
    ],
    ids=["headings", "column", "row", "own column"],
)
def test_stores_in_cubic_metres_meet_sales_in_litres(sites, tmp_path, caplog):
    instance = read(tmp_path, sites, SOLD_IN_LITRES)
    assert (instance.capacity.tolist(), instance.initial_stock.tolist()) == ([2500, 60, 90], STOCK)
    assert "from m³ (1 = 1000 L)" in caplog.text


def test_a_column_of_units_is_told_from_part_of_an_address(tmp_path, caplog):
    assert read(tmp_path, with_column(SITES, "Unit", ["4", "G", "12", "B"])).capacity[1] == 60
    assert not caplog.records
    with pytest.raises(InputError, match="--convert 'gal=US gal'"):
        read(tmp_path, with_column(SITES, "Unit", ["", "L", "gal", "L"]))


def test_a_unit_is_not_assumed_where_the_amounts_speak_against_it(tmp_path):
    sites = replaced(IN_CUBIC_METRES, "capacity", "Capacity (m3)")
    with pytest.raises(InputError, match=r"demand.csv names no unit. If it is m³ too.*--unit"):
        read(tmp_path, sites)
    assert read(tmp_path, sites, unit="L").capacity.tolist() == [2500, 60, 90]
    with pytest.raises(InputError, match=r"sites.csv names no unit. If it is L too.*--unit"):
        read(tmp_path, IN_CUBIC_METRES, SOLD_IN_LITRES)
    with pytest.raises(InputError, match="'capacity' names no unit, and is far above"):
        read(tmp_path, replaced(SITES, "stock", "Stock (m3)", [1.2, 0.005, 0.04]))


def test_a_stock_as_an_amount_is_preferred_to_its_share(tmp_path, caplog):
    sites = with_column(SITES, "Stock (%)", ["", 48, 8, 44])
    assert read(tmp_path, sites).initial_stock.tolist() == STOCK
    assert "left out 'Stock (%)'" in caplog.text
    on_floors = with_column(replaced(SITES, "stock", "Stock (%)", [48, 10, 50]), "Level", range(4))
    assert read(tmp_path, on_floors).initial_stock.tolist() == [1200, 6, 45]


def test_free_room_is_no_stock(tmp_path):
    with pytest.raises(InputError, match="is the free room"):
        read(tmp_path, replaced(SITES, "stock", "Stock (% empty)", [52, 90, 50]))


def test_only_the_depot_may_have_no_limit(tmp_path):
    sites = changed(changed(SITES, 2, "capacity", "n/a"), 2, "stock", "Unlimited")
    assert read(tmp_path, sites).depot_stock == np.inf
    with pytest.raises(InputError, match="row 3, column 'stock': 'n/a' needs a number"):
        read(tmp_path, changed(SITES, 3, "stock", "n/a"))


def test_roads_a_thousand_times_the_straight_line_are_metres(tmp_path, caplog):
    instance = read(tmp_path, distances=matrix(1000 * KM))
    assert instance.presentation.distance_unit == "metres"
    assert instance.driving_times == pytest.approx(KM)
    assert "Took metres" in caplog.text
