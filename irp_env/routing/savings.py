"""The router `savings`. The method itself is in `search.clarke_wright`."""

from ..features import Feature
from ..network import Network
from ..utils import FloatArray
from .base import BaseRouter
from .protocol import Routing
from .search.clarke_wright import savings_start
from .search.routes import as_tuples


class SavingsRouter(BaseRouter):
    """The parallel savings method of Clarke and Wright (1964), with no local search.

    If that needs more vehicles than there are, the lightest routes are broken up and their stops
    inserted into the others.
    """

    supports = frozenset({Feature.SEVERAL_VEHICLES, Feature.LIMITED_FLEET, Feature.DUE_TIMES})

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        return Routing(as_tuples(savings_start(network, loads, priorities).routes))
