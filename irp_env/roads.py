"""Distances on real roads, where the direct road may be the long way, or closed.

People enter a closed road as a huge distance, such as 99,999. Routes are priced on the distances
as given. But whatever sets a scale, such as a typical trip's length, must see past such outliers.
"""

import numpy as np

from .utils import BoolArray, FloatArray

_CLOSED = 5  # times the longest way round by the depot
_REMOTE = 50  # times the median length
_NEIGHBOURS = 16  # through which a way round a closed road is looked for


def earliest_arrivals(
    travel: FloatArray,
    service: FloatArray | float = 0.0,
    latest: FloatArray | float = np.inf,
    earliest: FloatArray | float = 0.0,
) -> FloatArray:
    """The earliest time at which a vehicle from the depot can reach each node, by any way.

    This is Dijkstra's algorithm. With no times but `travel`, it gives the shortest distances.

    Args:
        travel: (nodes, nodes) The time from row to column.
        service: (nodes,) The time that a call at each node takes.
        latest: (nodes,) A way may only lead through a node that it reaches by this time.
        earliest: (nodes,) A vehicle that comes sooner waits, and counts as arriving then.

    Returns:
        The times, of shape (nodes,).
    """
    nodes = len(travel)
    service = np.broadcast_to(service, nodes)
    latest = np.broadcast_to(latest, nodes)
    arrivals = np.maximum(travel[0], earliest)
    settled = np.arange(nodes) == 0
    for _ in range(nodes - 1):
        node = np.where(settled, np.inf, arrivals).argmin()
        settled[node] = True
        if arrivals[node] <= latest[node]:
            onward = np.maximum(arrivals[node] + service[node] + travel[node], earliest)
            np.minimum(arrivals, onward, out=arrivals)
    return arrivals


def bypass_closed_roads(distances: FloatArray) -> FloatArray:
    """The distances with a way round in place of each closed road; themselves if there is none."""
    outward = earliest_arrivals(distances)
    homeward = earliest_arrivals(distances.T)
    round_trips = outward + homeward
    longest_way_round = round_trips[_ordinary(round_trips)].max()
    # In a matrix of random numbers all ways round are short, and yet no road is closed.
    limit = _CLOSED * max(longest_way_round, np.quantile(distances[0, 1:], 0.25, method="lower"))
    closed = distances > limit
    if not closed.any():
        return distances

    bypassed = np.where(closed, np.minimum(distances, homeward[:, None] + outward), distances)
    for start in np.flatnonzero(closed.any(axis=1)):
        nearest = np.argsort(distances[start], kind="stable")[:_NEIGHBOURS]
        by_neighbour = (bypassed[start, nearest, None] + bypassed[nearest]).min(axis=0)
        shortest = np.minimum(bypassed[start], by_neighbour)
        bypassed[start, closed[start]] = shortest[closed[start]]
    bypassed.flags.writeable = False
    return bypassed


def typical_length(lengths: FloatArray) -> float:
    """The mean of some lengths, without any that is vastly longer than most."""
    return float(lengths[_ordinary(lengths)].mean())


def typical_lengths(lengths: FloatArray) -> FloatArray:
    """The `typical_length` along the last axis, which is kept with a length of 1."""
    rows = np.ascontiguousarray(lengths).reshape(-1, lengths.shape[-1])
    typical = rows.mean(axis=1)
    # If most lengths are within reach of the longest, so is the median, and none is left out.
    within_reach = np.count_nonzero(_REMOTE * rows >= rows.max(axis=1, keepdims=True), axis=1)
    for row in np.flatnonzero(2 * within_reach <= rows.shape[1]):
        typical[row] = typical_length(rows[row])
    return typical.reshape(*lengths.shape[:-1], 1)


def _ordinary(lengths: FloatArray) -> BoolArray:
    positive = lengths[lengths > 0]
    if len(positive) < 3 or positive.max() <= _REMOTE * positive.min():
        return np.ones(len(lengths), dtype=bool)
    return lengths <= _REMOTE * np.median(positive)
