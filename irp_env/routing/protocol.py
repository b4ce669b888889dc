"""What a router must do."""

from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

from ..decision import Routes, Vehicles
from ..network import Network
from ..utils import FloatArray


class _RoutesAndUnserved(NamedTuple):
    """The part of a `Routing` that is a tuple."""

    routes: Routes
    unserved: tuple[int, ...] = ()


class Routing(_RoutesAndUnserved):
    """A router's answer. It unpacks and compares as the pair `routes, unserved`.

    Args:
        routes: The customers on each route, in the order of their visits, without the depot.
            They are numbered from 1.
        unserved: The customers who have a quantity but are on no route.
        vehicles: Each route's vehicle, as in `Decision`. It may be `None` if all routes are alike.

    Attributes:
        routes: As given.
        unserved: As given.
        vehicles: As given.
    """

    vehicles: Vehicles | None = None

    def __new__(
        cls, routes: Routes, unserved: tuple[int, ...] = (), vehicles: Vehicles | None = None
    ) -> Self:
        """Keep the vehicles beside the pair."""
        routing = super().__new__(cls, routes, unserved)
        routing.vehicles = vehicles
        return routing

    def _replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, as for any named tuple."""
        fields: dict[str, Any] = self._asdict() | {"vehicles": self.vehicles} | changes
        return type(self)(**fields)

    __replace__ = _replace

    def __repr__(self) -> str:
        pair = super().__repr__()
        if self.vehicles is None:
            return pair
        return f"{pair.removesuffix(')')}, vehicles={self.vehicles!r})"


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
            The routes, who is left unserved and, unless all routes are alike, their vehicles.
        """
