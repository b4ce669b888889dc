"""Columns of quantities, whose unit may stand in the heading or in each cell.

`read_quantities` reads such a column. `heading_unit` and `column_unit` only look at it, to tell
litres from money before a column is chosen.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...utils import BoolArray, FloatArray, IntArray
from ..files.grid import Value
from ..measures import (
    GOODS,
    KNOWN_CONVERSIONS,
    PERCENT,
    UNITS,
    Conversions,
    Unit,
    conversion_remedy,
)
from ..notices import notify, quoted
from .headings import split_heading
from .numbers import DecimalMark, read_numbers
from .table import Cells, InputTable

_SIGNIFICANT_DIGITS = 12
_LONGEST_CELL = 80
_UNIT_AFTER = re.compile(r"(?P<number>[-+−–(]?[\d.,][\d.,'’\s]*?)\s*(?P<unit>[^\d\s.,'’()-].*)")
_UNIT_BEFORE = re.compile(r"(?P<sign>[-+−–(]?)\s*(?P<unit>[^\d\s.,()-]+)\s*(?P<number>-?[\d.,].*)")
_NO_UNIT = -1


class Quantities(NamedTuple):
    """Numbers in one unit.

    Attributes:
        values: The numbers, with NaN for cells that are blank or rejected.
        unit: Their unit, or `None` if the table names none.
    """

    values: FloatArray
    unit: Unit | None


class CellUnits(NamedTuple):
    """Cells split into numbers and units.

    Attributes:
        numbers: The same cells, without their units.
        units: The units that occur, the commonest first.
        unit_index: For each cell, the index of its unit in `units`, or -1 if it names none.
    """

    numbers: Cells
    units: list[Unit]
    unit_index: IntArray


def heading_unit(heading: Value, conversions: Conversions = KNOWN_CONVERSIONS) -> Unit | None:
    """Return the unit of a heading such as `Stock (%)`, `capacity_m3` or `Litres sold`."""
    return split_heading(heading, conversions).unit


def column_unit(table: InputTable, column: int) -> Unit | None:
    """Return the unit that most of a column's cells name, or else the one in its heading."""
    units = split_units(table.column(column)).units
    return units[0] if units else heading_unit(table.headings[column])


def read_quantities(
    cells: Cells,
    decimal: DecimalMark | None,
    *,
    heading: Value = "",
    conversions: Conversions = KNOWN_CONVERSIONS,
    whole: Quantities | None = None,
) -> Quantities:
    """Read cells such as `24`, `24 L` or `45%`, and bring them to one unit.

    Args:
        cells: The cells. Those that are bad, or whose unit does not convert, are rejected.
        decimal: The decimal mark of ambiguous numbers.
        heading: The heading that may name their unit. A cell's own unit comes first.
        conversions: How units convert.
        whole: What 100% is in each cell, such as its site's capacity. With it, the result is in
            that unit, if it has one, and never in per cent.

    Returns:
        The numbers, in the unit of `whole`, or else of the heading, or else of most cells. That
        may be money, per cent or a time: the caller checks that its kind makes sense.
    """
    split = split_units(cells, conversions)
    numbers = read_numbers(split.numbers, decimal)
    return in_one_unit(split, numbers, heading=heading, conversions=conversions, whole=whole)


def split_units(cells: Cells, conversions: Conversions = KNOWN_CONVERSIONS) -> CellUnits:
    """Take the unit off each cell that has one. Other cells stay as they are."""
    parts = [_split_cell(value, conversions) for value in cells.distinct]
    if not any(unit for _, unit in parts):
        return CellUnits(cells, [], np.broadcast_to(_NO_UNIT, cells.rows.shape))

    uses: Counter[Unit] = Counter()
    for (_, unit), times in zip(parts, np.bincount(cells.value_index.ravel()), strict=True):
        if unit:
            uses[unit] += times
    units = [unit for unit, _ in uses.most_common()]
    indices = np.array([units.index(unit) if unit else _NO_UNIT for _, unit in parts])
    numbers = cells.with_values([number for number, _ in parts])
    return CellUnits(numbers, units, indices[cells.value_index])


