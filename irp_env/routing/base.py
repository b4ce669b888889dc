"""What the built-in routers share."""

from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ..decision import Routes
from ..errors import InputError
from ..network import Network
from ..utils import FloatArray, amounts, as_floats
from .protocol import Routing


class BaseRouter:
    """Checks the arguments, and works out who is unserved."""

    def check(self, network: Network) -> None:
        """Raise `UnsupportedError` if this router cannot route the network."""

    def route(
        self, network: Network, quantities: ArrayLike, priorities: ArrayLike | None = None
    ) -> Routing:
        """Visit each customer with a positive quantity, within the fleet, its capacity and the due times.

        If not everyone fits, those of lowest priority go unserved, and among equals the later customers.
        """
        self.check(network)
        loads = amounts("quantities", quantities, (network.customers,)).copy()
        ranks = (
            np.zeros_like(loads)
            if priorities is None
            else as_floats("priorities", priorities).copy()
        )
        if ranks.shape != loads.shape or np.isnan(ranks).any():
            raise InputError(
                f"priorities must be {network.customers} numbers, one for each customer, and none NaN."
            )
        routes = self._solve(network, loads, ranks) if loads.any() else ()
        return Routing(
            routes,
            tuple(sorted(set((np.flatnonzero(loads) + 1).tolist()).difference(chain(*routes)))),
        )

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        raise NotImplementedError

    def __repr__(self) -> str:
        settings = ", ".join(
            f"{name}={value!r}" for name, value in vars(self).items() if not name.startswith("_")
        )
        return f"{type(self).__name__}({settings})"
