"""The levels in a table of readings, which may be amounts of goods or shares of the capacity."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...utils import FloatArray, IntArray
from ..cells.columns import Notation, blanked
from ..cells.headings import split_heading
from ..cells.numbers import read_numbers
from ..cells.units import CellUnits, Quantities, in_one_unit
from ..files.grid import Value
from ..measures import GOODS, PERCENT, Conversions, Unit
from ..notices import notify
from ..sites.stores import HIGHEST_PERCENTAGE, refuse_depths

_NO_READING = ("n/a", "#n/a", "na", "nan", "null", "none", "?", "no data", "no reading", "offline")
_HIGHEST_FRACTION = 1.05
_CLEARLY_FULLER = 0.25  # as a share of the capacity


class Levels(NamedTuple):
    """The levels in a table.

    Attributes:
        quantities: As amounts of goods, with NaN where there is no reading.
        are_shares: Whether they were written as shares of the capacity.
    """

    quantities: Quantities
    are_shares: bool


def read_level_unit(name: str | None, conversions: Conversions) -> Unit | None:
    """Return the unit that the user gave for the readings."""
    if name is None:
        return None
    unit = conversions.unit_named(str(name))
    if unit is None or unit.kind not in (*GOODS, "percent", "money"):
        raise InputError(
            f"--level-unit {name!r} is no unit of a level. Give percent, fraction, "
            "or a unit of goods such as L, kg or units."
        )
    return unit


def read_levels(
    split: CellUnits,
    heading: Value,
    nodes: IntArray,
    capacity: Quantities,
    notation: Notation,
    given_unit: Unit | None,
) -> Levels:
    """Read the levels as amounts of goods.

    Args:
        split: The cells, apart from their units.
        heading: The heading that may name their unit.
        nodes: The cells' sites, which broadcast with them. Those below 1 are no customers.
        capacity: (nodes,) The storage.
        notation: How numbers and units are written.
        given_unit: The unit that the user gave for cells that name none.

    Returns:
        The levels.

    Raises:
        InputError: If they are depths, or could as well be shares as amounts.
    """
    cells = split.numbers
    table = cells.table
    numbers = read_numbers(blanked(cells, _NO_READING), notation.decimal)
    nodes = np.broadcast_to(np.maximum(nodes, 0), numbers.shape)
    numbers = np.where(nodes > 0, numbers, np.nan)

    if given_unit is not None:
        heading = f"level ({given_unit})"
    heading_unit = split_heading(heading, notation.conversions).unit
    refuse_depths(table, heading, heading_unit)
    if given_unit is None and not split.units and heading_unit in (None, PERCENT):
        doubt = _doubt_about_shares(numbers, nodes, capacity.values, heading_unit)
        if doubt:
            table.raise_faults()
            raise InputError(f"{table.name}: {doubt}")

    whole = Quantities(capacity.values[nodes], capacity.unit)
    levels = in_one_unit(
        split, numbers, heading=heading, conversions=notation.conversions, whole=whole
    )
    are_shares = any(unit and unit.kind == "percent" for unit in (heading_unit, *split.units))
    if are_shares and given_unit is None:
        notify(f"{table.name}: took the levels as shares of each site's capacity.")
    return Levels(levels, are_shares)


def _doubt_about_shares(
    numbers: FloatArray, nodes: IntArray, capacity: FloatArray, unit: Unit | None
) -> str:
    """Say how to settle it, if the stores would come nearer to full with the numbers as shares."""
    highest = np.zeros(len(capacity))
    np.fmax.at(highest, nodes, numbers)
    is_read = (highest > 0) & (capacity > 0)
    if not is_read.any() or highest.max() > HIGHEST_PERCENTAGE:
        return ""
    highest = highest[is_read]
    are_fractions = highest.max() <= _HIGHEST_FRACTION
    as_written = highest / (100 if unit == PERCENT else capacity[is_read])
    as_shares = highest / (1 if are_fractions else 100)
    if np.abs(1 - as_written).mean() < np.abs(1 - as_shares).mean() + _CLEARLY_FULLER:
        return ""
    return (
        f"the highest level is {highest.max():g}, so they may be "
        f"{'fractions' if are_fractions else 'per cent'} of each site's capacity. "
        f"Add --level-unit {'fraction' if are_fractions else 'percent'} if they are, "
        f"or --level-unit {'percent' if unit == PERCENT else 'units'} if not."
    )
