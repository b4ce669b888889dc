"""The parallel savings method of Clarke and Wright (1964)."""

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray
from .base import BaseRouter
from .search.clarke_wright import savings_start
from .search.routes import as_tuples


class SavingsRouter(BaseRouter):
    """Clarke and Wright's parallel savings, with no local search.

    If that needs more vehicles than there are, the lightest routes are broken up and inserted into the others.
    """

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        return as_tuples(savings_start(network, loads, priorities).routes)
