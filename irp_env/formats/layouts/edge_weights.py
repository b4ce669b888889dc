"""Distances as TSPLIB (Reinelt, 1991) defines them: listed in a matrix, or from coordinates.

`read_edge_weights` picks by EDGE_WEIGHT_TYPE. `_read_matrix` unfolds a listed matrix, and
`_DISTANCE_FUNCTIONS` has a function for each of the other types.
"""

from collections.abc import Callable

import numpy as np

from ...utils import TOLERANCE, FloatArray, IntArray, round_half_up
from .tsplib import TsplibFile

_NOTHING = np.empty(0)

# TSPLIB's own constants. More exact ones would change some of its distances.
_EARTH_RADIUS_KM = 6378.388
_PI = 3.141592

# Each triangle as NumPy's function for its cells, row by row, and its offset from the diagonal.
# The matrix is symmetric, so one triangle by columns is the other triangle by rows.
_TRIANGLES: dict[str, tuple[Callable[[int, int], tuple[IntArray, IntArray]], int]] = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def read_edge_weights(file: TsplibFile, nodes: int) -> tuple[FloatArray, FloatArray]:
    """Read where the nodes are and how far apart, in the order of their numbers.

    Returns:
        The (nodes, 2) coordinates, empty unless they are points in a plane, in units of distance.
        Then the (nodes, nodes) distances, empty if they are the unrounded Euclidean ones.
    """
    default = "EXPLICIT" if "EDGE_WEIGHT_SECTION" in file else "EUC_2D"
    kind = file.value("EDGE_WEIGHT_TYPE", default)
    if kind == "EXPLICIT":
        return _coordinates_for_drawing(file, nodes), _read_matrix(file, nodes)

    if kind not in _DISTANCE_FUNCTIONS:
        raise file.error(
            "EDGE_WEIGHT_TYPE",
            f"the EDGE_WEIGHT_TYPE {kind[:30]!r} is not supported. "
            f"Give EXPLICIT or one of {', '.join(_DISTANCE_FUNCTIONS)}.",
        )
    if "NODE_COORD_SECTION" not in file:
        raise file.error("EDGE_WEIGHT_TYPE", f"{kind} needs a NODE_COORD_SECTION. Add it.")
    axes = "xyz" if kind.endswith("_3D") else "xy"
    points = file.by_node("NODE_COORD_SECTION", nodes, axes)
    if kind in ("EUC_2D", "EXACT_2D"):
        return points, _NOTHING
    coordinates = points if kind.endswith("_2D") else _NOTHING
    return coordinates, _DISTANCE_FUNCTIONS[kind](points)


def _coordinates_for_drawing(file: TsplibFile, nodes: int) -> FloatArray:
    """Read the coordinates that come with a listed matrix, if they lie in a plane."""
    lines = file.data("NODE_COORD_SECTION")
    if not lines or file.value("NODE_COORD_TYPE") == "THREED_COORDS":
        return _NOTHING
    return file.by_node("NODE_COORD_SECTION", nodes, "xy")


def _read_matrix(file: TsplibFile, nodes: int) -> FloatArray:
    """Read listed distances. They are one stream of numbers, in which line breaks mean nothing."""
    matrix_format = file.value("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if matrix_format == "FULL_MATRIX":
        return _read_weights(file, nodes * nodes, matrix_format).reshape(nodes, nodes)
    if matrix_format not in _TRIANGLES:
        raise file.error(
            "EDGE_WEIGHT_FORMAT",
            f"{matrix_format[:30]!r} is no layout of a matrix. "
            f"Give FULL_MATRIX or one of {', '.join(_TRIANGLES)}.",
        )

    cells_of_triangle, offset = _TRIANGLES[matrix_format]
    rows, columns = cells_of_triangle(nodes, offset)
    weights = _read_weights(file, len(rows), matrix_format)
    matrix = np.zeros((nodes, nodes))
    matrix[rows, columns] = weights
    matrix[columns, rows] = weights
    return matrix


def _read_weights(file: TsplibFile, expected: int, matrix_format: str) -> FloatArray:
    """Read the numbers of the EDGE_WEIGHT_SECTION, of which there must be `expected`."""
    weights: list[float] = []
    for line in file.data("EDGE_WEIGHT_SECTION"):
        values = file.text_file.numbers(line)
        file.refuse_negative(line, values)
        weights += values
    if len(weights) != expected:
        raise file.error(
            "EDGE_WEIGHT_SECTION",
            f"the EDGE_WEIGHT_SECTION has {len(weights):,} distances, but {matrix_format} takes "
            f"{expected:,}. Check DIMENSION and EDGE_WEIGHT_FORMAT, and that the file is whole.",
        )
    return np.array(weights)


def _pairwise(points: FloatArray, metric: str = "euclidean") -> FloatArray:
    """Return the unrounded distances between all points, under one of SciPy's metrics."""
    from scipy.spatial.distance import cdist  # slow to import, and seldom needed

    return cdist(points, points, metric)


def _rounded_up(points: FloatArray) -> FloatArray:
    """Return Euclidean distances, rounded up."""
    return np.ceil(_pairwise(points) - TOLERANCE).clip(min=0)


def _rounded_down(points: FloatArray) -> FloatArray:
    """Return Euclidean distances, rounded down."""
    return np.floor(_pairwise(points) + TOLERANCE)


def _manhattan(points: FloatArray) -> FloatArray:
    """Return the sums of the differences along each axis, rounded."""
    return round_half_up(_pairwise(points, "cityblock"))


def _maximum(points: FloatArray) -> FloatArray:
    """Return the largest differences along any axis, rounded."""
    return round_half_up(_pairwise(points, "chebyshev"))


def _pseudo_euclidean(points: FloatArray) -> FloatArray:
    """Return Euclidean distances over the square root of 10, rounded up."""
    return np.ceil(np.sqrt(_pairwise(points, "sqeuclidean") / 10))


def _geographical(points: FloatArray) -> FloatArray:
    """Return whole kilometres on a sphere. Latitude and longitude are written `degrees.minutes`."""
    degrees = np.trunc(points)
    minutes = 100 * (points - degrees)
    latitude, longitude = (_PI * (degrees + minutes / 60) / 180).T
    cosine = np.outer(np.cos(latitude), np.cos(latitude)) * np.cos(longitude[:, None] - longitude)
    cosine += np.outer(np.sin(latitude), np.sin(latitude))
    return np.floor(_EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1)) + 1)


# TSPLIB rounds the EUC types. Juan et al. (2014) do not, so that is left to `Network.rounding`.
_DISTANCE_FUNCTIONS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "EUC_2D": _pairwise,
    "EUC_3D": _pairwise,
    "EXACT_2D": _pairwise,
    "EXACT_3D": _pairwise,
    "CEIL_2D": _rounded_up,
    "CEIL_3D": _rounded_up,
    "FLOOR_2D": _rounded_down,
    "FLOOR_3D": _rounded_down,
    "MAN_2D": _manhattan,
    "MAN_3D": _manhattan,
    "MAX_2D": _maximum,
    "MAX_3D": _maximum,
    "ATT": _pseudo_euclidean,
    "GEO": _geographical,
}
