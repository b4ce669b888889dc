"""Numbers with a decimal point or a decimal comma, and with or without thousands separators.

Every cell is read both ways. Most can be read only one way, or mean the same in both. A value such
as 1,234 is ambiguous. It is settled by the others in its column, or else by the user's option, or
else by the table's other columns, whether or not they are read.
"""

import math
import re
from collections.abc import Mapping
from typing import Literal

import numpy as np

from ...utils import LARGEST_VALUE, BoolArray, FloatArray
from ..files.grid import Value
from ..notices import notify, quoted
from .table import Cells

DecimalMark = Literal["point", "comma"]
"""What stands before the decimals of a table's numbers."""

_BLANKS = ("", "-", "–", "—")  # accountants' formats show zero as a dash
_PLAIN_CHARACTERS = str.maketrans("−–\xa0\u202f\u2009’．，", "--   '.,")
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_CURRENCY_OR_DEGREES = re.compile(r"^(?P<sign>[-+(]?) ?[$€£¥] ?| ?[$€£¥°]$")

# The commonest numbers, which need no cleaning. Exactly three decimals could be thousands.
_SIMPLE_NUMBER = re.compile(r"\d+|\d+\.(?P<decimals>\d\d?|\d{4,})")
_NUMBER_WITH_POINT = re.compile(
    r"""
    [-+]? (?=\.?\d)
    (?: \d*                                                     # 1234567
      | [1-9]\d{0,2} (?P<gap>[, ']) (?:\d{3}(?P=gap))* \d{3}    # 1,234,567
      | [1-9]\d? (?:,\d\d)+ ,\d{3}                              # 12,34,567, as in India
    )
    (?:\.\d*)? (?:[eE][-+]?\d+)?
    """,
    re.VERBOSE,
)
_UNMISTAKABLE: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"-?\d+(,\d{3})*\.\d\d"),
    "comma": re.compile(r"-?\d+(\.\d{3})*,(\d\d?|\d{4,})"),
}
_WITNESSED_ROWS = 100


def read_numbers(cells: Cells, decimal: DecimalMark | None) -> FloatArray:
    """Read cells that share a decimal mark. Those that are blank or rejected are NaN."""
    return _BothReadings(cells).settle(decimal)


def read_columns(
    columns: Mapping[str, Cells], decimal: DecimalMark | None
) -> dict[str, FloatArray]:
    """Read several columns as `read_numbers` does, letting each help to settle the others."""
    readings = {field: _BothReadings(cells) for field, cells in columns.items()}
    evident_marks = {reading.evident_mark for reading in readings.values()} - {None}
    if decimal is None and len(evident_marks) == 1:
        decimal = evident_marks.pop()
    return {field: reading.settle(decimal) for field, reading in readings.items()}


def read_degrees(cells: Cells) -> FloatArray:
    """Read latitudes or longitudes. They never reach a thousand, so either mark is decimal."""
    degrees = cells.map(lambda value: _parse_with_point(str(value).replace(",", ".")), float)
    _reject_non_numbers(cells, degrees)
    return degrees


def require_filled(cells: Cells, where: BoolArray | bool = True) -> None:
    """Reject the blank cells among those that need a number."""
    cells.reject(_blank(cells) & where, "needs a number. Fill it in.")


