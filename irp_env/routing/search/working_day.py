"""Routing a working day, by ruin and recreate (Christiaens and Vanden Berghe, 2020).

`route_day` takes these steps:

1. `savings_trips` builds the first routes, and those whom it leaves off are inserted.
2. If some still find no room, `_fit_everyone` searches for routes that serve all, at any cost.
   Failing that, `_settle_for_priorities` leaves out those of lowest priority.
3. `_spare_vehicles` tries to do without the vehicles that are least worth their cost.
4. `_anneal` searches for routes that serve higher priorities, or that are cheaper.

The searches repeat the ruin and the `recreate` of `day_steps`, so their routes are always feasible.
"""

import math
from typing import NamedTuple

from ...utils import FloatArray, IntArray, inlined, lean_kernel, no_negative_indices, subroutine
from .annealing import acceptance_threshold
from .data import NodeArray, RoutingData
from .day_steps import LATE, draw_bias, insert_all, no_bias, recreate, ruin, ruin_vehicle, shuffle
from .editing import clear_routes
from .priorities import rank_stops
from .random_numbers import random_fraction, random_index
from .routes import RouteSet, copy_routes, is_routed, routes_cost
from .ruin_and_recreate import MOST_URGENT_FIRST, order_customers
from .segments import driving_cost, within_capacity
from .trip_savings import savings_trips
from .workspace import DayMemory, Workspace

_HARD_DAY = 2  # multiplies the steps if savings left someone off, for its routes are then poor
_STEPS_PER_ROUND = 150  # for each stop; a longer search does better to reheat than to cool slowly
_UNSERVED_CENTRE_CHANCE = 0.5
_MOST_OFFERS = 10  # of a place to the unserved, in a step that serves no one new

# Routes that cost far more than savings priced its chains at are often poor. These are such ratios.
_WASTEFUL = 1.15  # from which a vehicle may be spared
_POOR = 1.3  # from which steps are added,
_VERY_POOR = 2.3  # up to `_MOST_ADDED_STEPS`
_MOST_ADDED_STEPS = 28
_LEAST_GAIN = 1e-4  # of the cost, by sparing a vehicle

# The first temperature is this share of a typical leg's cost, for a round of one step for each
# stop. It grows with the root of the steps, for a longer round can recover from more.
_HOT = 0.15
_COOLING = 0.04  # the last temperature, as a share of the first
_UNTYPICAL = 4  # times the mean: a leg so dear is a closed road, or leads to a remote customer


class Effort(NamedTuple):
    """How long `route_day` searches.

    Attributes:
        steps: Of the search for cheaper routes. It takes more if the first routes are poor.
        patience: The search for room for everyone ends after this many steps without progress,
            divided by the count of those who are still left out.
    """

    steps: int
    patience: int


