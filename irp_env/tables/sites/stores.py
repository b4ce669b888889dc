"""What the sites can hold, what they hold now, and what stock and shortage cost."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...utils import FloatArray
from ..cells.columns import Measured, NumberColumns
from ..cells.headings import split_heading, vocabulary, words_of
from ..cells.numbers import require_filled
from ..cells.table import InputTable
from ..cells.units import Quantities
from ..files.grid import Value
from ..measures import GOODS, PERCENT, Conversions, Unit
from ..notices import listed, notify, quoted

HEADINGS = {
    "capacity": ("storage", "storagecapacity", "maxstock", "tankcapacity", "tanksize"),
    "stock": ("currentstock", "initialstock", "openingstock", "inventory", "onhand", "stockonhand"),
    "holding_cost": ("holding",),
    "shortage_cost": ("shortage", "lostsalecost"),
    "production": (),
}
LEVEL_HEADINGS = {
    "stock": (
        *("stocklevel", "instock", "level", "currentlevel", "tanklevel", "filllevel", "full"),
        *("fill", "gauge", "stockofcapacity", "levelofcapacity", "stockfull"),
    )
}
"""What else the stock may be called, in a table that has none of its usual headings."""

COSTS = ("holding_cost", "shortage_cost")
AMOUNTS = ("capacity", "stock")
NO_LIMIT = ("n/a", "na", "unlimited", "∞")
"""What people write in the cells that a depot does not need."""

GAUGE_ERROR = 0.1
"""By what share of its capacity a store may seem too full, if only by a few cases on the floor."""

HIGHEST_PERCENTAGE = 105
"""Levels above this are no percentages of the capacity."""

_DEPTH_WORDS = vocabulary("mm cm inch inches depth height")
_GAUGE_WORDS = vocabulary("level full fill gauge fullstand niveau nivel")
_FREE_ROOM = re.compile(r"\b(empty|ullage|room|space|used|consumed)\b", re.IGNORECASE)
_AMOUNT_KINDS = (*GOODS, "money")  # a cash machine's goods are money
_LEAST_TELLING_CAPACITY = 10
_NEARLY_EMPTY = 0.005
# The capacities from which it is odd that no level, or no stock at all, is above 100.
_LARGE_FOR_A_GAUGE = 150
_LARGE_FOR_A_STOCK = 1000


class Stores(NamedTuple):
    """The sites' amounts and costs, as the table has them. Arrays are over nodes.

    Attributes:
        capacity: The storage.
        stock: What is there now. Its unit is that of `capacity`, if both have one.
        stock_is_share: Whether the stock was given as a share of the capacity.
        costs: The columns that there are of `COSTS`.
        production: What reaches the depot, if the table says so.
    """

    capacity: Measured
    stock: Measured
    stock_is_share: bool
    costs: dict[str, Measured]
    production: Measured | None

    @property
    def unit(self) -> Unit | None:
        """The unit of capacity and stock, if either names one."""
        return self.stock.unit

    @property
    def customer_capacity(self) -> Quantities:
        """(customers,) The storage, with its unit."""
        return Quantities(self.capacity.values[1:], self.unit)


def prefer_amount_to_share(table: InputTable, conversions: Conversions) -> None:
    """Leave out a stock in per cent that stands beside the same stock as an amount of goods."""
    keys = {"stock", *HEADINGS["stock"], *LEVEL_HEADINGS["stock"]}
    parts = [split_heading(heading, conversions) for heading in table.headings]
    units = {column: part.unit for column, part in enumerate(parts) if part.key in keys}
    shares = [column for column, unit in units.items() if unit and unit.kind == "percent"]
    amounts = [
        column
        for column, unit in units.items()
        # A bare "Level" may be a floor of the building.
        if (unit.kind in GOODS if unit else parts[column].key not in LEVEL_HEADINGS["stock"])
    ]
    if len(shares) == len(amounts) == 1 and not parts[amounts[0]].per:
        notify(
            f"{table.name}: took the stock from {quoted(table.headings[amounts[0]])}, "
            f"and left out {quoted(table.headings[shares[0]])}."
        )
        table.headings[shares[0]] = ""


def read_stores(numbers: NumberColumns, names: Sequence[str], *, needs_stock: bool) -> Stores:
    """Read and check the columns of amounts and costs. A stock that is not given is NaN."""
    capacity = numbers.read("capacity")
    capacity.require(_AMOUNT_KINDS, [], "an amount of goods")
    stock = capacity._replace(values=np.full(len(names), np.nan))
    stock_units = []
    if "stock" in numbers:
        stock = numbers.read("stock", whole=capacity.quantities)
        stock_units = numbers.units("stock")
        refuse_depths(stock.cells.table, stock.heading, stock.unit)
        if _FREE_ROOM.search(str(stock.heading)):
            raise stock.error("is the free room. Give what is in the store, in a column 'stock'.")
    stock.require(_AMOUNT_KINDS, [], "an amount of goods, or a percentage of the capacity")
    costs = {field: numbers.read(field) for field in COSTS if field in numbers}

    is_customer = np.arange(len(names)) > 0
    for column in (capacity, stock, *costs.values()):
        if needs_stock or column is not stock:
            require_filled(column.cells, is_customer)
    _check_shares(stock, capacity.values, stock_units)
    if capacity.unit is None and stock.unit is not None:
        _check_capacity_unit(capacity, stock)
    stock = _within_capacity(stock, capacity.values, names)
    return Stores(
        capacity=capacity,
        stock=stock,
        stock_is_share=any(unit.kind == "percent" for unit in stock_units),
        costs=costs,
        production=_read_production(numbers, stock),
    )


def refuse_depths(table: InputTable, heading: Value, unit: Unit | None) -> None:
    """Refuse a column of levels that were measured with a dipstick."""
    if words_of(heading) & _DEPTH_WORDS or (unit is not None and unit.kind == "distance"):
        raise table.header_error(
            f"{quoted(heading)} is a depth, which says little without the tank's shape. "
            "Give the levels as amounts of goods, or in per cent of the capacity."
        )


def _check_shares(stock: Measured, capacity: FloatArray, units: Sequence[Unit]) -> None:
    """Say that a stock in per cent is one of the capacity, and notice fractions in its place."""
    name = stock.cells.table.name
    held = stock.values[1:]
    if any(unit.kind == "percent" for unit in units):
        only_in_heading = units == [PERCENT] and "%" not in "".join(_texts(stock))
        if only_in_heading and _are_fractions(100 * held / np.fmax(capacity[1:], 1e-9)):
            raise stock.error(
                "has no value above 1, so 0.5 could be half full or half of one per cent. "
                "Head it 'stock (fraction)' for the first, or write 0.5% for the second."
            )
        notify(f"{name}: took {quoted(stock.heading)} as a share of each site's capacity.")
    elif not units and _are_fractions(held) and (capacity[1:] >= _LEAST_TELLING_CAPACITY).all():
        notify(
            f"{name}: no stock is above 1, so all sites are taken as nearly empty. "
            "If these are shares of the capacity, head the column 'stock (fraction)'."
        )
    elif not units and (held <= HIGHEST_PERCENTAGE).all() and held.any():
        _doubt_bare_percentages(stock, capacity[1:])


def _doubt_bare_percentages(stock: Measured, capacity: FloatArray) -> None:
    """Stop at a gauge's levels that could all be per cent, and point out any other such stock."""
    highest = f"has no value above {stock.values[1:].max():g}"
    is_gauge = words_of(stock.heading) & _GAUGE_WORDS and "stock" not in words_of(stock.heading)
    if is_gauge and np.median(capacity) >= _LARGE_FOR_A_GAUGE:
        raise stock.error(
            f"{highest}, so it may be per cent of each site's capacity. "
            "Head it 'stock (%)' if it is, or 'stock' if not."
        )
    if np.median(capacity) >= _LARGE_FOR_A_STOCK:
        notify(
            f"{stock.cells.table.name}: {quoted(stock.heading)} {highest}, so all sites are taken "
            "as nearly empty. If it is per cent of the capacity, head it 'stock (%)'."
        )


