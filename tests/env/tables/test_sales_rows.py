"""Rows of the sales that are there twice, mistyped, from a closed site, or on several sheets."""

import datetime

import numpy as np
import pytest
from own_tables import as_xlsx, changed, respelled, with_column
from shop_sales import (
    DAYS,
    HEADER,
    SHAPES,
    SHOP_SITES,
    SHOPS,
    SOLD,
    history_of,
    long_rows,
    long_table,
    pivot_table,
    wide_table,
    with_value,
)

from irp_env import InputError

CLEAN = SOLD.tolist()
ROWS = long_rows()
RECEIPTS = [[day, name, part] for day, name, sold in ROWS for part in (2, 2, sold - 4)]
OVERLAPS = {
    "the last week": [*long_table(), *ROWS[-28:]],
    "two exports, each with its header": [*long_table()[:101], HEADER, *ROWS[80:]],
    "one day": [*long_table(), *ROWS[40:44]],
    "one site": [*long_table(), *ROWS[-39::4]],
    "the whole file": [*long_table(), *ROWS],
    "three exports": [*long_table(), *ROWS[-28:], *ROWS[-12:]],
    "receipts, some of them equal": [HEADER, *RECEIPTS, *RECEIPTS[-60:]],
    "dates spelled otherwise": [*long_table(), *([f"{d:%d %b %Y}", *r] for d, *r in ROWS[-28:])],
    "wide": [*wide_table(), *wide_table()[-5:]],
    "pivot": [[*row, *row[-3:]] for row in pivot_table()],
}


@pytest.mark.parametrize("form", OVERLAPS)
def test_a_block_that_is_there_twice_counts_once(form, tmp_path, caplog):
    assert history_of(tmp_path, OVERLAPS[form]) == CLEAN
    (notice,) = caplog.messages
    assert "there twice" in notice
    assert np.sum(history_of(tmp_path, OVERLAPS[form], repeats="keep")) > SOLD.sum()


def test_the_notice_names_the_rows_and_the_dates(tmp_path, caplog):
    history_of(tmp_path, OVERLAPS["the last week"])
    assert "28 rows, for 2025-04-07 to 2025-04-13" in caplog.text
    assert "row 170 repeats row 142" in caplog.text


def test_copies_that_were_sorted_together_need_the_flag(tmp_path):
    demand = [HEADER, *sorted([*ROWS, *ROWS[-28:]])]
    with pytest.raises(InputError, match=r"there twice.*--repeats drop.*--repeats keep"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, repeats="drop") == CLEAN


def test_copies_with_other_row_numbers_are_added_up_and_named(tmp_path, caplog):
    demand = with_column(OVERLAPS["the last week"], "Line", range(196))
    assert history_of(tmp_path, demand)[-1] == (2 * SOLD[-1]).tolist()
    assert "--repeats drop" in caplog.text
    assert history_of(tmp_path, demand, repeats="drop") == CLEAN


@pytest.mark.parametrize("shape", [long_table, wide_table])
def test_a_later_export_that_corrects_every_row(shape, tmp_path, caplog):
    demand = [*shape(), *shape(SOLD[35:] + 1, DAYS[35:])[1:]]
    assert history_of(tmp_path, demand)[35:] == (2 * SOLD[35:] + 1).tolist()
    assert "The quantities differ, so they were added up" in caplog.text
    assert history_of(tmp_path, demand, repeats="drop") == [*CLEAN[:35], *(SOLD[35:] + 1).tolist()]