class _BothReadings:
    """What each cell would be with a decimal point, and with a decimal comma.

    Attributes:
        evident_mark: The mark of most of the cells that can be read only one way, if there are any.
    """

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        pairs = np.array([_parse_both_ways(value) for value in cells.distinct]).reshape(-1, 2)
        self._with_point = pairs[:, 0][cells.value_index]
        self._with_comma = pairs[:, 1][cells.value_index]

        fits_point = ~np.isnan(self._with_point)
        fits_comma = ~np.isnan(self._with_comma)
        self._only_point = fits_point & ~fits_comma
        self._only_comma = fits_comma & ~fits_point
        self._ambiguous = fits_point & fits_comma & (self._with_point != self._with_comma)

        self.evident_mark: DecimalMark | None = None
        if self._only_comma.sum() > self._only_point.sum():
            self.evident_mark = "comma"
        elif self._only_point.any():
            self.evident_mark = "point"

    def settle(self, fallback: DecimalMark | None) -> FloatArray:
        """Return the numbers under the evident mark, or else `fallback`, and reject the rest."""
        mark = self.evident_mark or fallback
        if mark is None and self._ambiguous.any():
            mark = self._mark_of_other_columns()
        _reject_non_numbers(self._cells, np.fmax(self._with_point, self._with_comma))
        if mark is not None:
            self._cells.reject(
                self._only_comma if mark == "point" else self._only_point,
                f"does not have the decimal {mark} of the other numbers. Write them all one way.",
            )
        elif self._ambiguous.any():
            self._report_ambiguity()
        numbers = self._with_comma if mark == "comma" else self._with_point
        return np.where(np.abs(numbers) <= LARGEST_VALUE, numbers, np.nan)

    def _mark_of_other_columns(self) -> DecimalMark | None:
        """Return and report the mark of the table's prices or coordinates, if they all agree."""
        cells = self._cells
        table = cells.table
        witnesses: dict[DecimalMark, Value] = {}
        for column, heading in enumerate(table.headings):
            values = Cells(table, table.rows[:_WITNESSED_ROWS], column).distinct
            texts = [value for value in values if value != "" and isinstance(value, str)]
            for mark, pattern in _UNMISTAKABLE.items():
                if 2 * sum(bool(pattern.fullmatch(text)) for text in texts) > max(len(texts), 2):
                    witnesses.setdefault(mark, heading)
        example = cells.distinct[cells.value_index.flat[self._ambiguous.argmax()]]
        # Coordinates and times have points in any country, so those say nothing of 3.000.
        if len(witnesses) != 1 or ("point" in witnesses and "," not in str(example)):
            return None
        ((mark, heading),) = witnesses.items()
        with_point, with_comma = _parse_both_ways(example)
        notify(
            f"{table.name}: read {quoted(example)} as "
            f"{with_point if mark == 'point' else with_comma:g}, since {quoted(heading)} has a "
            f"decimal {mark}. If not, add --decimal {'comma' if mark == 'point' else 'point'}."
        )
        return mark

    def _report_ambiguity(self) -> None:
        """Reject an ambiguous cell, unless commas between the cells make a decimal point likely."""
        cells = self._cells
        has_comma = cells.map(lambda value: "," in str(value), bool)
        if cells.table.grid.separator != "," or (has_comma & self._ambiguous).any():
            cells.reject_first(self._ambiguous, _explain_ambiguity)
            return
        example = next(value for value in cells.distinct if "." in str(value))
        notify(
            f"{cells.table.name}: read {quoted(example)} with a decimal point. "
            "If not, add --decimal comma."
        )


def _explain_ambiguity(value: Value) -> str:
    """Give both meanings of a number, each with the flag that chooses it."""
    with_point, with_comma = _parse_both_ways(value)
    return (
        f"is ambiguous. Add --decimal point if it is {with_point:g}, "
        f"or --decimal comma if it is {with_comma:g}."
    )


def _blank(cells: Cells) -> BoolArray:
    """Tell which cells are empty or hold only a dash."""
    return cells.map(lambda value: value in _BLANKS, bool)


def _reject_non_numbers(cells: Cells, numbers: FloatArray) -> None:
    """Reject the cells that hold something, but no number within the limit."""
    cells.reject(np.isnan(numbers) & ~_blank(cells), "is not a number. Correct it.")
    cells.reject(
        np.abs(numbers) > LARGEST_VALUE, f"is beyond the limit of {LARGEST_VALUE:g}. Correct it."
    )


def _parse_both_ways(value: Value) -> tuple[float, float]:
    """Return a cell's number with a decimal point and with a decimal comma, or NaN for either."""
    if isinstance(value, float):
        return value, value
    simple = _SIMPLE_NUMBER.fullmatch(value)
    if simple:
        number = float(value)
        return (number, math.nan) if simple["decimals"] else (number, number)
    text = value.translate(_PLAIN_CHARACTERS)
    return _parse_with_point(text), _parse_with_point(text.translate(_SWAPPED_MARKS))


def _parse_with_point(text: str) -> float:
    """Return the number that a text is with a decimal point, or NaN."""
    text = _CURRENCY_OR_DEGREES.sub(r"\g<sign>", text.translate(_PLAIN_CHARACTERS))
    # Accounts write a negative number as (5) or as 5-.
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    if not _NUMBER_WITH_POINT.fullmatch(text):
        return math.nan
    return float(re.sub("[, ']", "", text))
