"""Results files: JSON with everything, or CSV with a row for each run."""

import csv
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from irp_env import Cost, InputError
from irp_env.tables import from_inert, inert
from irp_env.utils import PathLike, check_output, read_bytes, unicode_encoding, write_text

from .comparison import FORMAT_VERSION, Comparison
from .runs import Failure, Run

_NAMES = ("source", "instance", "agent")
_VALUES = ("episode", "seed", "seconds", "demand", "lost", "feasible", "oracle", "notes")


def check_results_path(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    if Path(path).suffix.lower() not in (".csv", ".json"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .csv or .json.")
    check_output(path, inputs)


def write_results(comparison: Comparison, path: PathLike) -> None:
    check_results_path(path)
    write_text(
        path,
        comparison.to_json() + "\n"
        if Path(path).suffix.lower() == ".json"
        else _to_csv(comparison),
    )


def read_results(path: PathLike) -> Comparison:
    """Open a file that `irp compare --out` or `Comparison.save` wrote."""
    raw = read_bytes(path)
    try:
        text = raw.decode(unicode_encoding(raw))
        content = json.loads(text) if text.lstrip().startswith("{") else _from_csv(text)
        if (version := int(content["format_version"])) == FORMAT_VERSION:
            return Comparison(
                runs=[Run.from_dict(run) for run in content["runs"]],
                failures=[Failure(**failure) for failure in content.get("failures", ())],
                settings=content.get("settings", {}),
                versions=content.get("versions", {}),
            )
    except (ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(
            f"{path} is not a whole results file ({type(error).__name__}: {error}). Give it as `irp compare` wrote it."
        ) from None
    raise InputError(
        f"{path} has format version {version}, and this release reads {FORMAT_VERSION}. Upgrade irp-env."
    )


def _to_csv(comparison: Comparison) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    traced = ["periods"] * any(run.periods for run in comparison.runs)
    writer.writerow([*_NAMES, *Cost._fields, *_VALUES, *traced, "settings", "format_version"])
    for run in comparison.runs:
        names = map(inert, (run.source, run.instance, run.agent))
        values = [json.dumps(getattr(run, column)) for column in (*_VALUES, *traced)]
        shared = {
            key: value
            for key, value in comparison.settings.items()
            if key not in ("sources", "agents")
        }
        writer.writerow([*names, *run.cost, *values, json.dumps(shared), FORMAT_VERSION])
    return text.getvalue()


def _value(cell: str) -> Any:
    return json.loads(cell.lower() if cell.isalpha() else cell)  # a spreadsheet saves true as TRUE


def _from_csv(text: str) -> dict[str, Any]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    runs = [
        {name: from_inert(row[name]) for name in _NAMES}
        | {column: _value(row[column]) for column in (*_VALUES, "periods") if column in row}
        | {"cost": {term: float(row[term]) for term in Cost._fields}}
        for row in rows
    ]
    return {
        "format_version": int(rows[-1]["format_version"]),
        "runs": runs,
        "settings": json.loads(rows[0]["settings"]),
    }
