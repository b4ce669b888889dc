"""Another name of `reporting.table`, for callers that have yet to import from `reporting`."""

from .reporting import Cell, Table

__all__ = ["Cell", "Table"]
