"""The tables of readings and of deliveries, as dated events at the sites."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from ...errors import InputError
from ...utils import BoolArray, FloatArray, IntArray
from ..cells.columns import Notation
from ..cells.dates import DateOrder, read_dates
from ..cells.names import SiteNames, loose_name
from ..cells.numbers import read_numbers
from ..cells.table import Cells, InputTable
from ..cells.units import CellUnits, Quantities, in_one_unit
from ..files.opening import TableFiles
from ..goods import TableUnit
from ..measures import GOODS
from ..notices import counted, flag_with, notify, quoted
from ..sales.choices import SalesChoices
from ..sales.columns import label_of
from ..sales.layout import SalesCells
from ..sales.sheets import check_sheets
from ..sales.stray_dates import refuse_stray_dates
from ..sales.units import find_unit_column, split_sold
from ..sales.unknown_sites import leave_out_unknown
from ..sites.stores import Stores
from .amounts import read_level_unit, read_levels
from .columns import (
    DELIVERIES,
    READINGS,
    EventKind,
    columns_named_for,
    leave_out_unmade,
    locate_events,
    open_events,
    refuse_several_stores,
)
from .moments import read_day_fractions


class Events(NamedTuple):
    """The records of one table, in its order. The arrays have an entry for each.

    Attributes:
        cells: Where the table has the amounts.
        is_event: Which of those cells are the records.
        customers: Customers, numbered from 0.
        days: Day numbers.
        fractions: The share of the day that had passed, or NaN if there is no time.
        amounts: The levels, or the quantities delivered.
    """

    cells: Cells
    is_event: BoolArray
    customers: IntArray
    days: IntArray
    fractions: FloatArray
    amounts: Quantities

    @property
    def source(self) -> str:
        """How messages refer to the table."""
        return self.cells.table.name

    def keeping(self, kept: BoolArray) -> Self:
        """Return only some of the records."""
        is_event = self.is_event.copy()
        is_event[self.is_event] = kept
        return self._replace(
            is_event=is_event,
            customers=self.customers[kept],
            days=self.days[kept],
            fractions=self.fractions[kept],
            amounts=self.amounts._replace(values=self.amounts.values[kept]),
        )

    def reject(self, bad: BoolArray, reason: str) -> None:
        """Raise an error that lists the cells of the records that are `bad`, if there are any."""
        if bad.any():
            self.cells.reject(self.keeping(bad).is_event, reason)
            self.cells.table.raise_faults()


class LevelRecords(NamedTuple):
    """What the tables of readings and deliveries hold.

    Attributes:
        readings: The readings.
        deliveries: The deliveries, if there is such a table.
        are_shares: Whether the levels were written as shares of the capacity.
    """

    readings: Events
    deliveries: Events | None
    are_shares: bool

    @property
    def table_unit(self) -> TableUnit:
        """The unit of the readings, or that of the deliveries if only they name one."""
        tables = [table for table in (self.readings, self.deliveries) if table]
        first = min(tables, key=lambda table: table.amounts.unit is None)
        return TableUnit(first.source, first.amounts.unit)


class _Located(NamedTuple):
    """A table's cells, with the sites and times that broadcast with its amounts."""

    cells: SalesCells
    split: CellUnits
    nodes: IntArray
    days: IntArray
    fractions: FloatArray


