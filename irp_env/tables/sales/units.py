"""The quantities sold, in one unit."""

import numpy as np

from ...errors import InputError
from ...utils import IntArray
from ..cells.headings import heading_key
from ..cells.names import SiteNames
from ..cells.numbers import DecimalMark, read_numbers
from ..cells.table import Cells
from ..cells.units import CellUnits, Quantities, in_one_unit, split_units
from ..measures import GOODS, PERCENT, Conversions, Unit
from .columns import vocabulary
from .layout import SalesCells, unit_after_name

_UNIT_HEADINGS = vocabulary("unit units uom unitofmeasure measure einheit unité unidad eenheid")


def find_unit_column(cells: SalesCells, conversions: Conversions) -> int | None:
    """Return the column that gives each row's unit, if there is one."""
    table = cells.quantities.table
    for column in cells.other_columns:
        if heading_key(table.headings[column]) in _UNIT_HEADINGS:
            values = table.column(column).distinct
            if any(conversions.unit_named(str(value)) for value in values):
                return column
    return None


def read_sold(
    cells: SalesCells,
    names: SiteNames,
    *,
    unit_column: int | None,
    decimal: DecimalMark | None,
    conversions: Conversions,
) -> Quantities:
    """Read the quantities, whose unit may be in the cell, in a column or in a heading."""
    table = cells.quantities.table
    split = split_units(cells.quantities, conversions)
    if unit_column is not None:
        rows = table.rows if cells.quantities.rows.ndim == 1 else table.rows[:, None]
        labels = Cells(table, rows, unit_column)
        units = [conversions.unit_named(str(value)) for value in labels.distinct]
        is_unknown = np.array([unit is None for unit in units])[labels.value_index]
        labels.reject_first(
            is_unknown & ~labels.empty,
            lambda value: f"is no unit that is known. Give its size with --convert '{value}=N'.",
        )
        split = _with_units(split, units, labels.value_index)
    if cells.sites.rows.shape != cells.quantities.rows.shape and cells.sites.rows.ndim == 1:
        headings = [table.headings[column] for column in cells.sites.columns]
        units = [unit_after_name(each) if names.is_unknown(each) else None for each in headings]
        split = _with_units(split, units, np.arange(len(units)))

    numbers = read_numbers(split.numbers, decimal)
    sold = in_one_unit(split, numbers, heading=cells.heading, conversions=conversions)
    if sold.unit is not None and sold.unit.kind not in (*GOODS, "money"):
        remedy = " If they are levels, give them as --levels." if sold.unit == PERCENT else ""
        raise InputError(
            f"{table.name}: the sales are in {sold.unit}. Give them as amounts of goods.{remedy}"
        )
    return sold


def _with_units(split: CellUnits, units: list[Unit | None], which: IntArray) -> CellUnits:
    """Give each cell that names no unit the one of `units` that `which` points to."""
    added = [unit for unit in units if unit is not None]
    if not added:
        return split
    known = list(dict.fromkeys([*split.units, *added]))
    indices = np.array([-1 if unit is None else known.index(unit) for unit in units])
    unit_index = np.where(split.unit_index < 0, indices[which], split.unit_index)
    return CellUnits(split.numbers, known, unit_index)
