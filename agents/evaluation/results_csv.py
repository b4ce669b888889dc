"""Results with a row for each run or failure, which a spreadsheet may have saved again."""

import csv
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from irp_env import Cost
from irp_env.tables import DecimalMark, SavedTable, from_inert, inert
from irp_env.utils import MAX_FILE_BYTES, BoolArray, FloatArray, PathLike

from .results import FORMAT_VERSION, ComparisonResults
from .runs import Failure

_NAME_COLUMNS = ("source", "instance", "agent")
_WHOLE_COLUMNS = ("episode", "seed")
_MEASURE_COLUMNS = ("seconds", "demand", "lost")
_FLAG_COLUMNS = ("feasible", "oracle")
_RUN_COLUMNS = (*_WHOLE_COLUMNS, *_MEASURE_COLUMNS, *_FLAG_COLUMNS)
_STOCK_COLUMNS = ("opening_stock", "closing_stock")
_DERIVED_COLUMNS = ("fill_rate", "cost_per_unit_sold")  # for people, and never read back
_FAILURE_COLUMNS = ("error", "user_error")
_JSON_KINDS = {"notes": dict, "periods": list, "settings": dict}
_SETTINGS_IN_ROWS = ("sources", "agents")  # the rows show these already

# A spreadsheet saves true and false in its user's language.
_TRUE = (
    "true 1 yes wahr vrai verdadero vero waar verdadeiro prawda sant sand sann tosi pravda истина"
)
_FALSE = "false 0 no falsch faux falso onwaar fałsz falskt falsk usann epätosi nepravda ложь"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)

_RESTORE = "Restore it, or delete the row."
_RELATIVE_ROUNDING = 1e-4


def to_csv(results: ComparisonResults) -> str:
    """A CSV file's text. The columns for traces and failures are there only if they are needed."""
    json_columns = [*_RUN_COLUMNS, "notes"]
    if any(run.periods for run in results.runs):
        json_columns.append("periods")
    figures = (*_STOCK_COLUMNS, *_DERIVED_COLUMNS)
    columns = [*_NAME_COLUMNS, *Cost._fields, *json_columns, *figures]
    if results.failures:
        columns += _FAILURE_COLUMNS
    settings = {
        key: value for key, value in results.settings.items() if key not in _SETTINGS_IN_ROWS
    }
    in_every_row = {"settings": json.dumps(settings), "format_version": FORMAT_VERSION}

    text = io.StringIO()
    writer = csv.DictWriter(text, [*columns, *in_every_row])
    writer.writeheader()
    for run in results.runs:
        names = {column: inert(getattr(run, column)) for column in _NAME_COLUMNS}
        values = {column: json.dumps(getattr(run, column)) for column in json_columns}
        values |= {column: getattr(run, column) for column in figures}
        writer.writerow(names | run.cost._asdict() | values | in_every_row)
    for failure in results.failures:
        writer.writerow(_failure_to_row(failure) | in_every_row)
    return text.getvalue()


