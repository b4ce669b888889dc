"""First routes for a working day: savings for a mixed fleet, and then a vehicle for each trip.

As in the combined savings of Golden, Assad, Levy and Gheysens (1984), a chain of stops is priced
on the vehicle type that suits it best, and two chains join if that is cheaper.

1. `_start_chains` makes a chain of each customer.
2. `_join_chains` goes down the savings pairs. If a type is then overbooked, it goes down them
   again, and joins that type's chains into trips for other types, even at a loss.
3. `_assign_chains` makes each chain a trip of the vehicle that drives it most cheaply.

A chain has no direction until it is assigned. The record of each of its two ends describes it as
it is driven from that end.
"""

import math
from typing import Any, NamedTuple

from ...utils import IntArray, Records, inlined, no_negative_indices
from .data import DEPOT, NodeArray, RoutingData
from .editing import link, refresh
from .routes import UNROUTED, RouteSet, visit_load
from .segments import (
    LoadSegment,
    TimeSegment,
    driving_cost,
    fits,
    fixed_cost,
    is_on_time,
    join_loads,
    join_times,
    read_load,
    read_time,
    shift_end,
    shift_start,
    stop_time,
    write_load,
    write_time,
)
from .trips import NO_TYPE, first_free_trip, next_vehicle, place_for_trip, postpone_trips
from .workspace import DayMemory

_NO_END = -1  # the far end of a customer who is on no chain, or within one
_LEAST_SPARE = 0.2  # of a vehicle; a type with less takes no more chains from the others
_ROUNDING = 1e-9  # a smaller difference between shares, or relative one between costs, is none


class _Way(NamedTuple):
    """A chain in one direction. Its `distance` and `time` leave out the depot's two legs."""

    first: int
    last: int
    distance: float
    time: TimeSegment


class _Price(NamedTuple):
    """A chain's `cost` on its best vehicle `type`, and the `share` of a vehicle that it takes."""

    cost: float
    type: int
    share: float


@inlined
def savings_trips(
    data: RoutingData, pairs: NodeArray, stops: IntArray, routes: RouteSet, memory: DayMemory
) -> float:
    """Fill empty routes with trips for the `stops`, whose visits hold their loads.

    Those whose chain finds no vehicle are left off. Returns the chains' prices in all: what the
    trips would cost if each had its best type, and no share of any vehicle went to waste.
    """
    types = memory.types[: _list_types(data, memory.types)]
    _start_chains(data, routes, stops, memory.chains, types)
    for at_a_loss in (False, True):
        if not at_a_loss or _is_any_overbooked(types):
            _join_chains(data, pairs, memory, types, at_a_loss)
    return _assign_chains(data, routes, stops, memory)


@inlined
def _list_types(data: RoutingData, buffer: Records) -> int:
    """Write each type's `first` route and its count of `spare` vehicles. Counts the types."""
    count = 0
    first = 0
    while first < data.route_count:
        vehicle = data.vehicles[first]
        buffer[count].first = first
        buffer[count].spare = data.route_count
        if data.mixed_fleet:
            buffer[count].spare = data.vehicles[vehicle.next_type - 1].number - vehicle.number + 1
        count += 1
        first = vehicle.next_type
    return count


@inlined
def _is_overbooked(kind: Any) -> bool:
    """Whether a type's chains take more vehicles than it has."""
    return kind.spare < -_ROUNDING


@inlined
def _is_any_overbooked(types: Records) -> bool:
    """Whether some type's chains would have to go to another."""
    overbooked = False
    for kind in types:
        overbooked |= _is_overbooked(kind)
    return overbooked and len(types) > 1


@inlined
@no_negative_indices
def _start_chains(
    data: RoutingData, routes: RouteSet, stops: IntArray, chains: Records, types: Records
) -> None:
    """Make a chain of each stop that some vehicle can serve on a trip of its own."""
    for node in range(len(data.sites)):
        chains[node].far_end = _NO_END
    for stop in stops:
        load = visit_load(data, routes, stop)
        way = _Way(stop, stop, 0.0, stop_time(data, stop))
        best = _Price(math.inf, NO_TYPE, 0.0)
        for kind in types:
            vehicle = data.vehicles[kind.first]
            if fits(vehicle, load):
                best = _cheaper(data, vehicle, way, best)
        if best.type != NO_TYPE:
            chains[stop].inner = chains[stop].outer = DEPOT
            _describe(chains[stop], way, load, best)
            types[best.type].spare -= best.share