class LevelReader:
    """Reads and checks the tables of readings and deliveries.

    Args:
        files: The sources of the tables.
        names: The sites' names.
        notation: How numbers and units are written.
        date_order: The order of day, month and year in ambiguous dates.
        choices: What the user has said of the tables' meaning.
    """

    def __init__(
        self,
        files: TableFiles,
        names: SiteNames,
        notation: Notation,
        date_order: DateOrder | None,
        choices: SalesChoices,
    ) -> None:
        if choices.add_up:
            raise InputError(
                "--add-up is for sales. With --levels, list each store as a site of its own, "
                "or pick one with --only COLUMN=VALUE."
            )
        self._files = files
        self._names = names
        self._notation = notation
        self._date_order = date_order
        self._choices = choices

    def read(self, stores: Stores, level_unit: str | None, *, has_deliveries: bool) -> LevelRecords:
        """Read the tables, given the sites' stores and any unit that the user named."""
        given_unit = read_level_unit(level_unit, self._notation.conversions)
        capacity = Quantities(stores.capacity.values, stores.unit)
        table = open_events(self._files, self._names, READINGS)
        # A condition may be meant for the deliveries alone, as a tank holds just one product.
        only = _conditions_on(table, self._choices.only) if has_deliveries else self._choices.only
        found = self._locate(table, READINGS, self._choices._replace(only=only))
        levels = read_levels(
            found.split, found.cells.heading, found.nodes, capacity, self._notation, given_unit
        )
        readings = self._events(found, levels.quantities)
        if not len(readings.days):
            raise InputError(f"{table.name} has no readings of a customer. Fill some in.")
        if not self._choices.keep_dates:
            _refuse_stray_dates(found, readings.is_event)

        if has_deliveries:
            return LevelRecords(readings, self._read_deliveries(found.cells), levels.are_shares)
        for column in columns_named_for(table, found.cells.other_columns, DELIVERIES)[:1]:
            flag = flag_with("--deliveries", self._files.name(READINGS.option))
            notify(
                f"{table.name}: {quoted(table.headings[column])} was not read. "
                f"If it holds the quantities delivered, add {flag}."
            )
        return LevelRecords(readings, None, levels.are_shares)

    def _read_deliveries(self, readings: SalesCells) -> Events | None:
        """Read the deliveries, which may be another column of the table of readings."""
        table = open_events(self._files, self._names, DELIVERIES)
        leave_out_unmade(table)
        if not len(table.rows):
            notify(f"{table.name} has no rows, so no delivery is known.")
            return None
        conditions = self._choices.only
        used = _conditions_on(readings.quantities.table, conditions)
        only = {label: values for label, values in conditions.items() if label not in used}
        only |= _conditions_on(table, conditions)
        found = self._locate(table, DELIVERIES, SalesChoices(only=only))
        cells = found.cells
        is_same_table = table.name == readings.quantities.table.name
        if is_same_table and np.isin(cells.quantities.columns, readings.quantities.columns).any():
            raise InputError(
                f"{table.name} would give the same cells as levels and as deliveries. Put them in "
                "columns headed 'level' and 'delivered', or on sheets 'levels' and 'deliveries'."
            )

        numbers = read_numbers(found.split.numbers, self._notation.decimal)
        amounts = in_one_unit(
            found.split,
            np.where(numbers == 0, np.nan, numbers),
            heading=cells.heading,
            conversions=self._notation.conversions,
        )
        cells.quantities.reject(numbers < 0, "is negative. Correct it, or remove the delivery.")
        if cells.quantities.rows.ndim == 1 and not is_same_table and cells.quantities.empty.any():
            row = cells.quantities.rows[cells.quantities.empty][0]
            notify(f"{table.grid.place(row)}: left out this and any other row with no quantity.")
        events = self._events(found, amounts)
        return events if self._choices.repeats == "keep" else _without_copies(events)

    def _locate(self, table: InputTable, kind: EventKind, choices: SalesChoices) -> _Located:
        """Find a table's cells, and read all but the amounts."""
        conversions = self._notation.conversions
        cells, time_column = locate_events(table, self._names, kind, choices, self._notation)
        nodes = self._names.nodes(cells.sites)
        days = read_dates(cells.dates, self._date_order)
        fractions = read_day_fractions(cells.dates, time_column)
        unit_column = find_unit_column(cells, conversions)
        split = split_sold(cells, self._names, unit_column, conversions)

        explained = (*cells.selected_columns, time_column, unit_column)
        labels = [column for column in cells.other_columns if column not in explained]
        if labels:
            times = np.unique(days + np.nan_to_num(fractions), return_inverse=True)[1]
            sites = cells.by_row(cells.sites.value_index)
            refuse_several_stores(cells, labels, sites, cells.by_row(times))
        return _Located(cells, split, nodes, days, fractions)

    def _events(self, found: _Located, amounts: Quantities) -> Events:
        """Report a table's faults, and return its customers' records."""
        cells = found.cells
        table = cells.quantities.table
        if amounts.unit is not None and amounts.unit.kind not in (*GOODS, "money"):
            raise InputError(f"{table.name} counts in {amounts.unit}. Give amounts of goods.")
        is_filled = ~cells.quantities.empty
        ignored = self._choices.ignore_site
        leave_out_unknown(cells.sites, found.nodes, found.days, is_filled, self._names, ignored)
        table.raise_faults()
        if (is_filled & (found.nodes == 0)).any():
            notify(f"{table.name}: left out the depot's own records.")

        is_event = ~np.isnan(amounts.values) & (found.nodes > 0)
        nodes = np.broadcast_to(found.nodes, is_event.shape)[is_event]
        days = np.broadcast_to(found.days, is_event.shape)[is_event]
        fractions = np.broadcast_to(found.fractions, is_event.shape)[is_event]
        values = amounts.values[is_event]
        check_sheets(table.grid, cells.quantities.rows[is_event], days, nodes, values)
        amounts = amounts._replace(values=values)
        return Events(cells.quantities, is_event, nodes - 1, days, fractions, amounts)


def _conditions_on(table: InputTable, only: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Return those conditions of `--only` whose column a table has."""
    labels = {loose_name(label_of(table, column)) for column in range(len(table.headings))}
    return {label: values for label, values in only.items() if loose_name(label) in labels}


def _without_copies(deliveries: Events) -> Events:
    """Count a delivery once if it is there again, as when exports overlap."""
    times = deliveries.days + np.nan_to_num(deliveries.fractions)
    keys = np.column_stack([deliveries.customers, times, deliveries.amounts.values])
    is_first = np.zeros(len(keys), bool)
    is_first[np.unique(keys, axis=0, return_index=True)[1]] = True
    if not is_first.all():
        rows = deliveries.cells.rows[deliveries.is_event][~is_first]
        notify(
            f"{deliveries.cells.table.grid.place(rows[0])}: left out "
            f"{counted(len(rows), 'row')} with the same site, time and quantity as an earlier one. "
            "If they are separate deliveries, add --repeats keep."
        )
    return deliveries.keeping(is_first)


def _refuse_stray_dates(found: _Located, is_event: BoolArray) -> None:
    """Look for mistyped dates among those that have a reading."""
    if is_event.ndim == 2:
        sites_axis = 1 if found.days.ndim == 2 else 0
        is_event = np.reshape(is_event.any(axis=sites_axis), found.days.shape)
    refuse_stray_dates(found.cells.dates, found.days, is_event)
