"""Finding the subtour cuts that a solution violates.

A tour crosses the border of any set of nodes at least twice, so such a cut is a set that is joined
to the rest by a weight of less than 2.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..utils import BoolArray, FloatArray

_EPSILON = 1e-6
_LEAST_VIOLATION = 1e-4


def violated_subtours(weights: FloatArray) -> list[BoolArray]:
    """Sets of nodes that less than 2 of the symmetric `weights` join to the rest.

    It finds at least one, if there is any.
    """
    components = _components(weights > _EPSILON)
    if len(components) > 1:
        return list(components)
    # Shrinking the paths of whole edges hides no such set (Padberg and Rinaldi, 1990).
    paths = _components(weights > 1 - _EPSILON)
    shrink = sparse.csr_matrix(paths, dtype=float)
    return _light_cuts(shrink @ (shrink @ weights).T, paths)


def _components(joined: BoolArray) -> BoolArray:
    """(components, nodes) The nodes of each connected component of a graph."""
    count, labels = connected_components(sparse.csr_matrix(joined), directed=False)
    members: BoolArray = labels == np.arange(count)[:, None]
    return members


def _light_cuts(weights: FloatArray, members: BoolArray) -> list[BoolArray]:
    """The cuts below 2 among the phases of the minimum cut algorithm of Stoer and Wagner (1997).

    Each vertex of `weights` stands for a row of `members`. It overwrites both.
    """
    found = []
    unmerged = np.ones(len(weights), bool)
    for remaining in range(len(weights), 1, -1):
        # A phase takes the vertices one by one, each time the most tightly joined to those taken.
        attachment = np.where(unmerged, 0.0, -np.inf)
        last = 0
        for _ in range(remaining):
            previous = last
            last = int(attachment.argmax())
            cut_weight = attachment[last]
            attachment += weights[last]
            attachment[last] = -np.inf
        if cut_weight < 2 - _LEAST_VIOLATION:
            found.append(members[last].copy())
        # The last two are then merged.
        members[previous] |= members[last]
        weights[previous] += weights[last]
        weights[:, previous] += weights[:, last]
        unmerged[last] = False
    return found
