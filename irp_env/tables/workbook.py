"""The sheets of an xlsx file."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

from ..errors import InputError
from ..utils import MAX_FILE_BYTES
from .delimited import HEADER_ROWS, HeaderScore
from .grid import Grid, Value, as_value
from .notices import listed

_MAX_ROWS = 1_048_576


def read_workbook(
    name: str, content: bytes, kind: str, score: HeaderScore, wanted: Collection[str]
) -> Grid:
    """The sheet with the right header. If several have it, the one that is `wanted` or is named `kind`."""
    import openpyxl

    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # of styles and extensions, which do not matter here
            has_formulas = _inspect(name, content)
            # The second view has the formulas themselves, which stand in where no result was saved.
            views = [
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=results, keep_links=False
                )
                for results in ((True, False) if has_formulas else (True,))
            ]
            title = _choose_sheet(name, views, kind, score, wanted)
            label = name if len(views[0].worksheets) == 1 else f"{name}, sheet {title}"
            return Grid.from_rows(label, _rows(views, title))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{name} is no xlsx workbook, or a damaged one ({type(error).__name__}). Save it again as xlsx or CSV."
        ) from None


def _inspect(name: str, content: bytes) -> bool:
    """Refuse a workbook that unpacks to too much, and tell whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB. Save it as CSV."
            )
        sheets = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
        return any(b"</f>" in sheet or b":f>" in sheet for sheet in sheets)


def _choose_sheet(
    name: str, views: list[Any], kind: str, score: HeaderScore, wanted: Collection[str]
) -> str:
    titles = [
        sheet.title
        for sheet in views[0].worksheets
        if sheet.sheet_state == "visible" or sheet.title in wanted
    ]
    scores = {
        title: max(map(score, itertools.islice(_rows(views, title), HEADER_ROWS)), default=0.0)
        for title in titles
    }
    # A score of just 1 is a lone name, as any row of the sites has.
    fitting = [title for title in titles if scores[title] > 1] or [
        max(titles, key=scores.__getitem__)
    ]
    if wanted and len(titles) > 1 and not set(wanted) & set(titles):
        raise InputError(
            f"{name} has no sheet {listed(list(wanted))}. Give --sheet one of {listed(titles, 20)}."
        )
    chosen = [title for title in fitting if title in wanted] or fitting
    chosen = [title for title in chosen if title.strip().casefold() == kind] or chosen
    if len(chosen) > 1:
        raise InputError(
            f"{name} has {kind} on several sheets: {listed(chosen, 20)}. Choose one with --sheet NAME."
        )
    return chosen[0]


def _rows(views: list[Any], title: str) -> Iterator[list[Value]]:
    sheets = [view[title] for view in views]
    for sheet in sheets:
        sheet.reset_dimensions()  # the stated size is often wrong
    for row, *formulas in itertools.islice(
        zip(*(sheet.iter_rows() for sheet in sheets), strict=True), _MAX_ROWS
    ):
        if formulas:
            pairs = zip(row, formulas[0], strict=True)
            row = [
                formula if cell.value is None and cell.data_type == "n" else cell
                for cell, formula in pairs
            ]
        yield [_shown(cell) for cell in row]


def _shown(cell: Any) -> Value:
    if type(cell.value) is not int:
        return as_value(cell.value)
    padded = re.fullmatch("0+", cell.number_format)  # as for a shop numbered 007
    return str(cell.value).zfill(len(padded[0]) if padded else 0)
