"""Iterated local search for fleets."""

import math

from ..decision import Routes
from ..network import Network
from ..utils import FloatArray, IntArray, count, lean_kernel
from .base import BaseRouter
from .search.chance import MODULUS, advance, first_state
from .search.clarke_wright import savings_start
from .search.descent import descend
from .search.insertion import may_remove, place, remove
from .search.packing import ADMITTED, RANKED, Workspace
from .search.priorities import rank_stops
from .search.roads import DEPOT, Roads, roads_of
from .search.routes import UNROUTED, RouteSet, as_tuples, copy_routes, new_routes, routes_cost

_MOST_REMOVED = 15
_LONGEST_STRING = 8
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.01  # as shares of the cost of driving a mean leg
_MOST_COUNTED = 100  # stops; beyond that an iteration is dearer, so their count stops growing


class IteratedLocalSearchRouter(BaseRouter):
    """Iterated local search from savings. `iterations` is their count for each stop, up to 100 stops.

    A kick removes strings of neighbouring stops and inserts them again. Worse routes are accepted as in annealing.
    """

    def __init__(self, *, iterations: int = 60, seed: int = 0) -> None:
        self.iterations = count("iterations", iterations, low=0, high=10_000_000)
        self.seed = count("seed", seed, low=0)

    def _solve(self, network: Network, loads: FloatArray, priorities: FloatArray) -> Routes:
        roads, work = roads_of(network), savings_start(network, loads, priorities)
        ranked = work.scratch[
            RANKED, : rank_stops(loads, priorities, roads.capacity, work.scratch[RANKED])
        ]
        best, iterations = (
            new_routes(network.customers),
            self.iterations * min(len(ranked), _MOST_COUNTED),
        )
        iterate(roads, ranked, iterations, first_state(self.seed), work, best)
        return as_tuples(best)


@lean_kernel
def iterate(
    roads: Roads, ranked: IntArray, iterations: int, state: int, work: Workspace, best: RouteSet
) -> None:
    """Search from `work.routes`, as `savings_for_fleet` leaves them, and leave the best routes found in `best`.

    Serving a customer earlier in `ranked` counts for more than all the later ones, and than any cost.
    """
    trial, current = work.routes, work.spare
    descend(roads, trial, work.scratch)
    copy_routes(trial, current)
    copy_routes(trial, best)
    mean_leg = (
        roads.distance_cost * trial.totals[0].length / max(len(ranked) + trial.totals[0].used, 1)
    )
    for iteration in range(iterations):
        state, removed = _remove_strings(roads, trial, ranked, state, work.scratch[ADMITTED])
        state = _reinsert(roads, trial, work.scratch[ADMITTED, :removed], state)
        service = _compare_service(roads, trial, current, ranked)
        if service >= 0:
            descend(roads, trial, work.scratch)
        state = advance(state)
        heat = mean_leg * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (iteration / iterations)
        cost, allowed = (
            routes_cost(roads, trial),
            routes_cost(roads, current) - heat * math.log(state / MODULUS),
        )
        if service > 0 or (service == 0 and cost <= allowed):
            copy_routes(trial, current)
            if service > 0 or cost < routes_cost(roads, best):
                copy_routes(trial, best)
        else:
            copy_routes(current, trial)


@lean_kernel
def _remove_strings(
    roads: Roads, routes: RouteSet, ranked: IntArray, state: int, removed: IntArray
) -> tuple[int, int]:
    """Take out strings of stops near a random one. Returns the random state and the count written to `removed`."""
    state = advance(state)
    centre, taken = ranked[state % len(ranked)], 0
    state = advance(state)
    wanted = 2 + state % (_MOST_REMOVED - 1)
    for index in range(-1, roads.neighbours.shape[1]):
        stop = centre if index < 0 else DEPOT + roads.neighbours[centre, index]
        if routes.visits[stop].route == UNROUTED:
            continue
        state = advance(state)
        forwards = state // _LONGEST_STRING % 2
        for _ in range(min(1 + state % _LONGEST_STRING, wanted - taken)):
            if not stop or not may_remove(roads, routes, stop):
                break
            remove(roads, routes, stop)
            removed[taken], taken = stop, taken + 1
            stop = routes.visits[stop].next if forwards else routes.visits[stop].previous
        if taken == wanted:
            break
    return state, taken


@lean_kernel
def _reinsert(roads: Roads, routes: RouteSet, removed: IntArray, state: int) -> int:
    """Insert the stops at random, the heaviest first, the farthest first or the most urgent first."""
    state = advance(state)
    rule = state % (4 if roads.timed else 3)
    for left in range(len(removed), 0, -1):
        pick, highest = 0, -math.inf
        for index in range(left):
            stop, state = removed[index], advance(state)
            key = (
                float(state),
                routes.visits[stop].load,
                roads.distances[0, stop],
                -roads.due[stop],
            )[rule]
            if key > highest:
                pick, highest = index, key
        stop, removed[pick] = removed[pick], removed[left - 1]
        place(roads, routes, stop, routes.visits[stop].load)
    return state


@lean_kernel
def _compare_service(roads: Roads, trial: RouteSet, current: RouteSet, ranked: IntArray) -> int:
    """Offer the unserved a place in `trial`. Returns 1 if it then serves higher priorities, -1 if lower, else 0."""
    verdict, offers = 0, _MOST_REMOVED
    for customer in ranked:
        if trial.visits[customer].route == UNROUTED and (offers > 0 or verdict):
            place(roads, trial, customer, trial.visits[customer].load)
            offers -= 1
        if not verdict:
            verdict = (trial.visits[customer].route != UNROUTED) - (
                current.visits[customer].route != UNROUTED
            )
        if verdict < 0:
            break
    return verdict
