"""Which customers and periods a small program may plan anew, while the rest of the routes stay."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irp_env.utils import BoolArray

from .formulation import Formulation, lowest
from .horizon import KnownHorizon

_SIZES = ((2, 12), (3, 5), (4, 3), (5, 2))  # customers and periods, all about as hard to solve
_MOST_NOISE = 3  # the largest random factor on a distance, so that the groups vary
_INSERTED_TOGETHER = 3  # customers


class Neighbourhood(NamedTuple):
    """A part of a plan.

    Attributes:
        customers: Flags those who may leave or join routes.
        periods: Flags when they may.
    """

    customers: BoolArray
    periods: BoolArray

    def choices(self, formulation: Formulation, chosen: BoolArray) -> BoolArray:
        """The plan's own choices, and those that change it within this neighbourhood."""
        offered = chosen.copy()
        for period in np.flatnonzero(self.periods):
            offered[period] |= formulation.rerouting_choices(chosen[period], self.customers)
        return offered


def random_neighbourhood(horizon: KnownHorizon, rng: np.random.Generator) -> Neighbourhood:
    """Some customers near a random one, for some periods in a row."""
    network = horizon.network
    group_size, length = _SIZES[rng.integers(len(_SIZES))]
    centre = 1 + rng.integers(network.customers)
    noise = rng.uniform(1, _MOST_NOISE, network.customers)
    customers = lowest(network.distances[centre, 1:] * noise, group_size)

    latest_start = max(horizon.periods - length, 0)
    start = rng.integers(latest_start + 1)
    periods = np.zeros(horizon.periods, dtype=bool)
    periods[start : start + length] = True
    return Neighbourhood(customers, periods)


def sweep(horizon: KnownHorizon) -> Iterator[Neighbourhood]:
    """Every customer once, a few at a time by their angle around the depot, in all periods."""
    network = horizon.network
    east, north = (network.positions[1:] - network.positions[0]).T
    by_angle = np.argsort(np.arctan2(north, east), kind="stable")
    for first in range(0, network.customers, _INSERTED_TOGETHER):
        customers = np.zeros(network.customers, dtype=bool)
        customers[by_angle[first : first + _INSERTED_TOGETHER]] = True
        yield Neighbourhood(customers, np.ones(horizon.periods, dtype=bool))
