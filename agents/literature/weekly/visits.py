"""On which days each managed customer is visited, as a (days, customers) array of flags."""

from collections.abc import Sequence

import numpy as np

from irp_env import Network, Routes, State
from irp_env.utils import BoolArray, FloatArray


def first_visits(state: State, wanted: BoolArray, possible: BoolArray) -> BoolArray:
    """The visits that the quantities call for, and on the last day any that are still owed."""
    visits = wanted & possible
    still_owed = state.owed_visits & ~visits.any(axis=0)
    visits[-1] |= still_owed & possible[-1]
    return visits


def drop_visits(state: State, visits: BoolArray, routes: Sequence[Routes], most: int) -> int:
    """Drop up to `most` visits in place, the longest detours first. Returns how many went.

    A customer's only visit stays. So does one on the day of a fixed order, which saves no detour.
    """
    droppable = visits & (state.network.fixed_orders[state.period :] == 0)
    days, customers = np.nonzero(droppable)
    saved = detours(state.network, routes)[days, customers]
    dropped = 0
    for candidate in np.argsort(-saved, kind="stable"):
        if dropped == most:
            break
        customer = customers[candidate]
        if visits[:, customer].sum() > 1:
            visits[days[candidate], customer] = False
            dropped += 1
    return dropped


def detours(network: Network, days: Sequence[Routes]) -> FloatArray:
    """(days, customers) How much shorter each route would be without each of its stops."""
    distances = network.distances
    saved = np.zeros((len(days), network.customers))
    for day, routes in enumerate(days):
        for route in routes:
            stops = np.array(route)
            before = [0, *route[:-1]]
            after = [*route[1:], 0]
            by_way_of_stop = distances[before, stops] + distances[stops, after]
            saved[day, stops - 1] = by_way_of_stop - distances[before, after]
    return saved
