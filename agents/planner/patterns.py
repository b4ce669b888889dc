"""Rhythms of service to start from. Small moves seldom change which days a whole region is served on."""

import numpy as np

from irp_env import Network
from irp_env.utils import BoolArray

from .schedule import Draft


def closed_days(network: Network, days: int, rng: np.random.Generator) -> BoolArray:
    """(customers, days) A random rhythm: the whole network rests every few days, or its sectors take turns."""
    day, length = np.arange(days), int(rng.choice([2, 3, 3, 4]))
    if rng.random() < 0.5:
        length = int(rng.choice([2, 2, 3]))
        offsets = network.positions[1:] - network.positions[0]
        if rng.random() < 0.5:
            bearing = (np.arctan2(*offsets.T) + rng.uniform(0, 2 * np.pi)) % (2 * np.pi)
        else:
            bearing = offsets @ rng.standard_normal(2)
        sector = bearing.argsort().argsort() * length // network.customers
        return (day + sector[:, None] + rng.integers(length)) % length == 0
    resting = (day + rng.integers(length)) % length == 0
    if rng.random() < 0.5:
        resting, gap = np.zeros(days, dtype=bool), int(rng.integers(3))
        while gap < days:
            resting[gap] = True
            gap += int(rng.choice([2, 3, 3]))
    return np.tile(resting, (network.customers, 1))


def extended(draft: Draft, days: int) -> Draft:
    """A draft with a new last day, copied from one cycle earlier. Single visits would seldom open an empty one."""
    visited = draft.quantities > 0
    if not 4 <= len(visited) < days:
        return draft
    cycle = min(
        range(2, len(visited) - 1), key=lambda lag: (visited[-2:] != visited[-2 - lag : -lag]).sum()
    )
    return _reordered(draft, [*range(len(visited)), len(visited) - cycle])


def warped(draft: Draft, rng: np.random.Generator) -> Draft:
    """The same days' routes in another sequence: early on, a day is left out or put in, or the rhythm starts anew."""
    days = len(draft.routes)
    order, day, kind = list(range(days)), int(rng.integers(min(days, 4))), rng.integers(3)
    if kind == 0 and days > 1:
        del order[day]
        order.append(order[-min(int(rng.integers(2, 5)), len(order))])
    elif kind == 1:
        order.insert(day, int(rng.integers(days)))
    else:
        order = order[:day] + order[1 + int(rng.integers(3)) :] + order
    return _reordered(draft, order[:days])


def _reordered(draft: Draft, order: list[int]) -> Draft:
    return Draft(tuple(draft.routes[day] for day in order), draft.quantities[order])
