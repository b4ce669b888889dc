"""A table of road distances or travel times: a matrix by name, or a row for each pair of sites."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..utils import BoolArray, FloatArray
from .cells.columns import blanked, with_unit_column
from .cells.headings import fields_in, heading_key, split_heading
from .cells.names import UNKNOWN, SiteNames
from .cells.numbers import DecimalMark, read_numbers
from .cells.table import Cells, InputTable
from .cells.times import is_duration, read_durations, time_unit
from .cells.unit_labels import move_units_to_header
from .cells.units import Quantities, in_one_unit, split_units, tidy
from .files.grid import Value
from .measures import KNOWN_CONVERSIONS, MINUTES, Unit
from .notices import counted, listed, notify, quoted

Measure = Literal["distance", "time"]

_ENDS = {
    "from": ("origin", "source", "start", "fromname", "fromsite"),
    "to": ("destination", "target", "end", "toname", "tosite"),
}
_MEASURE_KEYS = {
    "distance": (
        *("distance", "length", "dist", "roaddistance"),
        *("drivingdistance", "mileage", "road"),
    ),
    "time": (
        *("time", "traveltime", "drivingtime", "drivetime", "duration"),
        *("travel", "driving", "drive"),
    ),
}
_PAIR_FIELDS = 3
_NO_TRIP = ("x", "×", "n/a", "na", "nan")  # as people and programs mark the diagonal
_LONE_LETTER = re.compile(r"(?<![(\[])\b\w\b")
# Above the 2 of a row of data, which names two sites, so that the missing heading is reported.
_SCORE_OF_TWO_HEADINGS = 2.5
_COLUMNS_TRIED_AS_NAMES = 10
_MOST_PAIRS_SHOWN = 5
_SITES_COMPARED = 200
# Two sites are not in one place if their distances to others differ by this share of a usual one.
_APART = 0.1


class RoadTable(NamedTuple):
    """What a table of distances or travel times gives.

    Attributes:
        source: How messages refer to the table.
        matrix: (nodes, nodes) From row to column.
        unit: The unit that the table names.
    """

    source: str
    matrix: FloatArray
    unit: Unit | None


class _DistanceCells(NamedTuple):
    """Where a table holds each part of its trips, in shapes that broadcast together."""

    origins: Cells
    destinations: Cells
    lengths: Cells
    heading: Value


def score_distances_header(row: Sequence[Value], names: SiteNames) -> float:
    """Score a row as the header of a list of pairs, or of a matrix."""
    ends = len(fields_in(row, _ENDS))
    # Only beside the heading of an end, since a site may be called Miles.
    fields = ends + (ends > 0 and any(map(_measure_of, set(row))))
    if fields == _PAIR_FIELDS:
        return np.inf
    if fields == 2:
        return _SCORE_OF_TWO_HEADINGS
    sites = names.count_in(row)
    return sites if sites > 1 else fields / 10


def read_roads(
    table: InputTable,
    names: SiteNames,
    decimal: DecimalMark | None,
    measure: Measure,
    *,
    has_times: bool = True,
) -> RoadTable:
    """Read a table of distances or of travel times. A value given one way holds both ways.

    Args:
        table: The table.
        names: The sites.
        decimal: The decimal mark of ambiguous numbers.
        measure: What is wanted. Times will do for distances, but not the other way round.
        has_times: Whether the user gave travel times. If not, a column of them is pointed out.

    Returns:
        What the table gives.
    """
    if _is_matrix(table, names):
        cells = _locate_matrix(table, names)
    else:
        cells = _locate_pairs(table, measure, has_times)
    lengths, unit = _read_lengths(table, cells, decimal, measure)
    matrix = _as_matrix(cells, lengths, names, measure)
    if np.isnan(matrix).any():  # otherwise a name that is not needed does no harm
        for sites in (cells.origins, cells.destinations):
            names.reject_unknown(sites, names.nodes(sites) == UNKNOWN)
    table.raise_faults()

    named = cells.origins.distinct + cells.destinations.distinct
    unneeded = sorted({str(name) for name in named if names.is_unknown(name)})
    if unneeded:
        notify(f"{table.name}: left out {listed(unneeded)}, not among the sites.")
    matrix = _fill_from_way_back(
        table.name, _without_filler_zeros(table.name, matrix), names, measure
    )
    _refuse_free_trips(table.name, matrix, names, measure)
    return RoadTable(table.name, matrix, unit)


def _measure_of(heading: Value) -> Measure | None:
    """Tell what a column holds, by its heading's unit or else by its words."""
    parts = split_heading(heading)
    measures: tuple[Measure, ...] = ("distance", "time")
    by_words = next((each for each in measures if parts.key in _MEASURE_KEYS[each]), None)
    if parts.key and by_words is None:
        return None
    if parts.unit is None or (parts.unit.symbol == "m" and by_words):
        return by_words
    return next((each for each in measures if parts.unit.kind == each), by_words)