def _check_capacity_unit(capacity: Measured, stock: Measured) -> None:
    """Say that a capacity with no unit is taken in the stock's, unless all would be near empty."""
    held = stock.values[1:]
    if (held > 0).any() and (held < _NEARLY_EMPTY * capacity.values[1:]).all():
        raise capacity.error(
            f"names no unit, and is far above every stock in {stock.unit}. "
            "Write its unit in the heading."
        )
    notify(
        f"{stock.cells.table.name}: took {quoted(capacity.heading)} to be in {stock.unit}, "
        "like the stock. If it is not, write its unit in the heading."
    )


def _texts(column: Measured) -> list[str]:
    """Return a column's cells as they are written, with their units."""
    grid = column.cells.table.grid
    codes = grid.codes(column.cells.rows, column.cells.columns)
    return [str(grid.values[code]) for code in codes.tolist()]


def _are_fractions(values: FloatArray) -> bool:
    """Tell whether values lie from 0 to 1, and not all at the ends."""
    values = values.round(9)
    return bool((values <= 1).all() and ((values > 0) & (values < 1)).any())


def _within_capacity(stock: Measured, capacity: FloatArray, names: Sequence[str]) -> Measured:
    """Take a customer whose stock is slightly above its capacity as full, and reject the others."""
    # A negative capacity is reported already, and is no fault of the stock.
    overfull = (stock.values > capacity) & (capacity >= 0)
    overfull[0] = False
    slightly = overfull & (stock.values <= (1 + GAUGE_ERROR) * capacity)
    stock.cells.reject(
        overfull & ~slightly,
        "is above the site's capacity. Lower the stock or raise the capacity.",
    )
    if slightly.any():
        full = listed([names[node] for node in np.flatnonzero(slightly).tolist()])
        notify(
            f"{stock.cells.table.name}: the stock of {full} is slightly above the capacity, and "
            "was taken as full. If it really holds more, raise the capacity."
        )
    return stock._replace(values=np.where(slightly, capacity, stock.values))


def _read_production(numbers: NumberColumns, stock: Measured) -> Measured | None:
    """Read the depot's production. Its stock is a limit only if the table says what renews it."""
    if "production" in numbers:
        production = numbers.read("production")
        if not np.isnan(production.values[0]):
            production.require(_AMOUNT_KINDS, ["time"], "an amount of goods")
            is_given = "stock" in numbers and not stock.cells.empty[0]
            lacks_capacity = is_given and np.isnan(stock.values[0])
            stock.cells.reject(
                (np.arange(len(stock.values)) == 0) & lacks_capacity,
                "is no amount, as the depot has no capacity. Give it one, or its stock.",
            )
            return production
    if stock.values[0] > 0:
        notify(
            f"{stock.cells.table.name}: the depot never runs out. "
            "To limit it to its stock, give it a 'production' per period."
        )
    return None