@lean_kernel
def route_day(
    data: RoutingData,
    pairs: NodeArray,
    loads: FloatArray,
    priorities: FloatArray,
    effort: Effort,
    state: int,
    work: Workspace,
) -> None:
    """Replace `work.routes` by routes for the loads, without the lowest priorities if need be.

    `pairs` are from `sorted_pairs`, `state` is that of the random numbers, and `work` is from
    `day_workspace`.
    """
    memory = work.day
    routes = work.routes
    memory.generator[0] = state
    clear_routes(routes)
    stops = memory.stops[: _list_stops(data, loads, routes, memory)]
    if len(stops) == 0:
        return
    priced = savings_trips(data, pairs, stops, routes, memory)

    steps = effort.steps
    left_off = memory.unserved[: _list_unserved(routes, stops, memory)]
    if len(left_off) > 0:
        steps *= _HARD_DAY
        generator = memory.generator
        order_customers(data, left_off, MOST_URGENT_FIRST, memory.sizes, generator, memory.keys)
        if not insert_all(data, routes, left_off, memory):
            rank_stops(loads, priorities, data.largest_capacity, stops)
            if not _fit_everyone(data, stops, effort.patience, work):
                _settle_for_priorities(data, stops, work)

    if routes.totals[0].used == 0:
        return
    if steps > 0 or routes_cost(routes) > _WASTEFUL * priced:
        _spare_vehicles(data, stops, work)
        steps += _added_steps(routes_cost(routes), priced)
    if steps > 0:
        rounds = max(steps // (_STEPS_PER_ROUND * len(stops)), 1)
        for _ in range(rounds):
            _anneal(data, stops, steps // rounds, work)
            _spare_vehicles(data, stops, work)


@inlined
@no_negative_indices
def _list_stops(data: RoutingData, loads: FloatArray, routes: RouteSet, memory: DayMemory) -> int:
    """Note each load, and list in `memory.stops` those that a vehicle could carry. Counts them."""
    count = 0
    for customer in range(1, len(loads) + 1):
        load = loads[customer - 1]
        routes.visits[customer].load = load
        memory.sizes[customer] = load
        # Each customer is written, and kept only if counted: a branch here cannot be predicted.
        memory.stops[count] = customer
        count += (load > 0) & within_capacity(load, data.largest_capacity)
    return count


@inlined
@no_negative_indices
def _list_unserved(routes: RouteSet, stops: IntArray, memory: DayMemory) -> int:
    """List in `memory.unserved` the stops that are on no route, in their order. Counts them."""
    count = 0
    for customer in stops:
        if not is_routed(routes, customer):
            memory.unserved[count] = customer
            count += 1
    return count


@inlined
def _added_steps(cost: float, priced: float) -> int:
    """The steps that routes earn by costing more than savings had `priced` its chains at."""
    if cost <= _POOR * priced or priced <= 0:
        return 0
    poorness = (min(cost / priced, _VERY_POOR) - _POOR) / (_VERY_POOR - _POOR)
    return int(_MOST_ADDED_STEPS * poorness)


@inlined
def _compare_service(one: RouteSet, other: RouteSet, ranked: IntArray) -> int:
    """1 if `one` serves higher priorities than `other`, -1 if lower ones, and 0 if the same."""
    for customer in ranked:
        if is_routed(one, customer) != is_routed(other, customer):
            return 1 if is_routed(one, customer) else -1
    return 0


@inlined
def _draw_centre(stops: IntArray, unserved: IntArray, generator: IntArray) -> int:
    """The customer to ruin around: often one who is unserved, and then rather an early one."""
    if len(unserved) > 0 and random_fraction(generator) < _UNSERVED_CENTRE_CHANCE:
        return unserved[int(random_fraction(generator) ** 2 * len(unserved))]
    return stops[random_index(generator, len(stops))]


@subroutine
def _fit_everyone(data: RoutingData, ranked: IntArray, patience: int, work: Workspace) -> bool:
    """Search for routes that serve all the `ranked` customers. Returns whether it found them.

    It keeps a step that leaves out fewer, or those who have been left out less often, so the
    hardest to place get in first. If it fails, `work.day.best` serves the highest priorities seen.
    """
    memory = work.day
    trial = work.routes
    current = work.spare
    copy_routes(data, trial, memory.best)
    if not _fleet_can_carry(data, ranked, memory.sizes):
        return False
    copy_routes(data, trial, current)
    for customer in ranked:
        memory.absences[customer] = 1
    fewest = len(ranked) + 1
    patience_left = patience
    while patience_left > 0:
        missing = _list_unserved(current, ranked, memory)
        if missing < fewest:
            fewest = missing
            patience_left = patience
        patience_left -= fewest
        absences = _total_absences(memory, missing)
        centre = _draw_centre(ranked, memory.unserved[:missing], memory.generator)
        removed = ruin(data, trial, centre, memory)
        if removed == LATE:
            copy_routes(data, current, trial)
            continue

        pool = memory.pool[: removed + missing]
        for index in range(missing):
            pool[removed + index] = memory.unserved[index]
        shuffle(data, pool, memory)
        recreate(data, trial, pool, draw_bias(data, memory.generator), math.inf, memory.generator)
        still_missing = _list_unserved(trial, ranked, memory)
        if still_missing == 0:
            return True
        if _compare_service(trial, memory.best, ranked) > 0:
            copy_routes(data, trial, memory.best)

        score = (_total_absences(memory, still_missing), routes_cost(trial))
        if still_missing < missing or score < (absences, routes_cost(current)):
            copy_routes(data, trial, current)
        else:
            copy_routes(data, current, trial)
        for customer in memory.unserved[:still_missing]:
            memory.absences[customer] += 1
    return False


@inlined
def _fleet_can_carry(data: RoutingData, stops: IntArray, sizes: FloatArray) -> bool:
    """Whether all the trips together have room for all the loads."""
    room = 0.0
    for route in range(data.route_count):
        room += data.vehicles[route].capacity
    total = 0.0
    for customer in stops:
        total += sizes[customer]
    return within_capacity(total, room)


@inlined
def _total_absences(memory: DayMemory, count: int) -> int:
    """How often the first `count` of `memory.unserved` have been left out, in all."""
    total = 0
    for customer in memory.unserved[:count]:
        total += memory.absences[customer]
    return total


@inlined
def _settle_for_priorities(data: RoutingData, ranked: IntArray, work: Workspace) -> None:
    """Insert the customers afresh in order of priority, unless `work.day.best` serves better."""
    routes = work.routes
    clear_routes(routes)
    insert_all(data, routes, ranked, work.day)
    if _compare_service(work.day.best, routes, ranked) > 0:
        copy_routes(data, work.day.best, routes)
    # Those on the way to a customer may have found their places after its turn.
    insert_all(data, routes, ranked, work.day)


@subroutine
def _spare_vehicles(data: RoutingData, stops: IntArray, work: Workspace) -> None:
    """Insert the stops of one vehicle after another afresh, for as long as that is cheaper."""
    memory = work.day
    trial = work.routes
    while routes_cost(trial) > 0:
        copy_routes(data, trial, work.spare)
        ceiling = (1 - _LEAST_GAIN) * routes_cost(trial)
        count = ruin_vehicle(data, trial, memory)
        pool = memory.pool[:count]
        if count == LATE or not recreate(data, trial, pool, no_bias(), ceiling, memory.generator):
            copy_routes(data, work.spare, trial)
            return
        insert_all(data, trial, stops, memory)  # the spared vehicle may serve one who was left out


@subroutine
def _anneal(data: RoutingData, stops: IntArray, steps: int, work: Workspace) -> None:
    """Replace `work.routes` by the best that a round of simulated annealing finds from them.

    If any of the `stops` is unserved, they must be in order of priority. Serving one then counts
    for more than serving all who follow, and than any cost.
    """
    memory = work.day
    trial = work.routes
    current = work.spare
    copy_routes(data, trial, current)
    copy_routes(data, trial, memory.best)
    temperature = _HOT * math.sqrt(steps / len(stops)) * _typical_leg_cost(data, trial, stops)
    cooling = _COOLING ** (1 / steps)
    missing = _list_unserved(trial, stops, memory)
    for _ in range(steps):
        temperature *= cooling
        threshold = acceptance_threshold(routes_cost(current), temperature, memory.generator)
        service = _step(data, stops, missing, threshold, work)
        if service > 0:
            insert_all(data, trial, stops, memory)
            missing = _list_unserved(trial, stops, memory)
        if service > 0 or (service == 0 and routes_cost(trial) <= threshold):
            copy_routes(data, trial, current)
            if service > 0 or routes_cost(trial) < routes_cost(memory.best):
                copy_routes(data, trial, memory.best)
        else:
            copy_routes(data, current, trial)
    copy_routes(data, memory.best, trial)


@inlined
def _step(
    data: RoutingData, stops: IntArray, missing: int, threshold: float, work: Workspace
) -> int:
    """Ruin and recreate `work.routes`, and compare their service with that of `work.spare`.

    A step that is given up, because it cannot be accepted, counts as a worse service.
    """
    memory = work.day
    generator = memory.generator
    trial = work.routes
    centre = _draw_centre(stops, memory.unserved[:missing], generator)
    count = ruin(data, trial, centre, memory)
    if count == LATE:
        return -1
    pool = memory.pool
    shuffle(data, pool[:count], memory)
    bias = draw_bias(data, generator)
    if missing == 0:
        return 0 if recreate(data, trial, pool[:count], bias, threshold, generator) else -1
    if not is_routed(work.spare, centre):  # it goes first, so that others make way for it
        pool[count] = pool[0]
        pool[0] = centre
        count += 1
    recreate(data, trial, pool[:count], bias, math.inf, generator)
    insert_all(data, trial, memory.unserved[: min(missing, _MOST_OFFERS)], memory)
    return _compare_service(trial, work.spare, stops)


@inlined
def _typical_leg_cost(data: RoutingData, routes: RouteSet, stops: IntArray) -> float:
    """The mean cost of the drive to a stop, taken a second time without the untypical ones."""
    mean = math.inf
    for _ in range(2):
        total = 0.0
        count = 0
        for customer in stops:
            if is_routed(routes, customer):
                visit = routes.visits[customer]
                leg = data.distances[visit.previous, customer]
                cost = driving_cost(data.vehicles[visit.route], leg)
                if cost <= _UNTYPICAL * mean:
                    total += cost
                    count += 1
        mean = total / count
    return mean