def _is_matrix(table: InputTable, names: SiteNames) -> bool:
    """Tell whether the header names sites."""
    return names.count_in(table.headings) > 1


def _locate_pairs(table: InputTable, measure: Measure, has_times: bool) -> _DistanceCells:
    """Find the cells of a table with a row for each pair."""
    move_units_to_header(table, KNOWN_CONVERSIONS)
    columns = table.find_columns(_ENDS, required=_ENDS)
    measures = [_measure_of(heading) for heading in table.headings]
    times = [column for column, each in enumerate(measures) if each == "time"]
    wanted = [column for column, each in enumerate(measures) if each == measure]
    if not (wanted or times):
        name = "minutes" if measure == "time" else measure
        raise table.missing_columns_error([name], taken=columns.values())
    if wanted and times and not has_times:
        notify(
            f"{table.name}: left out {quoted(table.headings[times[0]])}. "
            "For its times, give this file as --travel-times too."
        )
    own = [column for column in wanted if heading_key(table.headings[column]) == measure]
    column = table.only_column(measure, own or wanted or times)
    heading = table.headings[column]
    if not wanted and split_heading(heading).unit is None:
        heading = f"time ({_unit_in_title(table) or MINUTES})"
    table.require_rows()
    return _DistanceCells(
        origins=table.column(columns["from"]),
        destinations=table.column(columns["to"]),
        lengths=table.column(column),
        heading=heading,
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
    if names.count_in(table.headings) == len(names):  # so the others are not misspelled sites
        columns = columns[names.nodes(table.header_cells(columns)) != UNKNOWN]
    return _DistanceCells(
        origins=table.block(side),
        destinations=table.header_cells(columns),
        lengths=table.block(columns),
        heading=str(_road_unit(table.headings[side]) or ""),
    )


def _road_unit(heading: Value) -> Unit | None:
    """Return the unit of distance or time that a matrix's corner or a title names."""
    unit = split_heading(heading).unit
    return unit if unit is not None and unit.kind in _MEASURE_KEYS else None


def _unit_in_title(table: InputTable) -> Unit | None:
    """Return the unit that the rows above the header name, as in "Distances in miles"."""
    texts = [str(cell) for row in range(table.header_row) for cell in table.grid.row(row)]
    units = {_road_unit(_LONE_LETTER.sub("", text)) for text in texts} - {None}
    return units.pop() if len(units) == 1 else None


def _read_lengths(
    table: InputTable, cells: _DistanceCells, decimal: DecimalMark | None, measure: Measure
) -> Quantities:
    """Read the values in the unit that the heading, the title or most of the cells name."""
    heading = cells.heading
    if split_heading(heading).unit is None:
        heading = str(_unit_in_title(table) or heading)
    named = split_heading(heading).unit
    lengths = blanked(cells.lengths, _NO_TRIP)
    # Where a table has distances and times, a column of units speaks of only one of them.
    has_both = set(_MEASURE_KEYS) <= set(map(_measure_of, table.headings))
    kinds: list[Measure] = [measure] if has_both else ["distance", "time"]
    split = with_unit_column(split_units(lengths), measure, heading, KNOWN_CONVERSIONS, kinds)
    unit = named or next(iter(split.units), None)
    is_time = unit is not None and unit.kind == "time"
    if (
        is_time
        or (measure == "time" and time_unit(unit))
        or any(map(is_duration, lengths.distinct))
    ):
        if named is None and split.units and not split_units(lengths).units:
            heading = _only_unit(table, split.units)
        minutes, unit = read_durations(lengths, heading, decimal)
        kept = time_unit(named) or unit
        return Quantities(tidy(minutes / kept.size) if kept else minutes, kept)

    values, unit = in_one_unit(split, read_numbers(split.numbers, decimal), heading=heading)
    if unit is not None and unit.kind != measure:
        raise table.header_error(f"the values are in {unit}, which is no {measure}. Convert them.")
    lengths.reject(values < 0, "is negative. Correct it.")
    return Quantities(values, unit)


def _only_unit(table: InputTable, units: Sequence[Unit]) -> str:
    """Return the name of the unit in a column of the times' units, and refuse several."""
    if len(units) > 1:
        raise table.header_error(f"the times are in {listed(units)}. Give them all in minutes.")
    return str(units[0])


def _as_matrix(
    cells: _DistanceCells, lengths: FloatArray, names: SiteNames, measure: Measure
) -> FloatArray:
    """Put the values into a matrix, with NaN for those that are not given."""
    starts, ends = np.broadcast_arrays(names.nodes(cells.origins), names.nodes(cells.destinations))
    given = (starts != UNKNOWN) & (ends != UNKNOWN) & (starts != ends) & ~np.isnan(lengths)

    matrix = np.full((len(names), len(names)), np.nan)
    np.fill_diagonal(matrix, 0.0)
    matrix[starts[given], ends[given]] = lengths[given]
    overwritten = given & (matrix[starts, ends] != lengths)
    cells.lengths.reject(overwritten, f"differs from a later {measure} for the trip. Keep one.")
    return matrix


def _without_filler_zeros(source: str, matrix: FloatArray) -> FloatArray:
    """Make a gap of each zero whose way back is not zero, as in the empty half of a matrix."""
    fillers = (matrix == 0) & (matrix.T > 0)
    if not fillers.any():
        return matrix
    if len(matrix) > 2 and fillers[1:, 0].all() and not fillers[:, 1:].any():
        notify(f"{source}: every way back to the depot is 0, so it is free and takes no time.")
        return matrix
    notify(f"{source}: took {counted(int(fillers.sum()), 'zero')} as not filled in.")
    return np.where(fillers, np.nan, matrix)


def _fill_from_way_back(
    source: str, matrix: FloatArray, names: SiteNames, measure: Measure
) -> FloatArray:
    """Fill each gap with the value the other way, which must be given."""
    absent = np.isnan(matrix)
    if (absent & absent.T).any():
        raise InputError(
            f"{source} lacks the {measure} for {_some_pairs(absent & absent.T, names)}. Add it."
        )
    if absent.any():
        one_way = counted(int(absent.sum()), measure)
        notify(f"{source}: took {one_way} given one way only to hold both ways.")
    return np.where(absent, matrix.T, matrix)


def _refuse_free_trips(source: str, matrix: FloatArray, names: SiteNames, measure: Measure) -> None:
    """Refuse a zero both ways between two sites that the other values show to lie apart."""
    free = np.triu((matrix == 0) & (matrix.T == 0), k=1)
    if not free.any() or not matrix.any():
        return
    to_others = matrix[:, :_SITES_COMPARED]
    # In a table of whole numbers, neighbours may differ by 1 from rounding alone.
    rounding = 0.0 if (to_others % 1).any() else 1.0
    limit = max(_APART * np.median(matrix[matrix > 0]), rounding)
    for start in np.flatnonzero(free.any(axis=1)):
        ends = np.flatnonzero(free[start])
        differences = np.abs(to_others[ends] - to_others[start])
        free[start, ends] = np.quantile(differences, 0.75, axis=1) > limit
    if free.any():
        raise InputError(
            f"{source} has a {measure} of 0 for {_some_pairs(free, names)}, though their other "
            f"{measure}s differ. Fill it in, or write 0.01 if they really are in one place."
        )


def _some_pairs(pairs: BoolArray, names: SiteNames) -> str:
    """Count the pairs above a matrix's diagonal, and name the first."""
    ends = np.argwhere(np.triu(pairs))
    examples = "; ".join(
        f"{quoted(names.names[start])} and {quoted(names.names[end])}"
        for start, end in ends[:_MOST_PAIRS_SHOWN]
    )
    return f"{counted(len(ends), 'pair')}, such as {examples}"
