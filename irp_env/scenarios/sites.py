"""The sites that scenarios are built on: generated, or taken from a file."""

import functools
import logging
from typing import Literal, get_args

import numpy as np

from ..formats.layouts import Layout, read_layout
from ..network import MAX_CUSTOMERS
from ..utils import FloatArray, PathLike, count, require_choice

Pattern = Literal["random", "clustered", "mixed"]
"""How generated customers lie: all at random, all in clusters, or half of them each way."""

_SIDE = 100
_CLUSTER_SIZE = 10
_CLUSTER_MARGIN = 10  # between a cluster's centre and the edge of the square
_CLUSTER_DEVIATION = 4.0

VEHICLE_CAPACITY = 100.0
"""That of a generated layout."""


def network_rng(network_seed: int) -> np.random.Generator:
    """Return the generator of a scenario's network, which is apart from that of its demand."""
    return np.random.default_rng(count("network_seed", network_seed, low=0))


def customer_count(customers: int) -> int:
    """Check a number of customers before any array of that size is made."""
    return count("customers", customers, high=MAX_CUSTOMERS)


def random_layout(
    rng: np.random.Generator, customers: int, largest_demand: int, pattern: Pattern = "random"
) -> Layout:
    """Place customers in a square around the depot, with whole mean demands from 1."""
    points = rng.uniform(0, _SIDE, (customer_count(customers), 2))
    gather_in_clusters(rng, points, pattern, _SIDE)
    demand = rng.integers(1, largest_demand + 1, customers).astype(float)
    depot = np.full_like(points[..., :1, :], _SIDE / 2)
    return Layout(pattern, np.concatenate([depot, points], axis=-2), demand, VEHICLE_CAPACITY)


def gather_in_clusters(
    rng: np.random.Generator, points: FloatArray, pattern: Pattern, side: float
) -> None:
    """Move a pattern's share of the (customers, 2) `points` into clusters within a square."""
    require_choice("layout", pattern, get_args(Pattern))
    customers = points.shape[-2]
    clustered = {"random": 0, "mixed": customers // 2, "clustered": customers}[pattern]
    clusters = clustered // _CLUSTER_SIZE + 1
    scale = side / _SIDE
    margin = scale * _CLUSTER_MARGIN
    centres = rng.uniform(margin, side - margin, (clusters, 2))
    cluster_of_customer = rng.integers(clusters, size=clustered)
    own_centres = np.take_along_axis(centres, cluster_of_customer[..., None], axis=-2)
    points[..., :clustered, :] = rng.normal(own_centres, scale * _CLUSTER_DEVIATION, (clustered, 2))


def layout_from_file(
    file: PathLike, customers: int | None, scenario: str, vehicle_capacity: float | None = None
) -> Layout:
    """Read a file's first customers, and name in a notice what the scenario leaves out.

    Args:
        file: A CVRPLIB or Solomon file.
        customers: How many to keep. `None` keeps all.
        scenario: The scenario's name, for the notice.
        vehicle_capacity: The scenario's own capacity, if it does not take the file's.

    Returns:
        The layout.
    """
    layout = read_layout(file).first(customers)
    unused = list(layout.unused)
    if vehicle_capacity is not None and vehicle_capacity != layout.vehicle_capacity:
        unused.append(
            f"the vehicle capacity of {layout.vehicle_capacity:g} "
            f"(vehicle_capacity is {vehicle_capacity:g})"
        )
    if unused:
        _notify_once(f"{file}: the {scenario} scenario leaves out {', '.join(unused)}.")
    return layout


@functools.lru_cache(maxsize=1024)
def _notify_once(message: str) -> None:
    """Log a notice, but only once, because an environment may build its scenario at every reset."""
    logging.getLogger("irp_env").warning(message)