def test_mornings_and_afternoons_are_no_two_exports(tmp_path, caplog):
    mornings = long_rows(SOLD // 3)
    rows = sorted([*mornings, *long_rows(SOLD - SOLD // 3)], key=lambda row: row[0])
    assert history_of(tmp_path, [HEADER, *rows]) == CLEAN
    assert not caplog.records


def test_a_row_that_the_later_export_changed_is_named(tmp_path, caplog):
    demand = changed(OVERLAPS["the last week"], 180, "quantity", 1)
    assert np.sum(history_of(tmp_path, demand)) == SOLD.sum() + 1
    assert "row 180: an earlier row has another quantity" in caplog.text


@pytest.mark.parametrize(
    "parts",
    [
        lambda sold, rng: [sold // 2, sold - sold // 2],
        lambda sold, rng: [1] * sold,
        lambda sold, rng: [sold % 6, *[6] * (sold // 6)],
        lambda sold, rng: np.bincount(rng.integers(0, sold // 8 + 1, sold)).tolist(),
    ],
    ids=["halves", "single items", "crates", "receipts"],
)
def test_several_sales_on_one_day_add_up_in_silence(parts, tmp_path, caplog):
    rng = np.random.default_rng(0)
    rows = [[day, name, part] for day, name, sold in ROWS for part in parts(sold, rng)]
    assert history_of(tmp_path, [HEADER, *rows]) == CLEAN
    assert not caplog.records


BY_SITE = [HEADER, *sorted(ROWS, key=lambda row: row[1])]
WHOLE_DAY = respelled(long_table(), datetime.date, lambda d: "2025-06-12" if d == DAYS[9] else d)


@pytest.mark.parametrize(
    ("demand", "place"),
    [
        (changed(long_table(), 30, "date", "2025-06-10"), "row 30,"),
        (changed(long_table(), 30, "date", "2025-01-10"), "row 30,"),
        (changed(long_table(), 169, "date", "2025-04-23"), "row 169,"),
        (changed(changed(BY_SITE, 30, "date", "2025-05-31"), 9, "date", "2025-08-10"), "row 30,"),
        (WHOLE_DAY, "row 38,"),
        (changed(wide_table(), 12, "date", "2025-05-20"), "row 12,"),
        (changed(wide_table(), 43, "date", "2025-05-13"), "row 43,"),
        (changed(pivot_table(), 1, DAYS[9], "2025-07-12"), "row 1, column 11"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistyped_date_is_named(demand, place, tmp_path):
    with pytest.raises(InputError, match=f"{place}.*cut off.*--keep-dates"):
        history_of(tmp_path, demand)
    assert len(history_of(tmp_path, demand, keep_dates=True, keep_zeros=True)) > 42


def test_a_date_mistyped_as_another_of_the_records_is_named(tmp_path, caplog):
    history_of(tmp_path, changed(long_table(), 30, "date", "2025-04-10"))
    assert "row 30: '2025-04-10' is out of order" in caplog.text


@pytest.mark.parametrize("date", ["2025-04-14", "2025-04-16"])
def test_a_date_mistyped_as_just_after_the_records_is_named(date, tmp_path, caplog):
    history_of(tmp_path, changed(long_table(), 30, "date", date))
    assert f"row 30: the last day, {date}, has sales at only 1 site" in caplog.text


def with_other_site(name, days):
    return [*long_table(), *([day, name, 7] for day in days)]


@pytest.mark.parametrize(
    "demand",
    [
        with_other_site("Old Mill", DAYS[:20]),
        with_other_site("0311", DAYS[5:38]),
        [*pivot_table(), ["Old Mill", *[7] * 20, *[0] * 22]],
    ],
    ids=["long", "a number like another's", "zeros since"],
)
def test_a_site_that_has_closed_is_left_out(demand, tmp_path, caplog):
    assert history_of(tmp_path, demand) == CLEAN
    (notice,) = caplog.messages
    assert "seems to have closed" in notice


def test_an_unlisted_site_with_no_sales_is_left_out(tmp_path, caplog):
    assert history_of(tmp_path, [*pivot_table(), ["Old Mill", *[0] * 42]]) == CLEAN
    assert "left out 'Old Mill'" in caplog.text


def renamed(name, until):
    return [HEADER, *([d, name if n == "Harbour" and d < until else n, q] for d, n, q in ROWS)]


@pytest.mark.parametrize(
    ("name", "demand"),
    [
        ("New Mill", with_other_site("New Mill", DAYS[20:])),
        ("Old Mill", with_other_site("Old Mill", DAYS[3:4])),
        ("Harbor", renamed("Harbor", DAYS[9])),
        ("Docks", renamed("Docks", DAYS[20])),
    ],
    ids=["still selling", "one row", "misspelled", "renamed"],
)
def test_any_other_unknown_name_needs_the_flag(name, demand, tmp_path):
    with pytest.raises(InputError, match=f"'{name}' is not among the sites.*--ignore-site"):
        history_of(tmp_path, demand)
    assert history_of(tmp_path, demand, ignore_site=name)[-1] == CLEAN[-1]


def monthly(shape):
    return {"March": shape(SOLD[:29], DAYS[:29]), "April": shape(SOLD[29:], DAYS[29:])}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_sheet_for_each_month(shape, tmp_path, caplog):
    sheets = monthly(shape)
    sheets["April"] = [["April's sales"], *([row[0], *row[:0:-1]] for row in sheets["April"])]
    summary = [["Month", *SHOPS], ["March", 1, 2, 3, 4]]
    book = as_xlsx(Shops=SHOP_SITES, Summary=summary, **sheets, May=shape()[:1])
    assert history_of(tmp_path, book) == CLEAN
    (notice,) = caplog.messages
    assert "the sheets 'March', 'April' as one" in notice
    assert history_of(tmp_path, book, sheet="April") == CLEAN[29:]


def test_one_sheet_settles_the_order_of_anothers_dates(tmp_path):
    sheets = {
        title: respelled(rows[:30], datetime.date, lambda day: f"{day:%d/%m/%Y}")
        for title, rows in monthly(wide_table).items()
    }
    book = as_xlsx(March=sheets["March"], April=sheets["April"][:6])
    assert history_of(tmp_path, book) == CLEAN[:34]


def test_a_bad_cell_is_named_by_its_sheet(tmp_path):
    sheets = monthly(long_table)
    book = as_xlsx(March=sheets["March"], April=changed(sheets["April"], 5, "quantity", "lots"))
    with pytest.raises(InputError, match="xlsx, sheet April, row 5, column 'quantity': 'lots'"):
        history_of(tmp_path, book)


def test_sheets_with_the_same_days_are_added_up_only_if_they_are_named(tmp_path):
    book = as_xlsx(Tea=long_table(), Rum=long_table(SOLD + 1))
    with pytest.raises(InputError, match=r"'Tea', 'Rum'.*--sheet"):
        history_of(tmp_path, book)
    assert history_of(tmp_path, book, sheet=["Tea", "Rum"]) == (2 * SOLD + 1).tolist()
    march, april = monthly(long_table).values()
    with pytest.raises(InputError, match="several sheets"):
        history_of(tmp_path, as_xlsx(Actual=march, Forecast=april))


def test_sheets_that_overlap_by_a_day_or_hold_a_site_each(tmp_path):
    march, april = monthly(long_table).values()
    assert history_of(tmp_path, as_xlsx(March=[*march, *april[1:5]], April=april)) == CLEAN
    others = ~np.eye(4, dtype=bool)
    sheets = {
        name: long_table(with_value(np.nan, np.s_[:, others[n]])) for n, name in enumerate(SHOPS)
    }
    assert history_of(tmp_path, as_xlsx(**sheets)) == CLEAN


@pytest.mark.parametrize(
    ("shape", "headings"),
    [(long_table, ["Day", "Shop", "Sales"]), (wide_table, ["April"]), (pivot_table, ["April"])],
)
def test_sheets_whose_headings_differ(shape, headings, tmp_path):
    sheets = monthly(shape)
    header, *rows = sheets["April"]
    sheets["April"] = [[*headings, *header[len(headings) :]], *rows]
    assert history_of(tmp_path, as_xlsx(**sheets)) == CLEAN


@pytest.mark.parametrize("shape", SHAPES)
def test_sheets_that_give_only_the_number_of_each_day(shape, tmp_path):
    march = shape(np.vstack([SOLD[:2], SOLD[:29]]), range(1, 32))
    book = as_xlsx(**{"Mar 2025": march, "2025-04": shape(SOLD[29:], range(1, 14))})
    assert history_of(tmp_path, book) == [*CLEAN[:2], *CLEAN]


def test_no_month_is_lost_in_silence(tmp_path, caplog):
    march, april = monthly(long_table).values()
    with pytest.raises(InputError, match="no column 'quantity' on 'April'"):
        history_of(tmp_path, as_xlsx(March=march, April=changed(april, 1, "quantity", "Diesel")))
    assert history_of(tmp_path, as_xlsx(March=march, April=april[1:])) == CLEAN[:29]
    assert "did not read 'April'" in caplog.text


def test_the_titles_of_a_sheet_for_each_month_are_read(tmp_path):
    march, april = monthly(pivot_table).values()
    money = [["Sum of Revenue"], *april]
    with pytest.raises(InputError, match="looks like money"):
        history_of(tmp_path, as_xlsx(March=[["Sum of Revenue"], *march], April=money))
    with pytest.raises(InputError, match="'Litres', 'Revenue'"):
        history_of(tmp_path, as_xlsx(March=[["Sum of Litres"], *march], April=money))


def test_notes_and_a_pivot_table_beside_the_records_are_passed_over(tmp_path, caplog):
    notes = [["Date", "Shop", "Note"], [DAYS[3], "Harbour", "shut early"]]
    pivot = [["Sum of quantity", "Column Labels"], *pivot_table()]
    assert history_of(tmp_path, as_xlsx(Notes=notes, Pivot=pivot, Data=long_table())) == CLEAN
    assert not caplog.records
