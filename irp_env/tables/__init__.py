"""A distributor's own spreadsheets, as people save them, made into an instance."""

from .reading import read_tables
from .templates import write_templates

__all__ = ["read_tables", "write_templates"]
