"""Grids from pandas data frames, read without importing pandas."""

from typing import Any

import numpy as np

from .grid import EMPTY_CODE, MAX_CELLS, Grid, as_value, new_codebook, too_large


def is_frame(source: object) -> bool:
    """Tell whether something behaves like a pandas data frame."""
    return hasattr(source, "iloc") and hasattr(source, "columns")


def read_frame(name: str, frame: Any) -> Grid:
    """Make a grid whose first row holds the frame's headings, as in a spreadsheet."""
    if frame.size > MAX_CELLS:
        raise too_large(name)
    columns = [*_index_columns(frame.index), *frame.items()]
    codebook = new_codebook()
    codes = np.zeros((len(frame) + 1, len(columns)), np.int32)
    for position, (heading, column) in enumerate(columns):
        if isinstance(heading, tuple):  # of several levels, as a pivot table has
            heading = heading[-1]
        codes[0, position] = codebook[as_value(heading)]

        try:
            which, distinct = column.factorize()
        except TypeError:  # cells that hold lists
            which, distinct = column.map(str).factorize()
        distinct_codes = [codebook[as_value(value)] for value in distinct]
        # pandas numbers a missing value -1, which picks the last code.
        codes[1:, position] = np.array([*distinct_codes, EMPTY_CODE])[which]
    return Grid(name, codebook, codes.ravel(), np.full(len(codes), len(columns)))


def _index_columns(index: Any) -> list[tuple[Any, Any]]:
    """Return each level of an index with its name, unless the index is only row numbers."""
    if not any(index.names) and index.dtype.kind in "iu":
        return []
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    return [(level.name, level) for level in levels]
