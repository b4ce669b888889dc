"""Choosing the stops of one tour, where each has a prize: the profitable tour problem.

With the order of the stops fixed, the best of them to keep are a shortest path (Vidal, Maculan,
Ochi and Penna, 2016). So a search can take turns: `insert_cheapest` puts candidates into a tour,
`keep_profitable` drops those that do not pay, and 2-opt improves what is left.

A path lists nodes from the depot to the depot.
"""

import math
from typing import NamedTuple

import numpy as np

from ...utils import FloatArray, IntArray, no_negative_indices, subroutine


class PathLabels(NamedTuple):
    """Room for the shortest path, with an entry for each position.

    Attributes:
        costs: The least cost, less prizes, of reaching the position.
        parents: The position that comes before it.
    """

    costs: FloatArray
    parents: IntArray


def path_labels(customers: int) -> PathLabels:
    """Set aside the memory for `keep_profitable`.

    Args:
        customers: The most stops that a path will have.

    Returns:
        The labels. What they hold makes no difference.
    """
    return PathLabels(np.zeros(customers + 2), np.zeros(customers + 2, np.int64))


@subroutine
@no_negative_indices
def insert_cheapest(costs: FloatArray, path: IntArray, size: int, node: int) -> None:
    """Insert a node where it adds least to a path.

    Args:
        costs: (nodes, nodes) The symmetric cost of each drive.
        path: Its first `size` entries are the path, and it has room for one more.
        size: The length of the path before the insertion.
        node: The node.
    """
    from_node = costs[node]
    best = 1
    least = math.inf
    for position in range(1, size):
        before = path[position - 1]
        after = path[position]
        added = from_node[before] + from_node[after] - costs[before, after]
        if added < least:
            best = position
            least = added
    for position in range(size, best, -1):
        path[position] = path[position - 1]
    path[best] = node


@subroutine
@no_negative_indices
def keep_profitable(
    costs: FloatArray, prizes: FloatArray, path: IntArray, labels: PathLabels
) -> int:
    """Keep the stops whose prizes exceed the cost of driving to them by most, in their order.

    Args:
        costs: (nodes, nodes) The cost of each drive.
        prizes: (customers,) Each customer's prize.
        path: The candidates. The path that is kept replaces its first entries.
        labels: From `path_labels`.

    Returns:
        The length of the path that is kept, which is 2 if no tour pays.
    """
    last = len(path) - 1
    labels.costs[0] = 0.0
    for position in range(1, last + 1):
        node = path[position]
        least = math.inf
        for earlier in range(position):
            cost = labels.costs[earlier] + costs[path[earlier], node]
            if cost < least:
                labels.parents[position] = earlier
                least = cost
        labels.costs[position] = least - (prizes[node - 1] if position < last else 0.0)

    # The path is found backwards, so it is gathered at the end and then moved to the front.
    first = last
    position = last
    while position > 0:
        position = labels.parents[position]
        first -= 1
        path[first] = path[position]
    size = last - first + 1
    for position in range(size):
        path[position] = path[first + position]
    return size
