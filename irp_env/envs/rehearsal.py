"""Compiling the later stages of a step on a second core, while the first compiles the earlier."""

import numpy as np

from ..dynamics.lanes import empty_lanes, empty_results
from ..dynamics.networks import empty_networks
from ..dynamics.settlement import settle
from ..network import Network
from ..routing import Router
from ..utils import compile_ahead, compile_meanwhile

_MOST_CUSTOMERS = 500  # a larger network takes too long to send
_STOPS = 8  # enough for a search, and few enough to end it at once


def compile_step_meanwhile(router: Router, network: Network) -> None:
    """If kernels turn out to be missing, let another process see to routing and settling."""
    is_built_in = type(router).__module__.startswith("irp_env.")
    if is_built_in and network.customers <= _MOST_CUSTOMERS:
        compile_meanwhile(_rehearse, router, network)


def _rehearse(router: Router, network: Network) -> None:
    loads = np.zeros(network.customers)
    loads[:_STOPS] = min(kind.capacity for kind in network.fleet) / (_STOPS + 1)
    router.route(network, loads, np.zeros(network.customers))
    compile_ahead(settle, _settle_arguments)


def _settle_arguments() -> tuple[object, ...]:
    return empty_networks(1, 2, 2), empty_lanes(1, 2, 2), 0, empty_results(1, 2, 2)
