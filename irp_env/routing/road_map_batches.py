"""`set_road_map` for a batch of generated networks, with the very same result."""

import numpy as np

from ..network_batch import NetworkBatch
from ..utils import FloatArray, IntArray, lean_kernel, no_negative_indices
from .road_maps import NEAREST, RANDOM_STATE, RoadMaps, kicks_for_everyone, plain_data
from .search.chaining import shortest_tour
from .search.data import DEPOT, NodeArray
from .search.segments import driving_cost, fixed_cost, rounding_error
from .search.tours import PATH, tour_scratch

_MOST_COUNTED = 150  # nodes; beyond this, sorting is quicker than counting who is nearer


def set_road_maps(maps: RoadMaps, slots: IntArray, batch: NetworkBatch, like: RoadMaps) -> None:
    """Prepare a batch of networks for `fast_routes`.

    Args:
        maps: From `road_maps`, with the networks' distances in the slots already.
        slots: The slot for each network.
        batch: The networks.
        like: Maps for as many customers, whose one slot holds the batch's prototype.
    """
    customers = batch.customers
    nodes = customers + 1
    if nodes < maps.sites.shape[1]:
        maps.neighbours[slots] = like.neighbours  # for the padding
    # As bytes, which is quicker than field by field.
    maps.sites.view(np.uint8)[slots] = like.sites.view(np.uint8)
    maps.vehicles.view(np.uint8)[slots] = like.vehicles.view(np.uint8)
    maps.vehicles["capacity"][slots, :customers] = batch.vehicle_capacity
    maps.terms[slots] = like.terms
    maps.terms["largest_capacity"][slots] = np.squeeze(batch.vehicle_capacity)

    if nodes <= _MOST_COUNTED:
        _rank_neighbours(maps.distances, slots, nodes, maps.neighbours)
    else:
        # Each node must sort first in its own row, even ahead of a twin at the same spot.
        order = (batch.distances - np.eye(nodes)).argsort(kind="stable")
        maps.neighbours[slots, :nodes, :customers] = order[..., 1:]

    if like.terms[0].single_tour:
        _tour_everyone(maps, slots, kicks_for_everyone(customers), tour_scratch(customers))
    else:
        _sort_pairs(maps, slots, batch.distances)


@lean_kernel
@no_negative_indices
def _rank_neighbours(
    distances: FloatArray, slots: IntArray, nodes: int, neighbours: NodeArray
) -> None:
    """List each node's neighbours, the nearest first and ties by number.

    A neighbour's rank is the count of those ahead of it. Unlike sorting, that has no branch.
    """
    for slot in slots:
        for node in range(nodes):
            row = distances[slot, node]
            for other in range(nodes):
                length = row[other]
                ahead = 0
                for rival in range(nodes):
                    ahead += (row[rival] < length) | ((row[rival] == length) & (rival < other))
                # The node itself has been counted, unless it is a twin with a higher number.
                ahead -= (length > 0) | (node < other)
                if other != node:
                    neighbours[slot, node, ahead] = other


@lean_kernel
@no_negative_indices
def _tour_everyone(maps: RoadMaps, slots: IntArray, kicks: int, scratch: IntArray) -> None:
    """Write a short tour of all the customers as each slot's guide."""
    customers = scratch.shape[1] - 2
    for slot in slots:
        for node in range(customers + 1):
            scratch[PATH, node] = node
        data = plain_data(maps, slot, customers)
        shortest_tour(data, scratch, customers + 1, kicks, RANDOM_STATE)
        for index in range(customers):
            maps.guides[slot, index, 0] = scratch[PATH, index + 1]


def _sort_pairs(maps: RoadMaps, slots: IntArray, distances: FloatArray) -> None:
    """Write `sorted_pairs` as each slot's guide, for (slots, nodes, nodes) symmetric distances."""
    nodes = distances.shape[-1]
    ends, starts = (each + 1 for each in np.triu_indices(nodes - 1, 1))
    via_depot = distances[:, ends, DEPOT] + distances[:, DEPOT, starts]
    saved = via_depot - distances[:, ends, starts]
    vehicle = maps.vehicles[slots[0], 0]
    gain = driving_cost(vehicle, saved + rounding_error(via_depot)) + fixed_cost(vehicle, False)
    is_listed = np.greater_equal(gain, 0)
    if nodes - 1 > NEAREST:
        is_near = np.zeros(distances.shape, bool)
        np.put_along_axis(is_near, maps.neighbours[slots, :nodes, :NEAREST], True, axis=-1)
        is_listed &= is_near[:, ends, starts] | is_near[:, starts, ends]

    counts = is_listed.sum(axis=-1)
    order = np.where(is_listed, -saved, np.inf).argsort(kind="stable")[:, : counts.max()]
    maps.guides[slots, : counts.max(), 0] = ends[order]
    maps.guides[slots, : counts.max(), 1] = starts[order]
    maps.terms["pairs"][slots] = counts
