"""A first look at a column of the table of demand: what it holds, and what it is called."""

import re

from ..cells.dates import looks_like_date
from ..cells.names import loose_name
from ..cells.table import MOST_HEADINGS_SHOWN, Cells, InputTable
from ..cells.units import split_units
from ..notices import listed, quoted

_SAMPLED_ROWS = 300
_NUMBER = re.compile(r"[-+−–(]?[\d.,][\d.,'’\s]*([eE][-+]?\d+)?[-)]?")
_NUMBERED_COLUMN = re.compile(r"column (\d{1,5})")


def sample(table: InputTable, column: int) -> Cells:
    """Return some of a column's cells, from top to bottom."""
    step = max(len(table.rows) // _SAMPLED_ROWS, 1) | 1  # odd, as two kinds of row often alternate
    return Cells(table, table.rows[::step], column)


def holds_numbers(cells: Cells) -> bool:
    """Tell whether most of the different values are numbers, with or without a unit."""
    values = [str(value) for value in split_units(cells).numbers.distinct if value != ""]
    return 2 * sum(bool(_NUMBER.fullmatch(value)) for value in values) > len(values)


def holds_flags(cells: Cells) -> bool:
    """Tell whether the cells say only 1 or 0, for yes or no."""
    return set(cells.distinct) <= {"0", "1", ""}


def holds_dates(cells: Cells) -> bool:
    """Tell whether most of the different values are dates."""
    values = [value for value in cells.distinct if value != ""]
    return 2 * sum(map(looks_like_date, values)) > len(values)


def label_of(table: InputTable, column: int) -> str:
    """Return what the user calls a column in a flag: its heading, unless that is not its own."""
    heading = loose_name(table.headings[column])
    if heading and [loose_name(other) for other in table.headings].count(heading) == 1:
        return str(table.headings[column])
    return f"column {column + 1}"


def column_called(table: InputTable, label: str, flag: str) -> int:
    """Return the column that the user named in a flag."""
    wanted = loose_name(label)
    headings = [loose_name(heading) for heading in table.headings]
    if headings.count(wanted) == 1:
        return headings.index(wanted)
    numbered = _NUMBERED_COLUMN.fullmatch(wanted)
    if numbered and 1 <= int(numbered[1]) <= len(headings):
        return int(numbered[1]) - 1
    labels = [label_of(table, column) for column, heading in enumerate(headings) if heading]
    raise table.header_error(
        f"there is no column {quoted(label)}. "
        f"Give {flag} one of {listed(labels, MOST_HEADINGS_SHOWN)}."
    )
