"""How nodes are laid out for Stable-Baselines3: as one flat table, with a row for each.

Rows have the same width whatever the size of their network, so one model trains on all sizes at
once. A network's rows stay together, the depot's first, because the policy reads them as one.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..backend import Array

_CUSTOMERS = 0  # in every design, the column that has the size of a row's network


class RowGroup(NamedTuple):
    """The consecutive rows of some networks of one size.

    Attributes:
        rows: Where they are in the table.
        nodes: The rows of each network.
    """

    rows: slice
    nodes: int

    def by_network(self, table: Array) -> Array:
        """A (networks, nodes, ...) view of the group's part of a (rows, ...) table."""
        return table[self.rows].reshape(-1, self.nodes, *table.shape[1:])

    def indices(self, table_rows: int, steps: int = 1) -> np.ndarray:
        """(steps × networks, nodes) Where the rows are when several steps' tables are joined."""
        depots = np.arange(self.rows.start, self.rows.stop, self.nodes)
        depots_by_step = np.arange(steps)[:, None] * table_rows + depots
        return depots_by_step.reshape(-1, 1) + np.arange(self.nodes)


def row_groups(inputs: Array) -> Iterator[RowGroup]:
    """Split (rows, inputs) wherever the size of the network changes."""
    customers = np.asarray(inputs[:, _CUSTOMERS])
    changes = np.flatnonzero(np.diff(customers)) + 1
    for start, stop in pairwise([0, *changes.tolist(), len(customers)]):
        yield RowGroup(slice(start, stop), nodes=int(customers[start]) + 1)
