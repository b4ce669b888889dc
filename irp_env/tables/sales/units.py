"""The quantities sold, in one unit."""

import numpy as np

from ...errors import InputError
from ..cells.names import SiteNames
from ..cells.numbers import DecimalMark, read_numbers
from ..cells.unit_labels import unit_columns, with_row_units, with_units
from ..cells.units import CellUnits, Quantities, in_one_unit, split_units
from ..measures import GOODS, PERCENT, Conversions
from .layout import SalesCells, unit_after_name


def find_unit_column(cells: SalesCells, conversions: Conversions) -> int | None:
    """Return the column that gives each row's unit, if there is one."""
    table = cells.quantities.table
    return next(iter(unit_columns(table, cells.other_columns, conversions)), None)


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
    split = split_sold(cells, names, unit_column, conversions)
    numbers = read_numbers(split.numbers, decimal)
    sold = in_one_unit(split, numbers, heading=cells.heading, conversions=conversions)
    if sold.unit is not None and sold.unit.kind not in (*GOODS, "money"):
        remedy = " If they are levels, give them as --levels." if sold.unit == PERCENT else ""
        raise InputError(
            f"{table.name}: the sales are in {sold.unit}. Give them as amounts of goods.{remedy}"
        )
    return sold


def split_sold(
    cells: SalesCells, names: SiteNames, unit_column: int | None, conversions: Conversions
) -> CellUnits:
    """Find each quantity's own unit: in its cell, in its row, or after its customer's name."""
    table = cells.quantities.table
    split = split_units(cells.quantities, conversions)
    if unit_column is not None:
        split = with_row_units(split, unit_column, conversions)
    if cells.sites.rows.shape != cells.quantities.rows.shape and cells.sites.rows.ndim == 1:
        headings = [table.headings[column] for column in cells.sites.columns]
        units = [unit_after_name(each) if names.is_unknown(each) else None for each in headings]
        split = with_units(split, units, np.arange(len(units)))
    return split
