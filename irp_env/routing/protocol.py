"""What a router must do."""

from typing import NamedTuple, Protocol, runtime_checkable

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray


class Routing(NamedTuple):
    """A router's answer. Customers are numbered from 1.

    Attributes:
        routes: The customers on each route, in the order of their visits, without the depot.
        unserved: The customers who have a quantity but are on no route.
    """

    routes: Routes
    unserved: tuple[int, ...] = ()


@runtime_checkable
class Router(Protocol):
    """Turns a period's deliveries into routes.

    The answer depends on the arguments alone: never on the clock, on earlier calls or on the number
    of workers. A router may also have a method `check(network)`. The environment calls it when it
    is made, and it raises `UnsupportedError` for a network that the router cannot route.
    """

    def route(self, network: Network, quantities: FloatArray, priorities: FloatArray) -> Routing:
        """Visit each customer who has a positive quantity, within the network's rules.

        Args:
            network: The sites and the fleet.
            quantities: (customers,) What each is to receive.
            priorities: (customers,) If not everyone fits, the lowest go unserved.

        Returns:
            The routes, and who is left unserved.
        """
