"""Results files: JSON with everything, or CSV with a row for each run or failure."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from irp_env import InputError
from irp_env.tables import DecimalMark
from irp_env.utils import PathLike, check_output, read_bytes, unicode_encoding, write_text

from .execution import journal
from .results import FORMAT_VERSION, ComparisonResults
from .results_csv import read_csv, to_csv
from .runs import Failure, Run
from .stored_values import checked_values, parse_json

_OPTIONAL_KEYS = {"failures": list, "settings": dict, "versions": dict}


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
        write_text(path, to_csv(results))


def load_results(
    path: PathLike, decimal: DecimalMark | None = None, encoding: str | None = None
) -> ComparisonResults:
    """Read a results file or a journal."""
    raw = read_bytes(path)
    text = raw.decode(unicode_encoding(raw), errors="replace")
    if Path(path).suffix == journal.SUFFIX:
        return _from_journal(text, path)
    if text.lstrip().startswith(("{", "[")):
        with _naming_file(path):
            content = parse_json(raw)
    else:
        content = read_csv(path, decimal, encoding)

    with _naming_file(path):
        version = checked_values(content, "the file", {"format_version": int})["format_version"]
        if version == FORMAT_VERSION:
            return _from_content(content)
    raise InputError(
        f"{path} has format version {version}, and this release reads {FORMAT_VERSION}. "
        "Upgrade irp-env."
    )


@contextmanager
def _naming_file(path: PathLike) -> Iterator[None]:
    """Make a whole message of a clause about what is wrong in a file."""
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{path} is not a whole results file: {error}. Give it as `irp compare` wrote it."
        ) from None


def _from_content(content: Any) -> ComparisonResults:
    """The results in a JSON file's content."""
    values = checked_values(content, "the file", {"runs": list}, _OPTIONAL_KEYS)
    return ComparisonResults(
        runs=[Run.from_dict(run) for run in values["runs"]],
        failures=[Failure.from_dict(failure) for failure in values.get("failures", ())],
        settings=values.get("settings", {}),
        versions=values.get("versions", {}),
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
