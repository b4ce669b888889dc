"""A distributor's own spreadsheets, as people save them, made into an instance.

`reading.read_tables` leads through three layers. `files` turns each source into a grid of values.
`cells` finds the grid's header and reads its cells as names, numbers, dates and times. `sites`,
`sales`, `levels`, `distances` and `fleet` say what each table means.

Then `goods`, `prices` and `travel` bring them to one set of the units in `measures`, `horizon` and
`delivery_days` lay out the calendar, and `assembly` makes the instance.
"""

from .cells.numbers import DecimalMark
from .columns import SavedTable
from .reading import read_tables
from .templates import write_templates
from .writing import check_table_path, from_inert, inert, set_cell, table_workbook, write_table

__all__ = [
    "DecimalMark",
    "SavedTable",
    "check_table_path",
    "from_inert",
    "inert",
    "read_tables",
    "set_cell",
    "table_workbook",
    "write_table",
    "write_templates",
]
