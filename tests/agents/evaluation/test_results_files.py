"""Results files that a spreadsheet has saved again, or that are damaged."""

import csv
import json
import re
from pathlib import Path

import pytest
from own_tables import as_csv, as_xlsx, changed, with_column

from irp_agents.evaluation import Comparison, Failure, Run, read_results
from irp_env import Cost, InputError

PYTHONS_WORDS = r"Error|Traceback|NoneType|__init__|Expecting|codec|invalid literal"
RUNS = [
    Run(
        source="Süd, east",
        instance="sales",
        agent=agent,
        episode=episode,
        seed=1_836_291_047 * episode,
        seconds=0.0625,
        cost=Cost(total=1234.5 + episode, routing=1200.25 + episode, holding=34.25),
        demand=1500.0,
        lost=2.5,
        opening_stock=40.0,
        closing_stock=1.125,
        feasible=True,
        oracle=False,
        notes={"bound": 1.5},
    )
    for agent in ("=planner", "reorder:alpha=0.5")
    for episode in (0, 1)
]
FAILURE = Failure(source="Süd, east", agent="mine", episode=0, message="No.", user_error=True)
STUDY = Comparison(runs=RUNS, failures=[FAILURE], settings={"seed": 0})


@pytest.fixture
def rows(tmp_path):
    STUDY.save(tmp_path / "saved.csv")
    return list(csv.reader((tmp_path / "saved.csv").read_text("utf-8").splitlines()))


def opened(tmp_path, content, name="again.csv"):
    (tmp_path / name).write_bytes(content)
    return read_results(tmp_path / name)


def spelled(rows, number, flags=("TRUE", "FALSE")):
    words = dict(zip(("true", "false"), flags, strict=True))
    return [
        [
            number(float(cell)) if re.fullmatch(r"[\d.]+", cell) else words.get(cell, cell)
            for cell in row
        ]
        for row in rows
    ]


def german(number):
    return f"{number:,.12g}".translate(str.maketrans(".,", ",."))


FORMS = {
    "as written": as_csv,
    "German": lambda rows: as_csv(
        spelled(rows, german, ("WAHR", "FALSCH")), "cp1252", delimiter=";"
    ),
    "thousands": lambda rows: as_csv(spelled(rows, "{:,.12g}".format), "utf-8-sig"),
    "Unicode text": lambda rows: as_csv(rows, "utf-16", delimiter="\t"),
    "workbook": lambda rows: as_xlsx(spelled(rows, float, (True, False))),
    "title and totals": lambda rows: as_csv([["Study"], [], *rows, [], ["Total", "", "", 4940]]),
    "other columns": lambda rows: as_csv([row[::-1] for row in with_column(rows, "mine", "abcde")]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_was_saved_again_gives_the_same_results(tmp_path, rows, form):
    results = opened(tmp_path, FORMS[form](rows))
    assert (results.runs, results.failures, results.settings) == (RUNS, [FAILURE], {"seed": 0})
    assert results.tables() == STUDY.tables()


def test_costs_that_were_saved_rounded_are_read(tmp_path, rows):
    results = opened(tmp_path, as_csv(spelled(rows, round)))
    assert results.runs[0].cost == Cost(total=1234, routing=1200, holding=34)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda rows: changed(rows, 2, "routing", "120025"), "row 2, column 'total'.*not the sum"),
        (lambda rows: changed(rows, 3, "seed", "1.84E+09"), "row 3, column 'seed'.*all its digits"),
        (lambda rows: changed(rows, 2, "lost", "02. May"), "row 2, column 'lost'.*not a number"),
        (lambda rows: changed(rows, 2, "demand", ""), "row 2, column 'demand'.*needs a number"),
        (lambda rows: changed(rows, 4, "oracle", "perhaps"), "row 4.*true or false"),
        (lambda rows: changed(rows, 2, "notes", '{"bou'), "cut short.*Delete the column"),
        (lambda rows: changed(rows, 2, "format_version", "2"), "version 2.*Upgrade"),
        (lambda rows: [*rows, rows[1]], "row 7.*earlier row"),
        (lambda rows: [*rows[:-2], rows[-2][:6]], "row 5.*not a whole results file"),
        (lambda rows: [row[:3] + row[4:] for row in rows], "no column 'total'"),
        (lambda rows: [rows[0], *([",".join(row)] for row in rows[1:])], "whole row in one cell"),
        (lambda rows: rows[:1], "no rows"),
    ],
)
def test_a_damaged_table_is_refused_in_plain_words(tmp_path, rows, damage, message):
    with pytest.raises(InputError, match=message) as refusal:
        opened(tmp_path, as_csv(damage(rows)))
    assert not re.search(PYTHONS_WORDS, str(refusal.value))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"runs": [', b'"runs": [[', "cut off or damaged at line 1, column"),
        (b'"runs": [', b'"runs": [3, ', "a run is 3 in place of named values"),
        (b'"runs"', b'"rows"', "the file has no 'runs'"),
        (b'"demand"', b'"sales"', "a run has no 'demand'"),
        (b'"episode": 1', b'"episode": "one"', "'episode' of a run is 'one' in place of a whole"),
        (b'"message"', b'"text"', "a failure has no 'message'"),
        (b'"sales"', b'"S\xfcd"', "not saved as UTF-8"),
    ],
)
def test_damaged_json_is_refused_in_plain_words(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as refusal:
        opened(tmp_path, STUDY.to_json().encode().replace(old, new), "again.json")
    assert not re.search(PYTHONS_WORDS, str(refusal.value).replace(str(tmp_path), ""))


def test_a_journal_is_read_without_its_damaged_lines(tmp_path):
    entry = {"format_version": 2, "digest": "a", "run": RUNS[0].to_dict()}
    lines = [json.dumps(entry), "[" * 100_000, json.dumps(entry | {"digest": "b", "run": 3})]
    assert opened(tmp_path, "\n".join(lines).encode(), "r.json.partial").runs == RUNS[:1]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_file_without_stocks_has_none_in_its_summary(suffix):
    entry = read_results(Path(__file__).with_name(f"results-v1.{suffix}")).summary[1]
    assert (entry.closing_stock, entry.cost_per_unit_sold) == (None, 4.0)
