"""Showing a comparison: tables, pictures and the report.

`pictures` and `report` import Matplotlib, so they are imported only by those who draw.
"""

from .table import Cell, Table

__all__ = ["Cell", "Table"]
