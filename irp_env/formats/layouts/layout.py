"""The sites and mean demands of a routing problem."""

from typing import NamedTuple

import numpy as np

from ...utils import FloatArray, count


class Layout(NamedTuple):
    """The sites and mean demands that a scenario is built on. The depot is node 0.

    Attributes:
        name: How messages refer to the layout.
        coordinates: (nodes, 2) Points in a plane. Empty if there are only distances.
        demand: (customers,) Mean demand in a period.
        vehicle_capacity: What one vehicle carries.
        distance_matrix: (nodes, nodes) From row to column. Empty if the distances are the
            unrounded Euclidean ones between the coordinates.
        unused: What else the file says about its problem, for a notice to name.
    """

    name: str
    coordinates: FloatArray
    demand: FloatArray
    vehicle_capacity: float
    distance_matrix: FloatArray = np.empty(0)
    unused: tuple[str, ...] = ()

    def first(self, customers: int | None) -> "Layout":
        """Keep only the first customers.

        Args:
            customers: How many to keep. `None` keeps all.

        Returns:
            The smaller layout.

        Raises:
            InputError: If the layout has fewer customers.
        """
        if customers is None:
            return self
        customers = count(f"customers (of {self.name})", customers, high=len(self.demand))
        nodes = customers + 1
        matrix = self.distance_matrix
        if matrix.size:
            matrix = matrix[:nodes, :nodes]
        return self._replace(
            coordinates=self.coordinates[:nodes],
            demand=self.demand[:customers],
            distance_matrix=matrix,
        )