def in_one_unit(
    split: CellUnits,
    numbers: FloatArray,
    *,
    heading: Value = "",
    conversions: Conversions = KNOWN_CONVERSIONS,
    whole: Quantities | None = None,
) -> Quantities:
    """Finish what `read_quantities` does, for cells whose numbers have been read."""
    cells = split.numbers
    bare = (split.unit_index == _NO_UNIT) & ~np.isnan(numbers)
    bare_unit = _unit_of_bare_numbers(split, bare & (numbers != 0), heading, conversions)
    groups = [(unit, split.unit_index == index) for index, unit in enumerate(split.units)]
    if bare_unit is not None:
        groups.insert(0, (bare_unit, bare))

    units = [unit for unit, _ in groups if whole is None or unit.kind != "percent"]
    if whole is not None and whole.unit is not None:
        units.insert(0, whole.unit)
    target = units[0] if units else None

    for unit, where in groups:
        if unit == target:
            continue
        if unit.kind == "percent" and whole is not None:
            numbers = np.where(where, tidy(numbers * unit.size * whole.values / 100), numbers)
            continue
        assert target is not None
        factor = conversion_factor(unit, target, conversions)
        if factor is None:
            cells.reject_first(where, _explain_mismatch(unit, target))
            factor = np.nan
        numbers = np.where(where, tidy(numbers * factor), numbers)
    return Quantities(numbers, target)


def conversion_factor(source: Unit, target: Unit, conversions: Conversions) -> float | None:
    """Return how many of `target` make one `source`, or `None` if that is not known.

    "Units" may stand for litres or bottles, but beside cases it more likely means what is in them.
    """
    factor = conversions.factor(source, target)
    kinds = {source.kind, target.kind}
    if factor is None and UNITS in (source, target) and kinds <= set(GOODS) - {"pack"}:
        return 1.0
    return factor


def tidy(values: FloatArray) -> FloatArray:
    """Round off what a conversion adds, so that 0.078 m³ is just 78 L."""
    sizes = np.where(np.isfinite(values) & (values != 0), np.abs(values), 1.0)
    scale = 10.0 ** np.clip(_SIGNIFICANT_DIGITS - np.ceil(np.log10(sizes)), 0, 20)
    return np.asarray(np.round(values * scale) / scale)


def _split_cell(value: Value, conversions: Conversions) -> tuple[Value, Unit | None]:
    """Split a cell such as `24 L` or `£3.50` into its number and its unit."""
    if not isinstance(value, str) or value.replace(".", "").isdecimal():
        return value, None
    if len(value) > _LONGEST_CELL:
        return value, None
    after = _UNIT_AFTER.fullmatch(value)
    if after and (unit := conversions.unit_named(after["unit"])):
        return after["number"], unit
    before = _UNIT_BEFORE.fullmatch(value)
    unit = conversions.unit_named(before["unit"]) if before else None
    if before and unit and unit.kind in ("money", "percent"):
        return before["sign"] + before["number"], unit
    return value, None


def _unit_of_bare_numbers(
    split: CellUnits, bare: BoolArray, heading: Value, conversions: Conversions
) -> Unit | None:
    """Return the unit of the cells that name none: the heading's, or else that of all others."""
    cells = split.numbers
    parts = split_heading(heading, conversions)
    if parts.unit is not None:
        return parts.unit
    if parts.remark and not split.units:
        notify(
            f"{cells.table.name}: {quoted(parts.remark)} in the heading {quoted(heading)} is no "
            "unit that is known, so nothing was converted. If it is one, add "
            f"--convert {quoted(parts.remark + '=N')}, with its size in the other columns' unit."
        )
    if not split.units:
        return None
    if len(split.units) > 1 or split.units[0] == PERCENT:
        others = " or ".join(map(str, split.units))
        cells.reject_first(
            bare,
            f"has no unit, while other cells are in {others}. "
            "Write the unit in each cell, or in the heading for those that have none.",
        )
    return split.units[0]


def _explain_mismatch(unit: Unit, target: Unit) -> str:
    """Say that a cell's unit does not convert to the one that is needed, and what would help."""
    convertible = unit.kind == target.kind != "money" or {unit.kind, target.kind} <= set(GOODS)
    remedy = conversion_remedy(unit, target) if convertible else "Give them all in one unit."
    return f"is in {unit}, while other values are in {target}. {remedy}"
