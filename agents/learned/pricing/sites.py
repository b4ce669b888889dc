"""Where the customers are, in the forms that a policy needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irp_env.utils import FloatArray, IntArray

_NEAREST_SITES = 3
_NEAR_REACH = 1.0  # in typical detours
_REGION_REACH = 0.35  # in mean drives from the depot
_LEAST_EXPONENT = -16.0  # smaller weights lead to denormal numbers, which are very slow
_TINY = 1e-9


class Sites(NamedTuple):
    """The geometry of each lane's network.

    Attributes:
        travel: (lanes, nodes, nodes) The symmetric cost of each drive.
        detour: (lanes, customers) The usual cost of a visit: the mean drive to the nearest sites.
        farthest_first: (lanes, customers) The customers' numbers, by falling cost from the depot.
        bearing: (lanes, customers) Each one's place in a sweep round the depot, as an angle. The
            places are evenly spaced, so that any half of the circle holds half of the customers.
        near: (lanes, customers, customers) Weights on the others within a few stops.
        region: The same over a part of the map. Each row of both adds up to 1, or to 0.
    """

    travel: FloatArray
    detour: FloatArray
    farthest_first: IntArray
    bearing: FloatArray
    near: NDArray[np.float32]
    region: NDArray[np.float32]


def locate(travel: FloatArray, positions: FloatArray) -> Sites:
    """The geometry of networks with these travel costs and (lanes, nodes, 2) positions."""
    from_depot = travel[:, 0, 1:]
    nearest = min(_NEAREST_SITES, from_depot.shape[1])
    # The least cost in a row is that from a site to itself.
    closest = np.partition(travel[:, 1:], nearest, axis=2)[..., : nearest + 1]
    detour = closest.sum(axis=2) / nearest
    between = travel[:, 1:, 1:].astype(np.float32)
    return Sites(
        travel=travel,
        detour=detour,
        farthest_first=np.argsort(-from_depot, axis=1, kind="stable") + 1,
        bearing=_bearings(positions[:, 1:] - positions[:, :1]),
        near=_decaying(between, _NEAR_REACH * detour.mean(axis=1)),
        region=_decaying(between, _REGION_REACH * from_depot.mean(axis=1)),
    )


def _bearings(offsets: FloatArray) -> FloatArray:
    """The evenly spaced angles, in the order of the true ones."""
    angles = np.arctan2(offsets[..., 1], offsets[..., 0])
    ranks = angles.argsort(axis=1, kind="stable").argsort(axis=1)
    return ranks * (2 * np.pi / angles.shape[1])


def _decaying(between: NDArray[np.float32], reach: FloatArray) -> NDArray[np.float32]:
    """Weights on the other customers, which fall exponentially with the cost of the drive."""
    rates = (-1 / (reach + _TINY)).astype(np.float32)
    weights = np.exp(np.maximum(between * rates[:, None, None], _LEAST_EXPONENT))
    customers = np.arange(between.shape[1])
    weights[:, customers, customers] = 0
    weights /= weights.sum(axis=2, keepdims=True) + np.float32(_TINY)
    return weights
