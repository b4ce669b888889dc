"""From the network's choices to requests that fit the fleet.

A visit brings what the customer needs today, and the share sigmoid(fill - price) of its remaining room. The price is
the least that makes the load fit, so those with the highest fill keep their goods and the rationing rule stays idle.
"""

import numpy as np

from irp_env.envs import Observation

from .features import LOAD, NEED, ROOM
from .network import NUMPY, Array, Backend

_HIGHEST_PRICE = 32.0
_BISECTIONS = 9


def capacity_price(backend: Backend, features: Array, visits: Array, fills: Array) -> Array:
    """(lanes, 1) for the customers' rows, given (lanes, customers) visits or their chances."""
    loads = visits * features[..., LOAD]
    optional = loads * (features[..., ROOM] - features[..., NEED])
    free = 1 - (loads * features[..., NEED]).sum(axis=-1, keepdims=True)
    fixed_fills, fixed_optional, fixed_free = map(backend.constant, (fills, optional, free))
    price, step = backend.xp.zeros_like(fixed_free), _HIGHEST_PRICE
    for _ in range(_BISECTIONS):
        step /= 2
        load = (fixed_optional * backend.sigmoid(fixed_fills - (price + step))).sum(
            axis=-1, keepdims=True
        )
        price = price + step * (load > fixed_free)
    # One step of Newton's method ends the search, and its gradient tells each customer what its load costs the others.
    shares = backend.sigmoid(fills - price)
    slope = backend.constant((optional * shares * (1 - shares)).sum(axis=-1, keepdims=True)) + 0.01
    return price + (((optional * shares).sum(axis=-1, keepdims=True) - free) / slope).clip(
        min=0, max=step
    )


def to_actions(features: Observation, visits: Observation, fills: Observation) -> Observation:
    """The environment's (lanes, customers) actions, from (lanes, nodes) choices. A visit is a number above zero."""
    rows, fills = features[:, 1:], fills[:, 1:]
    visited = ((visits[:, 1:] > 0) & (visits[:, :1] > 0)).astype(np.float32)
    shares = NUMPY.sigmoid(fills - capacity_price(NUMPY, rows, visited, fills))
    requests = visited * (rows[..., NEED] + shares * (rows[..., ROOM] - rows[..., NEED]))
    load = (requests * rows[..., LOAD]).sum(axis=-1, keepdims=True)
    return (requests / np.maximum(load, 1)).astype(np.float32)  # even today's needs may not fit


def choose(backend: Backend, features: Array, outputs: Array) -> tuple[Array, Array]:
    """(lanes, nodes) logits of a visit, and fills net of the price that the likely visits would set."""
    visits, fills = outputs[..., 0], outputs[..., 1]
    price = capacity_price(backend, features[:, 1:], backend.sigmoid(visits[:, 1:]), fills[:, 1:])
    return visits, (fills - price).clip(min=-12, max=12)
