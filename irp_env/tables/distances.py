"""The table of road distances, by name: a matrix, or a row for each pair."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..utils import FloatArray
from .grid import Value
from .names import UNKNOWN, Names
from .notices import counted, listed, notify, quoted
from .numbers import DecimalMark, read_numbers
from .table import Cells, Table, fields_in

HEADINGS = {
    "from": ("origin", "source", "start", "fromname", "fromsite"),
    "to": ("destination", "target", "end", "toname", "tosite"),
    "distance": ("km", "kilometres", "kilometers", "miles", "length", "distancekm"),
}


def score_header(row: Sequence[Value], names: Names) -> float:
    fields = len(fields_in(row, HEADINGS))
    if fields == len(HEADINGS):
        return np.inf
    return 2.5 if fields == 2 else sites if (sites := names.count_in(row)) > 1 else fields / 10


def read_distances(table: Table, names: Names, decimal: DecimalMark | None) -> FloatArray:
    """(nodes, nodes) From row to column. A distance given one way only holds both ways."""
    origins, destinations, cells = _locate(table, names)
    lengths = read_numbers({"": cells}, decimal)[""]
    cells.reject(lengths < 0, "is negative. Correct it.")
    starts, ends = np.broadcast_arrays(names.nodes(origins), names.nodes(destinations))
    given = (starts != UNKNOWN) & (ends != UNKNOWN) & (starts != ends) & ~np.isnan(lengths)
    matrix = np.where(np.eye(len(names)), 0.0, np.nan)
    matrix[starts[given], ends[given]] = lengths[given]
    cells.reject(
        given & (matrix[starts, ends] != lengths),
        "differs from a later distance for the trip. Keep one.",
    )
    absent = np.isnan(matrix)
    if absent.any():  # otherwise a name that is not needed does no harm
        for sites in (origins, destinations):
            names.reject_unknown(sites, names.nodes(sites) == UNKNOWN)
    table.check()
    if spare := sorted(
        {
            str(name)
            for name in origins.distinct + destinations.distinct
            if names.node(name) == UNKNOWN
        }
    ):
        notify(f"{table.name}: left out {listed(spare)}, not among the sites.")
    if len(pairs := np.argwhere(np.triu(absent & absent.T))):
        some = "; ".join(
            f"{quoted(names.names[start])} and {quoted(names.names[end])}"
            for start, end in pairs[:5]
        )
        raise InputError(
            f"{table.name} lacks the distance for {counted(len(pairs), 'pair')}, such as {some}. Add it."
        )
    if absent.any():
        notify(
            f"{table.name}: took {counted(int(absent.sum()), 'distance')} given one way only to hold both ways."
        )
    return np.where(absent, matrix.T, matrix)


def _locate(table: Table, names: Names) -> tuple[Cells, Cells, Cells]:
    """The cells of the origins, the destinations and the distances, in shapes that broadcast together."""
    if names.count_in(table.headings) < 2:
        origin, destination, distance = table.find(HEADINGS, required=HEADINGS).values()
        table.require_rows()
        return table.column(origin), table.column(destination), table.column(distance)
    table.require_rows()
    side = max(
        range(len(table.headings[:10])),
        key=lambda column: names.count_in(table.column(column).distinct),
    )
    if names.node(table.headings[side]) != UNKNOWN:
        raise table.header_error(
            "a matrix needs the sites' names down its side too, under an empty corner. Add them."
        )
    columns = np.flatnonzero(
        [heading != "" and column != side for column, heading in enumerate(table.headings)]
    )
    destinations = Cells(table, table.header, columns)
    if names.count_in(table.headings) == len(names):
        columns = columns[names.nodes(destinations) != UNKNOWN]
    rows = table.rows[:, None]
    return (
        Cells(table, rows, side),
        Cells(table, table.header, columns),
        Cells(table, rows, columns),
    )
