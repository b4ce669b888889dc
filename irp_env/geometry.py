"""Distances from coordinates, and positions from distances."""

import numpy as np

from .utils import FloatArray

EARTH_RADIUS_KM = 6371.0088


def euclidean(coordinates: FloatArray) -> FloatArray:
    """Straight-line distances between rows of (x, y), for each entry of any leading axes."""
    x, y = np.ascontiguousarray(np.moveaxis(coordinates, -1, 0))
    across = x[..., None] - x[..., None, :]
    along = y[..., None] - y[..., None, :]
    squares = np.square(across, out=across)
    squares += np.square(along, out=along)
    return np.sqrt(squares, out=squares)


def great_circle(coordinates: FloatArray) -> FloatArray:
    """Kilometres between rows of (longitude, latitude) in degrees, by the haversine formula."""
    longitude, latitude = np.radians(coordinates).T
    north_south = np.sin((latitude[:, None] - latitude) / 2) ** 2
    east_west = np.sin((longitude[:, None] - longitude) / 2) ** 2
    haversine = north_south + np.outer(np.cos(latitude), np.cos(latitude)) * east_west
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def local_plane(coordinates: FloatArray) -> FloatArray:
    """Kilometres east and north of the first row of (longitude, latitude)."""
    longitude, latitude = coordinates.T
    east = (longitude - longitude[0] + 180) % 360 - 180  # the short way over the date line
    east *= np.cos(np.radians(latitude[0]))
    north = latitude - latitude[0]
    return EARTH_RADIUS_KM * np.radians(np.column_stack([east, north]))


def embed(distances: FloatArray) -> FloatArray:
    """Points in a plane at about the given distances, by classical multidimensional scaling."""
    from scipy.linalg import eigh

    nodes = len(distances)
    squared = ((distances + distances.T) / 2) ** 2
    squared -= squared.mean(axis=0)
    squared -= squared.mean(axis=1, keepdims=True)
    values, vectors = eigh(-squared / 2, subset_by_index=(nodes - 2, nodes - 1))
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]

    # An eigenvector's sign is arbitrary, so fix it for the same picture on every machine.
    farthest = points[np.abs(points).argmax(axis=0), [0, 1]]
    return points * np.where(farthest < 0, -1.0, 1.0)
