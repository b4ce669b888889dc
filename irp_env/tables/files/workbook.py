"""Grids from the sheets of an xlsx file."""

import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ...errors import InputError
from ...utils import MAX_FILE_BYTES
from ..measures import unit_named
from ..notices import listed
from .grid import Grid, HeaderScore, Value, as_value, best_header

_MAX_ROWS = 1_048_576  # Excel's own limit
_MOST_SHEETS_LISTED = 20
# In a number format: quoted text, a currency with its locale, escaped characters, or a bare sign.
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\[\$([^]-]*)[^]]*]|((?:\\.)+)|[_*].|([$€£¥])')


def read_workbook(
    name: str, content: bytes, kind: str, score: HeaderScore, wanted: Collection[str]
) -> Grid:
    """Read the sheet that has the right header.

    Args:
        name: How messages refer to the file.
        content: The file's bytes.
        kind: The kind of table, such as `sites`. A sheet of that name is preferred.
        score: How much a row looks like that table's header.
        wanted: The sheets that the user named, which are preferred above all.

    Returns:
        The sheet's cells.
    """
    (grid,) = read_sheets(name, content, kind, score, wanted, just_one=True).values()
    return grid


def read_sheets(
    name: str,
    content: bytes,
    kind: str,
    score: HeaderScore,
    wanted: Collection[str],
    *,
    just_one: bool = False,
) -> dict[str, Grid]:
    """Read every sheet that `read_workbook` could choose, and return them by their titles."""
    try:
        # openpyxl warns of styles and extensions, which do not matter here.
        with warnings.catch_warnings(action="ignore"):
            book = _OpenWorkbook(name, content)
            titles = _choose_sheets(book, kind, score, wanted)
            if just_one and len(titles) > 1:
                raise several_sheets_error(name, kind, titles)
            return {title: Grid.from_rows(book.label(title), book.rows(title)) for title in titles}
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{name} is no xlsx workbook, or a damaged one. Save it again as xlsx or CSV."
        ) from None


def sheet_titles(content: bytes) -> list[str]:
    """Return the titles of the visible sheets, in a workbook that has been read before."""
    with warnings.catch_warnings(action="ignore"):
        sheets = _load(content, results=True).worksheets
    return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]


def several_sheets_error(name: str, kind: str, titles: Sequence[str]) -> InputError:
    """Make the error for a table that could be on any of several sheets."""
    return InputError(
        f"{name} has {kind} on several sheets: {listed(titles, _MOST_SHEETS_LISTED)}. "
        "Choose one with --sheet NAME."
    )


class _OpenWorkbook:
    """A workbook's saved results, and its formulas, which stand in where no result was saved."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_unpacked_size(name, archive)
            has_formulas = _has_formulas(archive)
        self._results = _load(content, results=True)
        self._formulas = _load(content, results=False) if has_formulas else None
        self.sheets = self._results.worksheets

    def label(self, title: str) -> str:
        """Return how messages refer to a sheet."""
        return self.name if len(self.sheets) == 1 else f"{self.name}, sheet {title}"

    def rows(self, title: str) -> Iterator[list[Value]]:
        """Yield the values in each row of a sheet."""
        rows = _cell_rows(self._results[title])
        if self._formulas is not None:
            pairs = zip(rows, _cell_rows(self._formulas[title]), strict=True)
            rows = itertools.starmap(_results_or_formulas, pairs)
        for row in rows:
            yield [_shown_value(cell) for cell in row]


def _check_unpacked_size(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that unpacks to more than any file may hold."""
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Save it as CSV."
        )


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    """Look for a formula's XML tag, which is much quicker than loading the workbook twice."""
    sheets = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
    return any(b"</f>" in sheet or b":f>" in sheet for sheet in sheets)


def _load(content: bytes, *, results: bool) -> Any:
    """Load a workbook whose cells show either their saved results or their formulas."""
    import openpyxl

    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=results, keep_links=False
    )


def _choose_sheets(
    book: _OpenWorkbook, kind: str, score: HeaderScore, wanted: Collection[str]
) -> list[str]:
    """Return the titles of the sheets that could hold the table."""
    titles = [
        sheet.title
        for sheet in book.sheets
        if sheet.sheet_state == "visible" or sheet.title in wanted
    ]
    if wanted and len(titles) > 1 and set(wanted).isdisjoint(titles):
        raise InputError(
            f"{book.name} has no sheet {listed(list(wanted))}. "
            f"Give --sheet one of {listed(titles, _MOST_SHEETS_LISTED)}."
        )

    scores = {title: best_header(book.rows(title), score)[1] for title in titles}
    # A score of just 1 is a lone name, as any row of the sites has.
    candidates = [title for title in titles if scores[title] > 1]
    if not candidates:
        return [max(titles, key=scores.__getitem__)]

    candidates = [title for title in candidates if title in wanted] or candidates
    return [title for title in candidates if title.strip().casefold() == kind] or candidates


def _cell_rows(sheet: Any) -> Iterator[Any]:
    """Iterate over a sheet's rows of openpyxl cells."""
    sheet.reset_dimensions()  # the stated size is often wrong
    return itertools.islice(sheet.iter_rows(), _MAX_ROWS)


def _results_or_formulas(results: Any, formulas: Any) -> list[Any]:
    """Return a row's cells, with the formula in place of each result that was never saved."""
    return [
        formula if result.value is None and result.data_type == "n" else result
        for result, formula in zip(results, formulas, strict=True)
    ]


def _shown_value(cell: Any) -> Value:
    """Return a cell's value, with what its format shows: the zeros of shop 007, or a unit."""
    if type(cell.value) not in (int, float):
        return as_value(cell.value)
    if type(cell.value) is int and re.fullmatch("0+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    unit, factor = _unit_in_format(cell.number_format)
    if not unit:
        return as_value(cell.value)
    number = f"{cell.value * factor:.15g}"
    if re.search(r"\.\d{3}$", number):  # three decimals could be taken for thousands
        number += "0"
    return f"{number} {unit}"


@functools.lru_cache(maxsize=256)
def _unit_in_format(number_format: str) -> tuple[str, int]:
    """Return the unit that a format such as `0%` or `0 "L"` shows, and by what it multiplies."""
    positive = number_format.split(";")[0]
    if "%" in _FORMAT_TEXT.sub("", positive):
        return "%", 100
    text = "".join(map("".join, _FORMAT_TEXT.findall(positive))).replace("\\", "").strip()
    return (text if unit_named(text) else ""), 1
