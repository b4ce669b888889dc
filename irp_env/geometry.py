"""Distances from coordinates, and positions from distances."""

import numpy as np

from .utils import FloatArray

EARTH_RADIUS_KM = 6371.0088


def euclidean(coordinates: FloatArray) -> FloatArray:
    x, y = coordinates.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)


def great_circle(coordinates: FloatArray) -> FloatArray:
    """Kilometres between rows of (longitude, latitude) in degrees, by the haversine formula."""
    longitude, latitude = np.radians(coordinates).T
    haversine = np.sin((latitude[:, None] - latitude) / 2) ** 2
    haversine += (
        np.outer(np.cos(latitude), np.cos(latitude))
        * np.sin((longitude[:, None] - longitude) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def local_plane(coordinates: FloatArray) -> FloatArray:
    """Kilometres east and north of the first row of (longitude, latitude)."""
    east = (coordinates[:, 0] - coordinates[0, 0] + 180) % 360 - 180
    north = coordinates[:, 1] - coordinates[0, 1]
    return EARTH_RADIUS_KM * np.radians(
        np.column_stack([east * np.cos(np.radians(coordinates[0, 1])), north])
    )


def embed(distances: FloatArray) -> FloatArray:
    """Points in the plane whose distances are close to the given ones, by classical multidimensional scaling."""
    from scipy.linalg import eigh

    squared = ((distances + distances.T) / 2) ** 2
    squared -= squared.mean(axis=0)
    squared -= squared.mean(axis=1, keepdims=True)
    values, vectors = eigh(-squared / 2, subset_by_index=(len(distances) - 2, len(distances) - 1))
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    # An eigenvector's sign is arbitrary, so fix it for the same picture on every machine.
    return points * np.where(points[np.abs(points).argmax(axis=0), [0, 1]] < 0, -1.0, 1.0)
