"""The random sites that scenarios use when they are given no file."""

from typing import Literal, get_args

import numpy as np

from ..formats.layouts import Layout
from ..network import MAX_CUSTOMERS
from ..utils import count, require_choice

Pattern = Literal["random", "clustered", "mixed"]

_CLUSTER_SIZE = 10


def network_stream(network_seed: int) -> np.random.Generator:
    return np.random.default_rng(count("network_seed", network_seed, low=0))


def customer_count(customers: int) -> int:
    return count("customers", customers, high=MAX_CUSTOMERS)


def random_layout(
    rng: np.random.Generator, customers: int, largest_demand: int, pattern: Pattern = "random"
) -> Layout:
    """Customers in a square of side 100 around the depot, with mean demands from 1 to `largest_demand`."""
    require_choice("layout", pattern, get_args(Pattern))
    points = rng.uniform(0, 100, (customer_count(customers), 2))
    clustered = {"random": 0, "mixed": customers // 2, "clustered": customers}[pattern]
    centres = rng.uniform(10, 90, (clustered // _CLUSTER_SIZE + 1, 2))
    points[:clustered] = rng.normal(centres[rng.integers(len(centres), size=clustered)], 4.0)
    demand = rng.integers(1, largest_demand + 1, customers).astype(float)
    return Layout(pattern, np.vstack([(50.0, 50.0), points]), demand, vehicle_capacity=100.0)
