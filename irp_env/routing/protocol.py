"""What a router must do."""

from typing import NamedTuple, Protocol, runtime_checkable

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray


class Routing(NamedTuple):
    routes: Routes
    unserved: tuple[int, ...] = ()
    """Customers, numbered from 1, who have a quantity but are on no route."""


@runtime_checkable
class Router(Protocol):
    """Turns a period's deliveries into routes.

    The answer depends on the arguments alone: never on the clock, on earlier calls or on the number of workers. A
    router may also have a method `check(network)`, which raises `UnsupportedError` when the environment is made.
    """

    def route(self, network: Network, quantities: FloatArray, priorities: FloatArray) -> Routing:
        """Visit each customer with a positive quantity, within the fleet, its capacity and the due times.

        Both arrays have shape (customers,). If not everyone fits, those of lowest priority go unserved.
        """
