"""Units that stand apart from their numbers: in a column `unit`, or in a row below the header."""

from collections.abc import Collection, Iterable
from typing import get_args

import numpy as np

from ...utils import IntArray
from ..files.grid import Value
from ..measures import Conversions, Kind, Unit
from .headings import heading_key, split_heading
from .table import Cells, InputTable
from .units import CellUnits

_UNIT_HEADINGS = (
    *("unit", "units", "uom", "unitofmeasure", "measure"),
    *("einheit", "unité", "unidad", "eenheid"),
)
_LABELS_OF_NO_UNIT = ("", "hhmm", "hmm", "hhmmss", "deg", "degrees", "text")


def unit_columns(table: InputTable, columns: Iterable[int], conversions: Conversions) -> list[int]:
    """Return those of some columns that give each row's unit."""
    return [
        column
        for column in columns
        if heading_key(table.headings[column]) in _UNIT_HEADINGS
        and any(_is_unit(value, conversions) for value in table.column(column).distinct)
    ]


def with_unit_column(
    split: CellUnits,
    field: str,
    heading: Value,
    conversions: Conversions,
    kinds: Collection[Kind] = get_args(Kind),
) -> CellUnits:
    """Give a field's cells the units of a column `<field> unit` or `unit`, if they name none.

    Most of its cells must be units of the right `kinds`, for `Unit` may be part of an address.
    """
    if split_heading(heading, conversions).unit is not None:
        return split
    table = split.numbers.table
    keys = [heading_key(each) for each in table.headings]
    own = [column for column, key in enumerate(keys) if key == f"{field}unit"]
    for column in own or unit_columns(table, range(len(keys)), conversions):
        labels = table.column(column)
        units = [conversions.unit_named(str(value)) for value in labels.distinct]
        fits = np.array([unit is not None and unit.kind in kinds for unit in units])
        if 2 * fits[labels.value_index].sum() > np.count_nonzero(~labels.empty):
            return with_row_units(split, column, conversions)
    return split


def with_row_units(split: CellUnits, column: int, conversions: Conversions) -> CellUnits:
    """Give each cell that names no unit the one that its row has in a column."""
    table = split.numbers.table
    rows = table.rows if split.numbers.rows.ndim == 1 else table.rows[:, None]
    labels = Cells(table, rows, column)
    units = [conversions.unit_named(str(value)) for value in labels.distinct]
    is_unknown = labels.map(lambda value: not _is_unit(value, conversions), bool)
    labels.reject_first(
        is_unknown & ~labels.map(lambda value: value in ("", "-"), bool),
        lambda value: f"is no unit that is known. Give its size with --convert '{value}=N'.",
    )
    return with_units(split, units, labels.value_index)


def with_units(split: CellUnits, units: list[Unit | None], which: IntArray) -> CellUnits:
    """Give each cell that names no unit the one of `units` that `which` points to."""
    added = [unit for unit in units if unit is not None]
    if not added:
        return split
    known = list(dict.fromkeys([*split.units, *added]))
    indices = np.array([-1 if unit is None else known.index(unit) for unit in units])
    unit_index = np.where(split.unit_index < 0, indices[which], split.unit_index)
    return CellUnits(split.numbers, known, unit_index)


def move_units_to_header(table: InputTable, conversions: Conversions) -> None:
    """If the first row holds nothing but units, make them part of the headings above them."""
    if not len(table.rows):
        return
    labels = [str(value).strip("()[]") for value in table.grid.row(table.rows[0])]
    parts = [split_heading(label, conversions) for label in labels]
    if any(part.key not in _LABELS_OF_NO_UNIT for part in parts):
        return
    table.rows = table.rows[1:]
    for column, part in enumerate(parts[: len(table.headings)]):
        if part.unit or part.per:
            table.headings[column] = f"{table.headings[column]} ({labels[column]})"


def _is_unit(value: Value, conversions: Conversions) -> bool:
    """Tell whether a cell is the name of a unit."""
    return conversions.unit_named(str(value)) is not None
