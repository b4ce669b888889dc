"""Finding and reading columns whose headings may hold a unit, such as `capacity_m3`."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...utils import FloatArray
from ..files.grid import Value
from ..measures import Conversions, Kind, Unit
from ..notices import quoted
from .headings import Headings, fields_in, heading_key, split_heading
from .numbers import DecimalMark, read_columns
from .table import Cells, InputTable
from .unit_labels import with_unit_column
from .units import CellUnits, Quantities, in_one_unit, split_units


class Notation(NamedTuple):
    """What the user has said about how numbers and units are written.

    Attributes:
        decimal: The decimal mark of ambiguous numbers.
        conversions: How units convert.
    """

    decimal: DecimalMark | None
    conversions: Conversions


class Measured(NamedTuple):
    """A column's numbers, with the units that it names.

    Attributes:
        values: (rows,) The numbers, with NaN for blank cells.
        unit: Their unit, if one is named.
        per: What the heading says that they are for, such as a litre and a year.
        cells: (rows,) Where they stand.
        heading: The column's heading.
    """

    values: FloatArray
    unit: Unit | None
    per: tuple[Unit, ...]
    cells: Cells
    heading: Value

    @property
    def quantities(self) -> Quantities:
        """The numbers and their unit."""
        return Quantities(self.values, self.unit)

    def error(self, message: str) -> InputError:
        """Make an error that starts with the column's heading."""
        return self.cells.table.header_error(f"{quoted(self.heading)} {message}")

    def require(self, kinds: Collection[Kind], per_kinds: Collection[Kind], meaning: str) -> None:
        """Refuse a column whose units cannot be those of its `meaning`."""
        if self.unit is not None and self.unit.kind not in kinds:
            raise self.error(f"is in {self.unit}, but must be {meaning}. Convert it.")
        for unit in self.per:
            if unit.kind not in per_kinds:
                raise self.error(f"counts by {unit}, but must be {meaning}. Convert it.")


class NumberColumns:
    """Some of a table's columns of numbers, each of which helps to settle the decimal mark.

    Args:
        table: The table.
        columns: The column of each field.
        notation: How numbers and units are written.
        amounts: The fields that a column `unit` speaks of, unless their headings name a unit.
        blank_words: Words in lower case that stand for an empty cell.
    """

    def __init__(
        self,
        table: InputTable,
        columns: Mapping[str, int],
        notation: Notation,
        *,
        amounts: Collection[str] = (),
        blank_words: Collection[str] = (),
    ) -> None:
        self._conversions = notation.conversions
        self._headings = {field: table.headings[column] for field, column in columns.items()}
        self._split: dict[str, CellUnits] = {
            field: split_units(blanked(table.column(column), blank_words), notation.conversions)
            for field, column in columns.items()
        }
        for field in amounts:
            self._split[field] = with_unit_column(
                self._split[field], field, self._headings[field], notation.conversions
            )
        cells = {field: split.numbers for field, split in self._split.items()}
        self._numbers = read_columns(cells, notation.decimal)

    def __contains__(self, field: str) -> bool:
        return field in self._split

    def read(
        self, field: str, *, whole: Quantities | None = None, signed: bool = False
    ) -> Measured:
        """Return a column in one unit, as `read_quantities` does. If `signed`, of any sign."""
        split = self._split[field]
        heading = self._headings[field]
        numbers = self._numbers[field]
        if not signed:
            split.numbers.reject(numbers < 0, "is negative. Correct it.")
        values, unit = in_one_unit(
            split, numbers, heading=heading, conversions=self._conversions, whole=whole
        )
        per = split_heading(heading, self._conversions).per
        return Measured(values, unit, per, split.numbers, heading)

    def units(self, field: str) -> list[Unit]:
        """Return every unit that a column's heading and cells name."""
        in_heading = split_heading(self._headings[field], self._conversions).unit
        return [unit for unit in (in_heading, *self._split[field].units) if unit is not None]


def blanked(cells: Cells, words: Collection[str]) -> Cells:
    """Return cells in which some words, given in lower case, count as empty."""
    return cells.with_values(
        ["" if str(value).casefold() in words else value for value in cells.distinct]
    )


def fields_with_units_in(row: Sequence[Value], headings: Headings) -> set[str]:
    """Return the fields for which a row has a heading, with a unit or without."""
    return fields_in([*row, *(split_heading(cell).key for cell in set(row))], headings)


def find_columns_with_units(
    table: InputTable, headings: Headings, measured: Collection[str], conversions: Conversions
) -> dict[str, int]:
    """Return the column of each field. A `measured` one's heading may have a unit as a word."""
    found = table.find_columns(headings)
    keys = [split_heading(heading, conversions).key for heading in table.headings]
    for field in headings:
        if field in found or field not in measured:
            continue
        accepted = {heading_key(field), *headings[field]}
        columns = [
            column
            for column, key in enumerate(keys)
            if key in accepted and column not in found.values()
        ]
        if columns:
            found[field] = table.only_column(field, columns)
    return found


def other_columns(table: InputTable, taken: Collection[int]) -> list[int]:
    """Return the columns that have a heading and are not `taken`."""
    return [
        column
        for column, heading in enumerate(table.headings)
        if heading != "" and column not in taken
    ]