@inlined
@no_negative_indices
def _cheaper(data: RoutingData, vehicle: Any, way: _Way, best: _Price) -> _Price:
    """The cheaper of `best` and a way's price on a vehicle, which must be on time on it.

    A trip bears the share of the fixed cost that it takes of the vehicle's trips or of its shift.
    """
    driving = driving_cost(vehicle, _trip_length(data, way))
    if driving >= best.cost:
        return best
    share = 1 / (vehicle.last_trip - vehicle.first_trip + 1)
    if data.timed:
        outward = data.travel_times[DEPOT, way.first]
        homeward = data.travel_times[way.last, DEPOT]
        there = join_times(shift_start(), outward, way.time)
        if not is_on_time(join_times(there, homeward, shift_end(vehicle))):
            return best
        duration = outward + way.time.duration + homeward
        share = max(share, (duration + vehicle.reload_time) / (vehicle.shift + vehicle.reload_time))
    cost = driving + share * fixed_cost(vehicle, False)
    return _Price(cost, vehicle.type, share) if cost < best.cost else best


@inlined
@no_negative_indices
def _trip_length(data: RoutingData, way: _Way) -> float:
    """The length of a way, from the depot and back to it."""
    return data.distances[DEPOT, way.first] + way.distance + data.distances[way.last, DEPOT]


@inlined
def _describe(end: Any, way: _Way, load: LoadSegment, price: _Price) -> None:
    """Fill in the record of the end from which a chain is driven as `way`."""
    end.far_end = way.last
    end.distance = way.distance
    write_time(end, way.time)
    write_load(end, load)
    end.cost = price.cost
    end.type = price.type
    end.share = price.share


@inlined
@no_negative_indices
def _way_from(chains: Records, end: int) -> _Way:
    """A chain, driven from one of its ends."""
    return _Way(end, chains[end].far_end, chains[end].distance, read_time(chains[end]))


@inlined
@no_negative_indices
def _joined_way(data: RoutingData, chains: Records, end: int, start: int) -> _Way:
    """One chain driven towards its `end`, and then another from its `start`."""
    head = _way_from(chains, chains[end].far_end)
    tail = _way_from(chains, start)
    distance = head.distance + data.distances[end, start] + tail.distance
    time = join_times(head.time, data.travel_times[end, start], tail.time)
    return _Way(head.first, tail.last, distance, time)


@inlined
def _joined_length(data: RoutingData, chains: Records, end: int, start: int) -> float:
    """The length of a `_joined_way` as a trip. Inlining drops the work on its times."""
    return _trip_length(data, _joined_way(data, chains, end, start))


@inlined
@no_negative_indices
def _join_chains(
    data: RoutingData, pairs: NodeArray, memory: DayMemory, types: Records, at_a_loss: bool
) -> None:
    """Join the chains of each pair in turn, if its customers are their ends and that pays."""
    chains = memory.chains
    sifted = memory.sifted
    # Most pairs are of no use, and a branch on that cannot be predicted. So they are sifted first.
    for block in range(0, len(pairs), len(sifted)):
        count = 0
        for index in range(block, min(block + len(sifted), len(pairs))):
            sifted[count] = index
            # The sign bit is that of `_NO_END`.
            count += (chains[pairs[index, 0]].far_end | chains[pairs[index, 1]].far_end) >= 0
        for index in sifted[:count]:
            # The sums widen the nodes to 64 bits.
            end = DEPOT + pairs[index, 0]
            start = DEPOT + pairs[index, 1]
            if _are_ends(chains, end, start):
                _join_if_cheaper(data, chains, types, end, start, at_a_loss)


@inlined
@no_negative_indices
def _are_ends(chains: Records, one: int, other: int) -> bool:
    """Whether two customers are the ends of different chains."""
    far_end = chains[one].far_end
    return (far_end != _NO_END) & (chains[other].far_end != _NO_END) & (far_end != other)


