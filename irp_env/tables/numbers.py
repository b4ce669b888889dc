"""Numbers with a decimal point or a decimal comma, and with or without thousands separators."""

import math
import re
from collections.abc import Mapping
from typing import Literal

import numpy as np

from ..utils import LARGEST_VALUE, FloatArray
from .grid import Value
from .notices import notify, quoted
from .table import Cells

DecimalMark = Literal["point", "comma"]

_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_SPELLING = str.maketrans("−–\xa0\u202f\u2009’．，", "--   '.,")
_SYMBOLS = re.compile(r"^([-+(]?) ?[$€£¥] ?| ?[$€£¥°]$")
_PLAIN = re.compile(r"\d+|\d+\.(\d\d?|\d{4,})")
_WHOLE = r"\d*|[1-9]\d{0,2}(?P<gap>[, '])(?:\d{3}(?P=gap))*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}"
_NUMBER = re.compile(rf"[-+]?(?=\.?\d)(?:{_WHOLE})(?:\.\d*)?(?:[eE][-+]?\d+)?")
_SWAP = str.maketrans(".,", ",.")
_BLANKS = ("", "-", "–", "—")  # accountants' formats show zero as a dash


def read_numbers(
    columns: Mapping[str, Cells], decimal: DecimalMark | None
) -> dict[str, FloatArray]:
    """Each column's numbers, with NaN for cells that are blank or have been rejected.

    A value such as 1,234 is settled by the others in its column, or else by `decimal`, or else by the other columns.
    """
    readings = {field: _Readings(cells) for field, cells in columns.items()}
    shown = {reading.mark for reading in readings.values()} - {None}
    fallback = decimal or (shown.pop() if len(shown) == 1 else None)
    return {field: reading.numbers(reading.mark or fallback) for field, reading in readings.items()}


def read_degrees(cells: Cells) -> FloatArray:
    """Degrees never reach a thousand, so either mark is the decimal one."""
    degrees = cells.map(lambda value: _with_point(str(value).replace(",", ".")), float)
    _reject_others(cells, degrees)
    return degrees


def require_filled(cells: Cells, rows: np.ndarray | bool = True) -> None:
    cells.reject(cells.map(_BLANKS.__contains__, bool) & rows, "needs a number. Fill it in.")


class _Readings:
    """What each cell would be with a decimal point, and with a decimal comma."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        both = np.array([_both_ways(value) for value in cells.distinct]).reshape(-1, 2)
        self._values = {mark: cells.spread(both[:, index]) for index, mark in enumerate(_MARKS)}
        point, comma = self._values.values()
        self._only = {
            "point": np.isnan(comma) & ~np.isnan(point),
            "comma": np.isnan(point) & ~np.isnan(comma),
        }
        self._doubtful = (point < comma) | (point > comma)
        commoner = max(_MARKS, key=lambda mark: self._only[mark].sum())
        self.mark = commoner if self._only[commoner].any() else None

    def numbers(self, mark: DecimalMark | None) -> FloatArray:
        cells = self._cells
        _reject_others(cells, np.fmax(*self._values.values()))
        if mark is not None:
            other = self._only["comma" if mark == "point" else "point"]
            cells.reject(
                other,
                f"does not have the decimal {mark} of the other numbers. Write them all one way.",
            )
        elif self._doubtful.any():
            self._settle_doubt()
        numbers = self._values[mark or "point"]
        return np.where(np.abs(numbers) <= LARGEST_VALUE, numbers, np.nan)

    def _settle_doubt(self) -> None:
        cells = self._cells
        has_commas = cells.map(lambda value: "," in str(value), bool) & self._doubtful
        if cells.table.grid.separator == "," and not has_commas.any():
            example = next(value for value in cells.distinct if "." in str(value))
            notify(
                f"{cells.table.name}: read {quoted(example)} with a decimal point. If not, add --decimal comma."
            )
        else:
            cells.reject_first(self._doubtful, _explain_doubt)


def _explain_doubt(value: Value) -> str:
    point, comma = _both_ways(value)
    return f"is ambiguous. Add --decimal point if it is {point:g}, or --decimal comma if it is {comma:g}."


def _reject_others(cells: Cells, numbers: FloatArray) -> None:
    cells.reject(
        np.isnan(numbers) & ~cells.map(_BLANKS.__contains__, bool), "is not a number. Correct it."
    )
    cells.reject(
        np.abs(numbers) > LARGEST_VALUE, f"is beyond the limit of {LARGEST_VALUE:g}. Correct it."
    )


def _both_ways(value: Value) -> tuple[float, float]:
    if isinstance(value, float):
        return value, value
    if plain := _PLAIN.fullmatch(value):
        return float(value), math.nan if plain[1] else float(value)
    text = value.translate(_SPELLING)
    return _with_point(text), _with_point(text.translate(_SWAP))


def _with_point(text: str) -> float:
    text = _SYMBOLS.sub(r"\1", text.translate(_SPELLING))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    return float(re.sub("[, ']", "", text)) if _NUMBER.fullmatch(text) else math.nan
