"""What the built-in routers share."""

from itertools import chain
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..features import ROUTING_FEATURES, Feature, check_support
from ..network import Network
from ..utils import FloatArray, amounts, as_floats
from .protocol import Routing
from .registry import ROUTERS, router_class

WORKING_DAY = frozenset(
    {
        Feature.SEVERAL_VEHICLES,
        Feature.LIMITED_FLEET,
        Feature.MIXED_FLEET,
        Feature.EXCLUDED_CUSTOMERS,
        Feature.SEVERAL_TRIPS,
        Feature.SHIFTS,
        Feature.TRAVEL_TIMES,
        Feature.EARLIEST_TIMES,
        Feature.DUE_TIMES,
    }
)
"""What a router of the whole working day supports. It is spelt out, to refuse later features."""


class BaseRouter:
    """Checks the network and the arguments, and works out who is unserved.

    A subclass lists the routing features that it handles in `supports`, and writes `_solve`.
    """

    supports: ClassVar[frozenset[Feature]] = frozenset()

    def remedy(self, needed: frozenset[Feature]) -> str:
        """The last sentence of a refusal: which routers have all of the `needed` features."""
        able = [name for name in ROUTERS if router_class(name).supports >= needed]
        if not able:
            return "`irp compare --list` shows what each router supports."
        return f"Use one of these routers: {', '.join(able)}."

    def check(self, network: Network) -> None:
        """Refuse a network that this router cannot route.

        Args:
            network: The sites and the fleet.

        Raises:
            UnsupportedError: It names the features in the way, and the routers that handle them.
        """
        check_support(self, network, among=ROUTING_FEATURES)

    def route(
        self, network: Network, quantities: ArrayLike, priorities: ArrayLike | None = None
    ) -> Routing:
        """Visit each customer who has a positive quantity, within the network's rules.

        Args:
            network: The sites and the fleet.
            quantities: (customers,) What each is to receive. One with nothing is never visited.
            priorities: (customers,) If not everyone fits, the lowest go unserved, and among equals
                the later customers. By default all are equal.

        Returns:
            The routes, who is left unserved and, unless all routes are alike, their vehicles.

        Raises:
            InputError: If an array has the wrong shape or an impossible value.
            UnsupportedError: If `check` refuses the network.
        """
        self.check(network)
        # Kernels take a read-only array for another type, so both arrays are copied.
        loads = amounts("quantities", quantities, (network.customers,)).copy()
        if priorities is None:
            priorities = np.zeros_like(loads)
        priorities = as_floats("priorities", priorities).copy()
        if priorities.shape != loads.shape or np.isnan(priorities).any():
            raise InputError(
                f"priorities must be {network.customers} numbers, one for each customer, "
                "and none NaN."
            )
        if not loads.any():
            return Routing(())
        found = self._solve(network, loads, priorities)
        wanted = set((np.flatnonzero(loads) + 1).tolist())
        return found._replace(unserved=tuple(sorted(wanted.difference(chain(*found.routes)))))

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        """The routes and vehicles for checked arguments, in which some load is positive."""
        raise NotImplementedError

    def __repr__(self) -> str:
        """The call that makes this router again."""
        settings = ", ".join(
            f"{name}={value!r}" for name, value in vars(self).items() if not name.startswith("_")
        )
        return f"{type(self).__name__}({settings})"
