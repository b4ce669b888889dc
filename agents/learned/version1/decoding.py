"""From the network's outputs to requests that fit the fleet.

Each node has two outputs, a visit and a fill. The depot's visit says whether any vehicle leaves.
A customer's visit brings what it needs today, and the share sigmoid(fill - price) of its remaining
room. The price is a Lagrange multiplier on the fleet's capacity: the least at which the load fits.
So the customers with the highest fills keep their goods, and the rationing rule has nothing to cut.
"""

import numpy as np

from irp_env.envs import Observation

from ..backend import NUMPY, Array, Backend
from .inputs import LOAD, NEED, ROOM

_HIGHEST_PRICE = 32.0
_BISECTIONS = 9
_LEAST_SLOPE = 0.01  # keeps Newton's step finite where the price hardly moves the load
_FILL_BOUND = 12.0  # beyond this a share is 0 or 1 in all but rounding


def visits_and_fills(backend: Backend, inputs: Array, outputs: Array) -> tuple[Array, Array]:
    """Split the network's outputs, and take off the fills the price that the likely visits set.

    Args:
        backend: The library of the arrays.
        inputs: (envs, nodes, INPUTS)
        outputs: (envs, nodes, 2)

    Returns:
        The logits of a visit, and the fills. Both are (envs, nodes).
    """
    visits = outputs[..., 0]
    fills = outputs[..., 1]
    chances = backend.sigmoid(visits[:, 1:])
    price = _capacity_price(backend, inputs[:, 1:], chances, fills[:, 1:])
    return visits, (fills - price).clip(min=-_FILL_BOUND, max=_FILL_BOUND)


def to_actions(inputs: Observation, visits: Observation, fills: Observation) -> Observation:
    """Turn visits and fills into the environment's actions.

    Args:
        inputs: (envs, nodes, INPUTS)
        visits: (envs, nodes) Above zero for a visit.
        fills: (envs, nodes)

    Returns:
        (envs, customers)
    """
    rows = inputs[:, 1:]
    fills = fills[:, 1:]
    vehicles_leave = visits[:, :1] > 0
    visited = (visits[:, 1:] > 0) & vehicles_leave

    price = _capacity_price(NUMPY, rows, visited.astype(np.float32), fills)
    shares = NUMPY.sigmoid(fills - price)
    need = rows[..., NEED]
    requests = np.where(visited, need + shares * (rows[..., ROOM] - need), 0)

    # Even today's needs may not fit.
    load = _total(requests * rows[..., LOAD])
    return (requests / np.maximum(load, 1)).astype(np.float32)


def _capacity_price(backend: Backend, rows: Array, visits: Array, fills: Array) -> Array:
    """The (envs, 1) price, given the customers' rows and their visits or chances of one."""
    loads = visits * rows[..., LOAD]
    optional_loads = loads * (rows[..., ROOM] - rows[..., NEED])
    spare_capacity = 1 - _total(loads * rows[..., NEED])
    price, precision = _bisect_price(backend, fills, optional_loads, spare_capacity)

    # One step of Newton's method ends the search. Its gradient tells each customer what its load
    # costs the others.
    shares = backend.sigmoid(fills - price)
    slope = backend.stop_gradient(_total(optional_loads * shares * (1 - shares))) + _LEAST_SLOPE
    overload = _total(optional_loads * shares) - spare_capacity
    return price + (overload / slope).clip(min=0, max=precision)


def _bisect_price(
    backend: Backend, fills: Array, optional_loads: Array, spare_capacity: Array
) -> tuple[Array, float]:
    """A lower bound on the price, with no gradient, and how far above it the price can lie."""
    fills = backend.stop_gradient(fills)
    optional_loads = backend.stop_gradient(optional_loads)
    spare_capacity = backend.stop_gradient(spare_capacity)

    price = backend.xp.zeros_like(spare_capacity)
    step = _HIGHEST_PRICE
    for _ in range(_BISECTIONS):
        step /= 2
        load = _total(optional_loads * backend.sigmoid(fills - (price + step)))
        price = price + backend.xp.where(load > spare_capacity, step, 0.0)
    return price, step


def _total(values: Array) -> Array:
    """The (envs, 1) sum over the customers."""
    return values.sum(axis=-1, keepdims=True)