@inlined
@no_negative_indices
def _join_if_cheaper(
    data: RoutingData, chains: Records, types: Records, end: int, start: int, at_a_loss: bool
) -> None:
    """Join two chains at two of their ends, if a type that has a vehicle for it would gain."""
    one = chains[end]
    other = chains[start]
    load = join_loads(read_load(one), read_load(other))
    best = _Price(one.cost + other.cost, NO_TYPE, 0.0)
    if at_a_loss and (_is_overbooked(types[one.type]) or _is_overbooked(types[other.type])):
        best = _Price(math.inf, NO_TYPE, 0.0)
    length = _joined_length(data, chains, end, start)
    if not data.symmetric:
        length = min(length, _joined_length(data, chains, start, end))
    may_pay = False
    for kind in types:
        vehicle = data.vehicles[kind.first]
        may_pay |= fits(vehicle, load) & (driving_cost(vehicle, length) < best.cost)
    if not may_pay:
        return
    forwards = _joined_way(data, chains, end, start)
    backwards = _joined_way(data, chains, start, end)
    for position in range(len(types)):
        vehicle = data.vehicles[types[position].first]
        is_own = (position == one.type) | (position == other.type)
        if (is_own | (types[position].spare > _LEAST_SPARE)) & fits(vehicle, load):
            best = _cheaper(data, vehicle, forwards, best)
            best = _cheaper(data, vehicle, backwards, best)
    if best.type == NO_TYPE:
        return
    types[one.type].spare += one.share
    types[other.type].spare += other.share
    types[best.type].spare -= best.share
    _attach(one, start)
    _attach(other, end)
    _describe(chains[forwards.first], forwards, load, best)
    _describe(chains[backwards.first], backwards, load, best)


@inlined
def _attach(end: Any, neighbour: int) -> None:
    """Give the end of a chain one more neighbour. It is an end again only once it is described."""
    end.outer = end.inner
    end.inner = neighbour
    end.far_end = _NO_END


@inlined
@no_negative_indices
def _assign_chains(
    data: RoutingData, routes: RouteSet, stops: IntArray, memory: DayMemory
) -> float:
    """Make trips of the chains, in order of `_urgency`. Returns the sum of their prices."""
    chains = memory.chains
    ends = memory.pool
    count = 0
    for stop in stops:
        if chains[stop].far_end >= stop:
            # Insertion sort: the chains are few.
            urgency = _urgency(data, memory, stop)
            slot = count
            while slot > 0 and urgency > _urgency(data, memory, ends[slot - 1]):
                ends[slot] = ends[slot - 1]
                slot -= 1
            ends[slot] = stop
            count += 1
    priced = 0.0
    for end in ends[:count]:
        priced += chains[end].cost
        route, first = _best_trip(data, routes, chains, end, memory.types[chains[end].type].first)
        if route != UNROUTED:
            postpone_trips(data, routes, route)
            _write_chain(data, routes, chains, route, first)
    return priced


@inlined
@no_negative_indices
def _urgency(data: RoutingData, memory: DayMemory, end: int) -> tuple[float, float, float]:
    """What a chain is sorted by: its type's capacity, how soon it must start, and its duration."""
    chain = memory.chains[end]
    capacity = data.vehicles[memory.types[chain.type].first].capacity
    return capacity, -max(chain.latest, memory.chains[chain.far_end].latest), chain.duration


@inlined
@no_negative_indices
def _best_trip(
    data: RoutingData, routes: RouteSet, chains: Records, end: int, likeliest: int
) -> tuple[int, int]:
    """The cheapest place for a chain among any vehicle's trips, and the end to drive it from.

    Among places of one cost, it is the one that leaves its vehicle the shortest day. The scan goes
    round from the `likeliest` vehicle, so that most others are too dear to need timing.
    """
    best = (UNROUTED, end)
    least = (math.inf, math.inf)
    first = likeliest
    while True:
        vehicle = data.vehicles[first]
        free = first_free_trip(data, routes, first)
        if free != UNROUTED and fits(vehicle, read_load(chains[end])):
            for start in (end, chains[end].far_end):
                way = _way_from(chains, start)
                cost = driving_cost(vehicle, _trip_length(data, way))
                cost += fixed_cost(vehicle, free > first)
                if cost * (1 - _ROUNDING) <= least[0]:
                    place, duration = place_for_trip(data, routes, free, start, way.time, way.last)
                    if place != UNROUTED and (
                        cost * (1 + _ROUNDING) < least[0] or duration < least[1]
                    ):
                        best = (place, start)
                        least = (cost, duration)
        first = next_vehicle(data, routes, first)
        if first == data.route_count:
            first = 0
        if first == likeliest:
            return best


@inlined
@no_negative_indices
def _write_chain(
    data: RoutingData, routes: RouteSet, chains: Records, route: int, first: int
) -> None:
    """Put a chain on an empty route, from its end `first`."""
    previous = DEPOT
    stop = first
    while stop != DEPOT:
        link(routes, route, previous, stop)
        following = chains[stop].inner + chains[stop].outer - previous  # the other neighbour
        previous = stop
        stop = following
    link(routes, route, previous, DEPOT)
    refresh(data, routes, route)
