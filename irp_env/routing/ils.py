"""Iterated local search for fleets, with the kicks of Christiaens and Vanden Berghe (2020).

It starts from savings routes at a local optimum. Then, in each iteration of `_iterate`:

1. `_kick` removes strings of neighbouring stops, and inserts them again.
2. `_compare_service` offers the unserved a place, and sees whether higher priorities are served.
3. `descend` takes the routes to a local optimum.
4. They are kept or dropped, as in simulated annealing.

A working day goes to `search.working_day`, whose steps are kicks with no descent.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..network import Network
from ..roads import typical_length
from ..utils import FloatArray, IntArray, count, inlined, lean_kernel, subroutine
from .base import WORKING_DAY, BaseRouter
from .measures import leg_lengths
from .protocol import Routing
from .search.annealing import acceptance_threshold, temperature_at
from .search.clarke_wright import savings_start, sorted_pairs
from .search.data import NodeArray, RoutingData, is_working_day, per_network, routing_data
from .search.insertion import insert_cheapest
from .search.local_search import descend
from .search.priorities import rank_stops
from .search.random_numbers import new_generator, random_index, seed_state
from .search.routes import (
    RouteSet,
    as_tuples,
    copy_routes,
    is_routed,
    new_routes,
    route_vehicles,
    routes_cost,
)
from .search.ruin_and_recreate import (
    LARGEST_FIRST,
    MOST_URGENT_FIRST,
    insert_customers,
    order_customers,
    remove_customers,
    select_strings,
)
from .search.segments import driving_cost
from .search.working_day import Effort, route_day
from .search.workspace import Workspace, day_workspace

_FEWEST_REMOVED = 2
_MOST_REMOVED = 15
_LONGEST_STRING = 8.0
_MOST_OFFERS = 15  # of a place to an unserved customer, in an iteration that serves no one new
_MOST_COUNTED = 100  # stops; beyond that an iteration is dearer, so their count stops growing

# For a working day.
_STEPS_PER_ITERATION = 10
_ATTEMPTS = 6  # to find room for everyone
_PATIENCE_DIVISOR = 3  # of the steps, for each attempt
_NEAREST = 40  # neighbours with whom a customer's saving is listed

# Temperatures are shares of the cost of driving a typical leg.
_HOT = 0.3
_COLD = 0.01


class IteratedLocalSearchRouter(BaseRouter):
    """Iterated local search from savings.

    A kick removes strings of neighbouring stops and inserts them again. Worse routes are accepted
    as in simulated annealing.

    Args:
        iterations: Their count for each stop, up to 100 stops.
        seed: The seed of the kicks.

    Raises:
        InputError: If an argument is not a whole number in its range.
    """

    supports = WORKING_DAY

    def __init__(self, *, iterations: int = 60, seed: int = 0) -> None:
        self.iterations = count("iterations", iterations, low=0, high=10_000_000)
        self.seed = count("seed", seed, low=0)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routing:
        if is_working_day(network):
            return self._solve_working_day(network, loads, priorities)
        data = routing_data(network)
        work = savings_start(network, loads, priorities)
        descend(data, work.routes, work.scratch)
        if work.routes.totals[0].used == 0:
            return Routing(())
        ranked = np.empty(network.customers, np.int64)
        ranked = ranked[: rank_stops(loads, priorities, data.largest_capacity, ranked)]
        kicks = _Kicks(
            ranked=ranked,
            loads=np.append(0.0, loads),
            removed=np.empty(_MOST_REMOVED, np.int64),
            keys=np.empty(_MOST_REMOVED),
            generator=new_generator(self.seed),
        )
        iterations = self.iterations * min(len(ranked), _MOST_COUNTED)
        best = new_routes(data)
        _iterate(data, kicks, iterations, _typical_leg_cost(network, work.routes), work, best)
        return Routing(as_tuples(best))

    def _solve_working_day(
        self, network: Network, loads: FloatArray, priorities: FloatArray
    ) -> Routing:
        """`_solve`, where the search must also choose the vehicles and the order of their trips."""
        data = routing_data(network)
        work = day_workspace(network.customers, len(data.vehicles))
        stops = min(int(np.count_nonzero(loads)), _MOST_COUNTED)
        steps = _STEPS_PER_ITERATION * self.iterations * stops
        search = partial(route_day, data, _near_pairs(network), loads, priorities)
        patience = steps // _PATIENCE_DIVISOR
        # A search for room that is stuck does better to start again than to go on. A state gives
        # the same start whatever the steps, so the annealing need only follow the last attempt.
        for attempt in range(_ATTEMPTS):
            state = seed_state(_ATTEMPTS * self.seed + attempt)
            search(Effort(0, patience), state, work)
            if work.routes.summaries["stops"].sum() == np.count_nonzero(loads):
                break
        search(Effort(steps, patience), state, work)
        return Routing(as_tuples(work.routes), vehicles=route_vehicles(data, work.routes))


@per_network
def _near_pairs(network: Network) -> NodeArray:
    """The savings pairs of a working day."""
    return sorted_pairs(routing_data(network), _NEAREST)


class _Kicks(NamedTuple):
    """What the kicks choose from, and their memory."""

    ranked: IntArray  # the customers to serve, the highest priority first
    loads: FloatArray  # over nodes
    removed: IntArray
    keys: FloatArray
    generator: IntArray


def _typical_leg_cost(network: Network, routes: RouteSet) -> float:
    """The mean cost of driving a leg of the routes, with a way round for any closed road."""
    legs = [leg_lengths(network.open_distances, route) for route in as_tuples(routes)]
    vehicle = routing_data(network).vehicles[0]
    return float(driving_cost(vehicle, typical_length(np.concatenate(legs))))


@lean_kernel
def _iterate(
    data: RoutingData,
    kicks: _Kicks,
    iterations: int,
    leg_cost: float,
    work: Workspace,
    best: RouteSet,
) -> None:
    """Search from `work.routes`, and leave the best routes found in `best`.

    Serving a customer counts for more than serving all of lower priority, and than any cost.
    """
    trial = work.routes
    current = work.spare
    copy_routes(data, trial, current)
    copy_routes(data, trial, best)
    for iteration in range(iterations):
        _kick(data, trial, kicks)
        service = _compare_service(data, trial, current, kicks.ranked)
        if service >= 0:
            descend(data, trial, work.scratch)
        temperature = leg_cost * temperature_at(iteration / iterations, _HOT, _COLD)
        threshold = acceptance_threshold(routes_cost(current), temperature, kicks.generator)
        if service > 0 or (service == 0 and routes_cost(trial) <= threshold):
            copy_routes(data, trial, current)
            if service > 0 or routes_cost(trial) < routes_cost(best):
                copy_routes(data, trial, best)
        else:
            copy_routes(data, current, trial)


@subroutine
def _kick(data: RoutingData, routes: RouteSet, kicks: _Kicks) -> None:
    """Ruin the routes around a random customer, and recreate them."""
    generator = kicks.generator
    centre = kicks.ranked[random_index(generator, len(kicks.ranked))]
    wanted = _FEWEST_REMOVED + random_index(generator, _MOST_REMOVED - _FEWEST_REMOVED + 1)
    reach = data.neighbours.shape[1]
    buffer = kicks.removed[:wanted]
    selected = select_strings(data, routes, centre, reach, _LONGEST_STRING, generator, buffer)
    removed = buffer[: remove_customers(data, routes, buffer[:selected])]
    last_rule = MOST_URGENT_FIRST if data.timed else LARGEST_FIRST
    rule = random_index(generator, last_rule + 1)
    order_customers(data, removed, rule, kicks.loads, generator, kicks.keys)
    insert_customers(data, routes, removed)


@inlined
def _compare_service(
    data: RoutingData, trial: RouteSet, current: RouteSet, ranked: IntArray
) -> int:
    """Offer the unserved a place in `trial`, and compare whom it serves with whom `current` does.

    Returns 1 if it serves higher priorities, -1 if lower ones, and 0 if the same customers.
    """
    better = False
    offers = 0
    for customer in ranked:
        if not is_routed(trial, customer) and (better or offers < _MOST_OFFERS):
            insert_cheapest(data, trial, customer)
            offers += 1
        if not better and is_routed(trial, customer) != is_routed(current, customer):
            if is_routed(current, customer):
                return -1
            better = True
    return 1 if better else 0
