"""A chromosome: the quantities and the routes of every period (section 4.1)."""

from typing import NamedTuple

import numpy as np

from irp_env.routing.search import RouteSet, as_tuples, new_routes
from irp_env.utils import FloatArray

from ..plans import HorizonPlan
from .problem import GeneticProblem


class Chromosome(NamedTuple):
    """A plan that the operators change in place.

    Attributes:
        quantities: (periods, customers) The deliveries.
        available: (periods, customers) The stock after delivery, as of the last `update_stock`.
        routes: The routes of all the periods. Each stop's load is its quantity.
    """

    quantities: FloatArray
    available: FloatArray
    routes: RouteSet

    def copy(self) -> "Chromosome":
        """A chromosome that shares no array with this one."""
        routes = RouteSet(*(array.copy() for array in self.routes))
        return Chromosome(self.quantities.copy(), self.available.copy(), routes)

    def as_plan(self) -> HorizonPlan:
        """The plan to carry out."""
        periods = (RouteSet(*arrays) for arrays in zip(*self.routes, strict=True))
        return HorizonPlan(self.quantities, [as_tuples(routes) for routes in periods])


def empty_chromosome(problem: GeneticProblem) -> Chromosome:
    """A chromosome with no deliveries, whose stocks have not been worked out."""
    return Chromosome(
        quantities=np.zeros(problem.demand.shape),
        available=np.zeros(problem.demand.shape),
        routes=new_routes(problem.routing, days=len(problem.demand)),
    )
