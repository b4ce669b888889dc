"""Where the sites are, and whether any has been put in the wrong place."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry import EARTH_RADIUS_KM
from ...utils import BoolArray, FloatArray
from ..cells.columns import NumberColumns
from ..cells.numbers import read_degrees, require_filled
from ..cells.table import Cells, InputTable
from ..files.grid import Value
from ..measures import KILOMETRES, Unit, unit_named
from ..notices import listed, notify, quoted

HEADINGS = {
    "x": ("easting",),
    "y": ("northing",),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
}
PLANE = ("x", "y")

_GLOBE = ("lat", "lon")
_DEGREE_LIMITS = {"lon": 180, "lat": 90}
_COMPASS_DEGREES = re.compile(  # 52.36 N, or 52°21'19.8"N
    r"(?P<degrees>\d{1,3}(?:[.,]\d+)?) ?°? ?(?:(?P<minutes>[0-5]?\d(?:[.,]\d+)?) ?['′’] ?)?"
    r"(?:(?P<seconds>[0-5]?\d(?:[.,]\d+)?) ?(?:[\"″”]|'') ?)?(?P<side>[NSEW])"
)
_SIDES = {"lat": "NS", "lon": "EW"}
_FEW_CUSTOMERS = 3
# A site is far from the others if it is so many times further from the centre than most are.
_FAR_ON_THE_GLOBE = 8
_FAR_IN_A_PLANE = 20
_LEAST_FAR_KM = 100
_NEAREST_LAND_TO_ZERO_KM = 500
_UNLOCATED = "0° N, 0° E is in the sea. Give its coordinates, or a table of --distances."


class Places(NamedTuple):
    """The sites' coordinates.

    Attributes:
        coordinates: (nodes, 2) (x, y) or (longitude, latitude), or empty.
        geographic: Whether they are degrees.
        unit: That of the distances between them, if it is known.
        cells: (nodes,) Where the first of each pair stands.
    """

    coordinates: FloatArray
    geographic: bool = False
    unit: Unit | None = None
    cells: Cells | None = None


_NOWHERE = Places(np.empty(0))


def choose_coordinates(
    table: InputTable, columns: Mapping[str, int], has_roads: bool
) -> tuple[str, ...]:
    """Return the pair of fields that place the sites. With a table of roads, there may be none."""

    def is_complete(pair: tuple[str, str]) -> bool:
        """Tell whether every site has both coordinates."""
        return not any(table.column(columns[field]).empty.any() for field in pair)

    pairs = [pair for pair in (_GLOBE, PLANE) if set(pair) <= set(columns)]
    if has_roads:  # coordinates are then only for the map, and gaps are no fault
        complete = list(filter(is_complete, pairs))
        if pairs and not complete:
            _report_gaps(table, columns, pairs[0])
        pairs = complete
    elif not pairs:
        intended = PLANE if "x" in columns or "y" in columns else _GLOBE
        absent = [field for field in intended if field not in columns]
        remedy = "Give lat and lon, or x and y, or a table of --distances."
        raise table.missing_columns_error(absent, remedy, taken=columns.values())

    if len(pairs) > 1:
        notify(f"{table.name} has lat and lon as well as x and y. Used lat and lon.")
    return pairs[0] if pairs else ()


def _report_gaps(table: InputTable, columns: Mapping[str, int], pair: Sequence[str]) -> None:
    """Name the sites without coordinates, if others have them."""
    lacking = table.block(np.array([columns[field] for field in pair])).empty.any(axis=1)
    if not lacking.all():
        names = table.column(columns["name"]).map(str, object)[lacking]
        notify(
            f"{table.name} has no coordinates for {listed(list(names))}, so the map is drawn from "
            "the roads alone."
        )


def read_places(table: InputTable, columns: Mapping[str, int], numbers: NumberColumns) -> Places:
    """Read the coordinates, if the table has any."""
    if "x" in columns:
        return _read_plane(numbers)
    if "lat" not in columns:
        return _NOWHERE

    longitude_and_latitude = []
    for field, limit in _DEGREE_LIMITS.items():
        cells = table.column(columns[field])
        require_filled(cells)
        signed = [_signed_degrees(value, _SIDES[field]) for value in cells.distinct]
        degrees = read_degrees(cells.with_values(signed))
        remedy = "Correct it."
        if field == "lat" and (np.abs(degrees) > limit).all():
            remedy = "Are the columns of latitude and longitude swapped?"
        cells.reject(np.abs(degrees) > limit, f"is not within ±{limit} degrees. {remedy}")
        longitude_and_latitude.append(degrees)
    return Places(np.column_stack(longitude_and_latitude), True, KILOMETRES, cells)


def _signed_degrees(value: Value, sides: str) -> Value:
    """Return an angle with a point of the compass as a number. Other cells stay as they are."""
    angle = _COMPASS_DEGREES.fullmatch(str(value))
    if not angle or angle["side"] not in sides:
        return value
    degrees, minutes, seconds = (
        float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    size = degrees + minutes / 60 + seconds / 3600
    return size if angle["side"] == sides[0] else -size


def checked(places: Places, table: InputTable, names: Sequence[str], has_roads: bool) -> Places:
    """Name the sites that lie far from all others, and refuse those that cannot be there.

    Beside a table of roads the coordinates only draw the map, so wrong ones are just left out.
    """
    if places.cells is None:
        return places
    far, mistakes = _find_strays(places)
    if mistakes and has_roads:
        misplaced = listed([names[node] for node in mistakes])
        notify(
            f"{table.name}: the coordinates of {misplaced} cannot be right, so the "
            "map is drawn from the roads alone. Correct them."
        )
        return _NOWHERE
    for node, mistake in mistakes.items():
        where = "far from all other sites" if far[node] else "nowhere"
        places.cells.reject(
            np.arange(len(names)) == node, f"puts {quoted(names[node])} {where}. {mistake}"
        )
    table.raise_faults()
    if far.any():
        remote = listed([names[node] for node in np.flatnonzero(far).tolist()])
        notify(f"{table.name}: far from all other sites: {remote}. Check the coordinates.")
    return places


def _read_plane(numbers: NumberColumns) -> Places:
    """Read x and y, which must be in one unit."""
    x = numbers.read("x", signed=True)
    y = numbers.read("y", whole=x.quantities, signed=True)
    for axis in (x, y):
        require_filled(axis.cells)
        axis.require(["distance"], [], "a distance")
    unit = unit_named("metres") if y.unit and y.unit.symbol == "m" else y.unit  # as on every grid
    return Places(np.column_stack([x.values, y.values]), False, unit, x.cells)


def _find_strays(places: Places) -> tuple[BoolArray, dict[int, str]]:
    """Return which nodes are far from the others, and the evident mistake of each that has one."""
    points = _in_space(places.coordinates) if places.geographic else places.coordinates
    # Programs that look up addresses give zeros for those that they do not find.
    at_zero = ~places.coordinates.any(axis=1)
    located = points[~at_zero]
    far = np.zeros(len(points), bool)
    if not len(located):
        return far, dict.fromkeys(range(len(points)), _UNLOCATED) if places.geographic else {}
    centre = np.median(located, axis=0)
    usual = np.median(np.linalg.norm(located - centre, axis=1))
    offsets = np.linalg.norm(points - centre, axis=1)
    if not places.geographic:
        far = (offsets > _FAR_IN_A_PLANE * usual) & (usual > 0)
        far[0] &= len(located) > _FEW_CUSTOMERS  # a few may well be neighbours
        return far, {}

    far = offsets > max(_FAR_ON_THE_GLOBE * usual, _LEAST_FAR_KM)
    swapped_offsets = np.linalg.norm(_in_space(places.coordinates[:, ::-1]) - centre, axis=1)
    swapped = far & (swapped_offsets < offsets / _FAR_ON_THE_GLOBE)
    unlocated = far & at_zero & (offsets > _NEAREST_LAND_TO_ZERO_KM)
    mistakes = dict.fromkeys(
        np.flatnonzero(swapped).tolist(), "Its latitude and longitude are swapped. Swap them back."
    )
    return far, mistakes | dict.fromkeys(np.flatnonzero(unlocated).tolist(), _UNLOCATED)


def _in_space(coordinates: FloatArray) -> FloatArray:
    """Return rows of (longitude, latitude) as kilometres from the Earth's centre, in three axes."""
    longitude, latitude = np.radians(coordinates).T
    from_axis = np.cos(latitude)
    directions = [from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)]
    return EARTH_RADIUS_KM * np.column_stack(directions)
