"""What is wrong or ambiguous is named, and no damage gets past as another exception."""

import datetime
import io
import re
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from own_tables import (
    FLEET,
    LONG,
    NAMES,
    SITES,
    WIDE,
    as_csv,
    as_xlsx,
    changed,
    read,
    respelled,
    with_column,
)

from irp_env import InputError
from irp_env.tables import read_tables, write_templates
from irp_env.utils import MAX_FILE_BYTES

WHOLE = respelled(LONG, float, int)
TIMED = with_column(
    with_column(SITES, "due_time", ["", "9:30", 200, ""]), "production", [9, "", "", ""]
)
NODES = ["Works", *NAMES]
MATRIX = [["", *NODES], *([name, 1, 2, 3, 4] for name in NODES)]
PAIRS = [["from", "to", "distance"], *([start, end, 5] for start in NODES for end in NODES)]
PIVOT = [["name", *row[1:]] if row[0] == "date" else list(row) for row in zip(*WIDE, strict=True)]
TABLES = [
    ("sites", TIMED),
    ("demand", LONG),
    ("demand", WIDE),
    ("demand", PIVOT),
    ("distances", MATRIX),
    ("distances", PAIRS),
]
ODD_NUMBERS = ["", "-", "-1", "1e999", "9" * 400, "nan", "1,234", "1.234", "1.5", "²", "٣"]
ODD_MARKS = ['"', "\0", "\n", "(", "$"]
ODD_WORDS = ["Total", "depot", "name", "date", "007", "Works"]
ODD_TIMES = ["31/02/2026", "01/02/03", "0001-01-01", "2026-W99", "99999", "24:00"]
ODD_CELLS = st.one_of(
    st.sampled_from(ODD_NUMBERS + ODD_MARKS + ODD_WORDS + ODD_TIMES),
    st.text(st.characters(codec="utf-8"), max_size=6),
)


def test_day_or_month_first_needs_the_flag(tmp_path):
    demand = respelled(LONG[:16], datetime.date, lambda date: date.strftime("%d/%m/%Y"))
    with pytest.raises(
        InputError, match=r"row 5.*'02/01/2026' is ambiguous.*--date-order dmy.*--date-order mdy"
    ):
        read(tmp_path, demand=demand)
    assert read(tmp_path, demand=demand, date_order="dmy").name.endswith("2026-01-05")


@pytest.mark.parametrize(
    ("text", "separator", "point", "comma"),
    [("1,234", ",", 1234, 1.234), ("1.234", ";", 1.234, 1234)],
)
def test_a_doubtful_number_needs_the_flag(text, separator, point, comma, tmp_path):
    demand = as_csv(changed(WHOLE, 2, "quantity", text), delimiter=separator)
    with pytest.raises(
        InputError, match=f"row 2, column 'quantity': '{text}' is ambiguous.*--decimal point"
    ):
        read(tmp_path, demand=demand)
    assert read(tmp_path, demand=demand, decimal="point").history[0, 0] == point
    instance = read(tmp_path, demand=demand, decimal="comma")
    assert (instance.history[0, 0], instance.holding_cost[0]) == (comma, 0.02)


def test_a_stored_number_is_never_doubtful(tmp_path):
    demand = as_xlsx(changed(WHOLE, 2, "quantity", 1.234))
    assert read(tmp_path, demand=demand, decimal="comma").history[0, 0] == 1.234


def test_several_sheets_need_the_flag(tmp_path):
    book = as_xlsx(Old=LONG[:16], New=LONG)
    with pytest.raises(InputError, match=r"'Old', 'New'.*--sheet"):
        read(tmp_path, demand=book)
    assert read(tmp_path, demand=book, sheet="New").name.endswith("2026-01-15")


