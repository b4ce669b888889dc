"""The table of road distances, by name: a matrix, or a row for each pair of sites."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..utils import FloatArray
from .cells.headings import fields_in
from .cells.names import UNKNOWN, SiteNames
from .cells.numbers import DecimalMark, read_numbers
from .cells.table import Cells, InputTable
from .files.grid import Value
from .notices import counted, listed, notify, quoted

_HEADINGS = {
    "from": ("origin", "source", "start", "fromname", "fromsite"),
    "to": ("destination", "target", "end", "toname", "tosite"),
    "distance": ("km", "kilometres", "kilometers", "miles", "length", "distancekm"),
}
# Above the 2 of a row of data, which names two sites, so that the missing heading is reported.
_SCORE_OF_TWO_HEADINGS = 2.5
_COLUMNS_TRIED_AS_NAMES = 10
_MOST_PAIRS_SHOWN = 5


class _DistanceCells(NamedTuple):
    """Where a table holds each part of its trips, in shapes that broadcast together."""

    origins: Cells
    destinations: Cells
    lengths: Cells


def score_distances_header(row: Sequence[Value], names: SiteNames) -> float:
    """Score a row as the header of a list of pairs, or of a matrix."""
    fields = len(fields_in(row, _HEADINGS))
    if fields == len(_HEADINGS):
        return np.inf
    if fields == 2:
        return _SCORE_OF_TWO_HEADINGS
    sites = names.count_in(row)
    return sites if sites > 1 else fields / 10


def read_distances(table: InputTable, names: SiteNames, decimal: DecimalMark | None) -> FloatArray:
    """Read the (nodes, nodes) distances, from row to column. One given one way holds both ways."""
    cells = _locate_matrix(table, names) if _is_matrix(table, names) else _locate_pairs(table)
    matrix = _given_distances(cells, names, decimal)
    if np.isnan(matrix).any():  # otherwise a name that is not needed does no harm
        for sites in (cells.origins, cells.destinations):
            names.reject_unknown(sites, names.nodes(sites) == UNKNOWN)
    table.raise_faults()

    named = cells.origins.distinct + cells.destinations.distinct
    unneeded = sorted({str(name) for name in named if names.is_unknown(name)})
    if unneeded:
        notify(f"{table.name}: left out {listed(unneeded)}, not among the sites.")
    return _fill_from_way_back(table.name, matrix, names)


def _is_matrix(table: InputTable, names: SiteNames) -> bool:
    """Tell whether the header names sites."""
    return names.count_in(table.headings) > 1


def _locate_pairs(table: InputTable) -> _DistanceCells:
    """Find the cells of a table with a row for each pair."""
    columns = table.find_columns(_HEADINGS, required=_HEADINGS)
    table.require_rows()
    return _DistanceCells(
        origins=table.column(columns["from"]),
        destinations=table.column(columns["to"]),
        lengths=table.column(columns["distance"]),
    )


def _locate_matrix(table: InputTable, names: SiteNames) -> _DistanceCells:
    """Find the cells of a matrix, with origins down its side and destinations along its top."""
    table.require_rows()
    first_columns = range(min(len(table.headings), _COLUMNS_TRIED_AS_NAMES))
    side = max(first_columns, key=lambda column: names.count_in(table.column(column).distinct))
    if not names.is_unknown(table.headings[side]):
        raise table.header_error(
            "a matrix needs the sites' names down its side too, under an empty corner. Add them."
        )

    columns = np.flatnonzero([heading != "" for heading in table.headings])
    columns = columns[columns != side]
    if names.count_in(table.headings) == len(
        names
    ):  # so the other columns are not misspelled sites
        columns = columns[names.nodes(table.header_cells(columns)) != UNKNOWN]
    return _DistanceCells(table.block(side), table.header_cells(columns), table.block(columns))


def _given_distances(
    cells: _DistanceCells, names: SiteNames, decimal: DecimalMark | None
) -> FloatArray:
    """Put the distances into a matrix, with NaN for those that are not given."""
    lengths = read_numbers(cells.lengths, decimal)
    cells.lengths.reject(lengths < 0, "is negative. Correct it.")
    starts, ends = np.broadcast_arrays(names.nodes(cells.origins), names.nodes(cells.destinations))
    given = (starts != UNKNOWN) & (ends != UNKNOWN) & (starts != ends) & ~np.isnan(lengths)

    matrix = np.full((len(names), len(names)), np.nan)
    np.fill_diagonal(matrix, 0.0)
    matrix[starts[given], ends[given]] = lengths[given]
    overwritten = given & (matrix[starts, ends] != lengths)
    cells.lengths.reject(overwritten, "differs from a later distance for the trip. Keep one.")
    return matrix


def _fill_from_way_back(source: str, matrix: FloatArray, names: SiteNames) -> FloatArray:
    """Fill each gap with the distance the other way, which must be given."""
    absent = np.isnan(matrix)
    unlinked = np.argwhere(np.triu(absent & absent.T))
    if len(unlinked):
        examples = "; ".join(
            f"{quoted(names.names[start])} and {quoted(names.names[end])}"
            for start, end in unlinked[:_MOST_PAIRS_SHOWN]
        )
        raise InputError(
            f"{source} lacks the distance for {counted(len(unlinked), 'pair')}, "
            f"such as {examples}. Add it."
        )
    if absent.any():
        one_way = counted(int(absent.sum()), "distance")
        notify(f"{source}: took {one_way} given one way only to hold both ways.")
    return np.where(absent, matrix.T, matrix)