def read_csv(path: PathLike, decimal: DecimalMark | None, encoding: str | None) -> dict[str, Any]:
    """The content of a CSV or xlsx file, in the shape of a JSON file's."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))  # a trace is one long cell
    table = SavedTable(
        path,
        required=(*_NAME_COLUMNS, *Cost._fields, *_RUN_COLUMNS, "format_version"),
        optional=(*_STOCK_COLUMNS, *_FAILURE_COLUMNS, *_JSON_KINDS),
        remedy="So it is not a whole results file. Give the columns of `irp compare --out`.",
        encoding=encoding,
    )
    _refuse_rows_in_one_cell(table)
    table.drop_remarks(("instance", "agent"))
    numbers = table.numbers(
        (*Cost._fields, *_MEASURE_COLUMNS, *_STOCK_COLUMNS, "episode", "format_version"), decimal
    )
    version = _format_version(table, numbers.pop("format_version"))
    if version != FORMAT_VERSION:
        return {"format_version": version}

    is_failure = np.array([bool(text) for text in table.texts("user_error")])
    _check_figures(table, numbers, ~is_failure)
    columns: dict[str, list[Any]] = {name: values.tolist() for name, values in numbers.items()}
    columns["seed"] = _seeds(table, ~is_failure, decimal)
    columns["user_error"] = _flags(table, "user_error", is_failure)
    columns |= {name: _flags(table, name, ~is_failure) for name in _FLAG_COLUMNS}
    columns |= {
        name: list(map(from_inert, table.texts(name))) for name in (*_NAME_COLUMNS, "error")
    }
    columns |= {name: _json_cells(table, name) for name in _JSON_KINDS}
    _reject_repeats(table, columns)
    table.raise_faults()

    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    return {
        "format_version": version,
        "runs": [_run_from_row(row) for row in rows if row["user_error"] is None],
        "failures": [_failure_from_row(row) for row in rows if row["user_error"] is not None],
        "settings": rows[0]["settings"] or {},
    }


def _refuse_rows_in_one_cell(table: SavedTable) -> None:
    """Explain what a spreadsheet does that opens the file with the wrong separator."""
    cells = zip(table.texts("source"), table.texts("agent"), strict=True)
    is_whole_row = [not agent and source.count(",") > len(Cost._fields) for source, agent in cells]
    if any(is_whole_row):
        table.reject(
            "source",
            np.arange(len(table)) == is_whole_row.index(True),
            "is a whole row in one cell. Split it at the commas, with Text to Columns.",
        )
        table.raise_faults()


def _format_version(table: SavedTable, versions: FloatArray) -> int:
    """The latest version of any row. It is the last cell, so a row that is cut off lacks it."""
    table.reject(
        "format_version",
        versions % 1 != 0,
        f"should be the version, so this is not a whole results file. {_RESTORE}",
    )
    table.raise_faults()
    return int(versions.max())


def _check_figures(table: SavedTable, numbers: Mapping[str, FloatArray], is_run: BoolArray) -> None:
    """Reject figures that are missing, or that cannot be right."""
    for name in (*Cost._fields, *_MEASURE_COLUMNS):
        table.reject(name, is_run & np.isnan(numbers[name]), f"needs a number. {_RESTORE}")
    episodes = numbers["episode"]
    table.reject("episode", (episodes % 1 != 0) | (episodes < 0), f"is no episode. {_RESTORE}")

    # A spreadsheet that takes a decimal point for a thousands separator leaves valid numbers.
    terms = np.array([numbers[name] for name in Cost._fields if name != "total"])
    expected = terms.sum(axis=0) - 2 * numbers["margin"]
    last_digit = np.where((terms % 1).any(axis=0), 0.1, 1.0)  # it may have saved them rounded
    tolerance = last_digit * len(Cost._fields) / 2 + _RELATIVE_ROUNDING * np.abs(terms).sum(axis=0)
    table.reject(
        "total",
        terms.any(axis=0) & (np.abs(numbers["total"] - expected) > tolerance),
        "is not the sum of the costs beside it. A spreadsheet may have mistaken the decimal "
        "points. Use the file as `irp compare` wrote it.",
    )


def _seeds(table: SavedTable, is_run: BoolArray, decimal: DecimalMark | None) -> list[int | None]:
    """Each run's seed, with all its digits."""
    texts = table.texts("seed")
    if all(text.isdecimal() or not text for text in texts):
        seeds = [int(text) if text else None for text in texts]
    else:
        values = table.numbers(["seed"], decimal)["seed"].tolist()
        seeds = [
            int(value) if value % 1 == 0 and "e" not in text.lower() else None
            for value, text in zip(values, texts, strict=True)
        ]
    is_missing = np.array([seed is None for seed in seeds])
    table.reject("seed", is_run & is_missing, f"should be a seed with all its digits. {_RESTORE}")
    return seeds


def _flags(table: SavedTable, column: str, needed: BoolArray) -> list[bool | None]:
    """A column of true and false, with `None` for empty cells."""
    flags = [_FLAGS.get(text.casefold()) for text in table.texts(column)]
    is_missing = np.array([flag is None for flag in flags])
    table.reject(column, needed & is_missing, "should be true or false. Correct it.")
    return flags


def _json_cells(table: SavedTable, column: str) -> list[Any]:
    """A column that holds JSON, with `None` for empty cells."""
    values = []
    for text in table.texts(column):
        try:
            values.append(json.loads(text or "null"))
        except (ValueError, RecursionError):
            values.append(text)
    table.reject(
        column,
        [not isinstance(value, _JSON_KINDS[column] | None) for value in values],
        "has been changed or cut short, as a spreadsheet does to a very long cell. "
        "Delete the column to read the rest.",
    )
    return values


def _reject_repeats(table: SavedTable, columns: Mapping[str, list[Any]]) -> None:
    """Reject a row that is there twice, and would count twice in the means."""
    keys = list(zip(columns["source"], columns["agent"], columns["episode"], strict=True))
    first_rows = {key: row for row, key in reversed(list(enumerate(keys)))}
    table.reject(
        "agent",
        [first_rows[key] != row for row, key in enumerate(keys)],
        "has an earlier row with the same source and episode. Delete one, or rename the agent.",
    )


def _run_from_row(row: Mapping[str, Any]) -> dict[str, Any]:
    """The plain values of a run."""
    run = {column: row[column] for column in (*_NAME_COLUMNS, *_RUN_COLUMNS, "periods")}
    run["episode"] = int(row["episode"])
    run["cost"] = {term: row[term] for term in Cost._fields}
    run["notes"] = row["notes"] or {}
    stocks = {column: row.get(column, math.nan) for column in _STOCK_COLUMNS}
    return run | {column: stock for column, stock in stocks.items() if not math.isnan(stock)}


def _failure_to_row(failure: Failure) -> dict[str, Any]:
    """The cells that a failure fills. Those of a run's figures stay empty."""
    return {
        "source": inert(failure.source),
        "agent": inert(failure.agent),
        "episode": failure.episode,
        "error": inert(failure.message),
        "user_error": json.dumps(failure.user_error),
    }


def _failure_from_row(row: Mapping[str, Any]) -> dict[str, Any]:
    """The plain values of a failure."""
    return {
        "source": row["source"],
        "agent": row["agent"],
        "episode": int(row["episode"]),
        "message": row["error"],
        "user_error": row["user_error"],
    }