def test_bad_cells_come_several_at_a_time(tmp_path):
    sites = changed(changed(changed(SITES, 3, "capacity", "lots"), 4, "lat", 95), 5, "stock", -1)
    with pytest.raises(InputError) as raised:
        read(tmp_path, [["My shops"], [], *sites])
    file = tmp_path / "sites.csv"
    assert str(raised.value).splitlines() == [
        f"{file} has 3 bad cells.",
        f"  {file}, row 5, column 'capacity': 'lots' is not a number. Correct it.",
        f"  {file}, row 6, column 'lat': '95' is not within ±90 degrees. Correct it.",
        f"  {file}, row 7, column 'stock': '-1' is negative. Correct it.",
    ]
    with pytest.raises(InputError, match=r"45 bad cells\. The first 10:(\n.*){10}$"):
        read(tmp_path, demand=respelled(LONG, int | float, lambda _: "?"))


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        (
            "demand",
            changed(LONG, 2, "name", "Cafe Sued"),
            "row 2, column 'name': 'Cafe Sued'.*nearest is 'Café Süd'",
        ),
        ("demand", changed(LONG, 3, "name", "07a"), "nearest is '007'"),
        (
            "demand",
            changed(WIDE, 1, "Hall, East", "Hall East"),
            "row 1, column 4.*nearest is 'Hall, East'",
        ),
        ("demand", changed(LONG, 3, "name", "Works"), "row 3.*sale at the depot"),
        (
            "demand",
            changed(LONG, 3, "date", "2026-02-30"),
            "row 3, column 'date': '2026-02-30' is not a date",
        ),
        ("demand", changed(LONG, 3, "date", "2062-01-01"), "row 3.*'2062-01-01' is cut off"),
        (
            "demand",
            changed(LONG, 3, "quantity", "8,5"),
            "row 3.*'8,5' does not have the decimal point",
        ),
        ("demand", as_csv(LONG) + b"2026-01-15,007,8,5", "row 47, column 4: '5' lies beyond"),
        (
            "demand",
            as_csv([*with_column(WIDE, "note", ["?"] * 15)]).replace(b"?", b'"', 1),
            "row 2: a quotation mark",
        ),
        (
            "demand",
            as_xlsx(changed(LONG, 3, "quantity", "=4+4")),
            r"row 3.*'=4\+4' is not a number",
        ),
        ("demand", [row[:2] for row in LONG], "no column 'quantity'"),
        ("demand", with_column(LONG, "Quantity", [1] * 45), "could each be the quantity"),
        ("demand", LONG[:1], "no rows below the header"),
        ("demand", b"\n \n", "is empty"),
        ("demand", b"\xd0\xcf\x11\xe0", "old xls"),
        ("demand", as_xlsx(LONG)[:900], "damaged"),
        ("demand", as_csv(LONG).replace("é".encode(), b"\xe9", 1), "row 2: the byte 0xE9"),
        ("sites", changed(SITES, 1, "capacity", "capacty"), "Is 'capacty' meant as 'capacity'"),
        ("sites", changed(SITES, 1, "lon", "where"), "no column 'lon'"),
        ("sites", changed(SITES, 4, "stock", 70), "row 4.*'70' is above the site's capacity"),
        (
            "sites",
            changed(SITES, 4, "stock", ""),
            "row 4, column 'stock': the empty cell needs a number",
        ),
        ("sites", changed(SITES, 5, "name", "007"), "row 5.*another site too"),
        ("sites", changed(SITES, 2, "role", "customer"), "no depot"),
        ("sites", changed(SITES, 2, "role", "deopt"), "row 2.*'deopt' is no role"),
        ("sites", changed(SITES, 4, "role", "Depot"), "a depot in each of rows 2, 4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(kind, content, message, tmp_path):
    with pytest.raises(InputError, match=f"(?s){kind}.*{message}"):
        read(tmp_path, **{kind: content})


@pytest.mark.parametrize(
    "option",
    [
        {"decimal": "dot"},
        {"period": "month"},
        {"missing": None},
        {"speed": 0},
        {"departure": "soon"},
        {"vehicles": 0},
        {"encoding": "rot13"},
        {"replay_periods": -1},
    ],
    ids=str,
)
def test_a_bad_option_is_named(option, tmp_path):
    with pytest.raises(InputError, match=next(iter(option))):
        read(tmp_path, as_csv(SITES, "cp1252"), **option)


def test_files_past_the_limit_are_refused(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_tables(huge.name, huge.name, **FLEET)
    monkeypatch.setattr("irp_env.tables.files.workbook.MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(tmp_path, as_xlsx(SITES))
    monkeypatch.setattr("irp_env.tables.files.grid.MAX_CELLS", 100)
    with pytest.raises(InputError, match="limit of 100 cells"):
        read(tmp_path)


def test_templates_replace_nothing(tmp_path):
    (tmp_path / "demand.csv").write_text("mine")
    with pytest.raises(InputError, match=r"not to replace .*demand\.csv"):
        write_templates(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def check_read_or_explained(reader, *arguments, **options):
    """Damage may be harmless. Otherwise the error is ours, and says which table is at fault."""
    try:
        instance = reader(*arguments, **options)
    except InputError as error:
        message = str(error)
    else:
        assert len(set(instance.names)) == instance.customers + 1
        return
    assert re.search(r"(sites|demand|distances)(\.csv|\.xlsx| frame)", message)


def spliced(content, data):
    """The content with a few stretches replaced by noise."""
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 9, 10**6]))
        noise = data.draw(st.binary(max_size=3) | ODD_CELLS.map(str.encode))
        content = content[:start] + noise + content[end:]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@settings(max_examples=200)
@given(st.sampled_from(TABLES), st.sampled_from(["utf-8", "utf-16", "cp1252"]), st.data())
def test_damaged_bytes(folder, table, encoding, data):
    kind, rows = table
    check_read_or_explained(
        read, folder, **{kind: spliced(as_csv(rows, encoding), data)}, departure="6:00"
    )


@settings(max_examples=200)
@given(
    st.sampled_from(TABLES),
    st.sampled_from([{}, {"period": "week"}, {"missing": "mean"}]),
    st.data(),
)
def test_damaged_cells(folder, table, options, data):
    kind, whole_rows = table
    kept = data.draw(st.sampled_from([99, 99, 3, 2]))
    rows = [list(row) for row in whole_rows[:kept]]
    for _ in range(data.draw(st.integers(1, 4))):
        row = data.draw(st.sampled_from(rows))
        column = data.draw(st.integers(0, len(row)))
        row[column : column + data.draw(st.sampled_from([1, 1, 0, 9]))] = [data.draw(ODD_CELLS)]
    check_read_or_explained(read, folder, **{kind: rows}, departure="6:00", **options)


@given(st.data())
def test_damaged_workbooks(folder, data):
    damaged = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_xlsx(SITES))) as whole,
        zipfile.ZipFile(damaged, "w") as copy,
    ):
        victim = data.draw(
            st.sampled_from([name for name in whole.namelist() if name.startswith("xl/")])
        )
        for name in whole.namelist():
            copy.writestr(
                name, spliced(whole.read(name), data) if name == victim else whole.read(name)
            )
    check_read_or_explained(read, folder, damaged.getvalue())


@given(
    st.integers(0, 3),
    st.integers(0, 7),
    st.sampled_from([None, pd.NA, pd.NaT, float("inf"), 10**400, True, [1], b"x", 1j]),
)
def test_damaged_frames(row, column, value):
    sites = pd.DataFrame(SITES[1:], columns=SITES[0], dtype=object)
    sites.iat[row, column] = value
    check_read_or_explained(read_tables, sites, pd.DataFrame(LONG[1:], columns=LONG[0]), **FLEET)
