"""A distributor's own spreadsheets, as people save them, made into an instance."""

from .reading import read_tables
from .templates import write_templates
from .writing import check_table_path, from_inert, inert, write_table

__all__ = [
    "check_table_path",
    "from_inert",
    "inert",
    "read_tables",
    "write_table",
    "write_templates",
]
