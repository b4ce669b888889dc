"""Results files: JSON with everything, or CSV with a row for each run or failure."""

import csv
import io
import json
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from irp_env import Cost, InputError
from irp_env.tables import from_inert, inert
from irp_env.utils import PathLike, check_output, read_bytes, unicode_encoding, write_text

from .execution import journal
from .results import FORMAT_VERSION, ComparisonResults
from .runs import Failure, Run

_NAME_COLUMNS = ("source", "instance", "agent")
_JSON_COLUMNS = ("episode", "seed", "seconds", "demand", "lost", "feasible", "oracle", "notes")
_STOCK_COLUMNS = ("opening_stock", "closing_stock")
_DERIVED_COLUMNS = ("fill_rate", "cost_per_unit_sold")  # for people, and never read back
_FAILURE_COLUMNS = ("error", "user_error")
_SETTINGS_IN_ROWS = ("sources", "agents")  # a CSV file's rows show these already


def check_results_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a results file of no known format, or one that cannot or must not be written."""
    if Path(path).suffix.lower() not in (".csv", ".json"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .csv or .json.")
    check_output(path, inputs)


def write_results(results: ComparisonResults, path: PathLike) -> None:
    """Write results in the format that the file's suffix names."""
    check_results_path(path)
    if Path(path).suffix.lower() == ".json":
        write_text(path, results.to_json() + "\n")
    else:
        write_text(path, _to_csv(results))


def load_results(path: PathLike) -> ComparisonResults:
    """Read a results file or a journal."""
    raw = read_bytes(path)
    if Path(path).suffix == journal.SUFFIX:
        return _from_journal(raw.decode(unicode_encoding(raw), errors="replace"), path)
    try:
        text = raw.decode(unicode_encoding(raw))
        content = json.loads(text) if text.lstrip().startswith("{") else _from_csv(text)
        version = int(content["format_version"])
        if version == FORMAT_VERSION:
            return ComparisonResults(
                runs=[Run.from_dict(run) for run in content["runs"]],
                failures=[Failure(**failure) for failure in content.get("failures", ())],
                settings=content.get("settings", {}),
                versions=content.get("versions", {}),
            )
    except (ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(
            f"{path} is not a whole results file ({type(error).__name__}: {error}). "
            "Give it as `irp compare` wrote it."
        ) from None
    raise InputError(
        f"{path} has format version {version}, and this release reads {FORMAT_VERSION}. "
        "Upgrade irp-env."
    )


def _from_journal(text: str, path: PathLike) -> ComparisonResults:
    """A journal's runs: the latest one of each source, agent and episode."""
    runs = [entry.run for entry in journal.parse_journal(text).values() if entry.run]
    if not runs:
        raise InputError(
            f"{path} has no run that this release can read. "
            "Give it as `irp compare` wrote it, or upgrade irp-env."
        )
    latest = {(run.source, run.agent, run.episode): run for run in runs}
    logging.getLogger("irp_agents").warning(
        "%s is a journal, whose runs may come from several settings or versions of the code. "
        "Taking the latest of each source, agent and episode: %d of %d.",
        path,
        len(latest),
        len(runs),
    )
    return ComparisonResults(runs=list(latest.values()))


def _to_csv(results: ComparisonResults) -> str:
    """A CSV file's text. The columns for traces and failures are there only if they are needed."""
    json_columns = list(_JSON_COLUMNS)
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


def _from_csv(text: str) -> dict[str, Any]:
    """A CSV file's content, in the shape of a JSON file's."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a trace is one long cell
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    return {
        "format_version": int(rows[-1]["format_version"]),  # a file that is cut off lacks it
        "runs": [_run_from_row(row) for row in rows if not row.get("user_error")],
        "failures": [_failure_from_row(row) for row in rows if row.get("user_error")],
        "settings": json.loads(rows[0]["settings"]),
    }


def _run_from_row(row: Mapping[str, str]) -> dict[str, Any]:
    """The plain values of a run."""
    run: dict[str, Any] = {column: from_inert(row[column]) for column in _NAME_COLUMNS}
    run["cost"] = {term: float(row[term]) for term in Cost._fields}
    for column in (*_JSON_COLUMNS, "periods"):
        if column in row:
            run[column] = _read_cell(row[column])
    return run | {column: float(row[column]) for column in _STOCK_COLUMNS if row.get(column)}


def _failure_to_row(failure: Failure) -> dict[str, Any]:
    """The cells that a failure fills. Those of a run's figures stay empty."""
    return {
        "source": inert(failure.source),
        "agent": inert(failure.agent),
        "episode": failure.episode,
        "error": inert(failure.message),
        "user_error": json.dumps(failure.user_error),
    }


def _failure_from_row(row: Mapping[str, str]) -> dict[str, Any]:
    """The plain values of a failure."""
    return {
        "source": from_inert(row["source"]),
        "agent": from_inert(row["agent"]),
        "episode": int(row["episode"]),
        "message": from_inert(row["error"]),
        "user_error": _read_cell(row["user_error"]),
    }


def _read_cell(cell: str) -> Any:
    """The value of a cell that holds JSON."""
    return json.loads(cell.lower() if cell.isalpha() else cell)  # a spreadsheet saves true as TRUE
