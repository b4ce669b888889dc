"""The compiled search against obvious versions: a plain walk of each vehicle's day.

The data is made by hand, with all that it can hold: vehicle types, trips, shifts, exclusions, time
windows, and travel times that have nothing to do with the distances.
"""

import math
from functools import reduce
from itertools import chain, pairwise, permutations

import numpy as np
import pytest

from irp_env import Network
from irp_env.routing import search
from irp_env.routing.search import segments
from irp_env.routing.search.clarke_wright import savings_for_fleet
from irp_env.routing.search.data import VEHICLE, pack_network
from irp_env.routing.search.exchanges import relocate, swap, two_opt_star
from irp_env.routing.search.local_search import descend
from irp_env.routing.search.or_three_opt import or_three_opt
from irp_env.routing.search.paths import or_opt, two_opt
from irp_env.routing.search.priorities import rank_stops
from irp_env.routing.search.short_tours import shorten_path
from irp_env.routing.search.timing import RestOfDay, rest_of_day
from irp_env.routing.search.tours import PATH, close_tour, open_tour
from irp_env.routing.search.working_day import Effort, route_day
from irp_env.routing.search.workspace import day_workspace, workspace
from irp_env.utils import kernel, subroutine

CUSTOMERS = 9
SEEDS = range(12)


def plain_data(rng, customers=CUSTOMERS, *, symmetric=True):
    """Four vehicles that are alike, and no times."""
    network = Network(
        periods=1,
        coordinates=30 * rng.random((customers + 1, 2)),
        capacity=9,
        vehicles=4,
        vehicle_capacity=12,
        vehicle_cost=7,
        distance_cost=2,
    )
    if not symmetric:
        slopes = rng.uniform(1, 2, network.distances.shape)
        network = network.replace(distance_matrix=network.distances * slopes)
    return pack_network(network)


def working_day_data(rng):
    """A lorry with two trips that may not call everywhere, and two vans with three each."""
    data = plain_data(rng, symmetric=bool(rng.integers(2)))
    lorry = (16, 30, 3, 150, 15, 1, 0)
    van = (8, 10, 1, 170, 8, 0, 1)
    rows = [(*lorry, 0, 1, 1, 2)] * 2 + [(*van, 2, 4, 2, 8)] * 3 + [(*van, 5, 7, 3, 8)] * 4
    sites = data.sites[1:]
    sites["earliest"] = rng.uniform(0, 70, CUSTOMERS)
    sites["latest"] = sites["earliest"] + rng.uniform(10, 90, CUSTOMERS)
    sites["unloading"] = rng.uniform(0, 8, CUSTOMERS)
    sites["excluded"] = rng.random(CUSTOMERS) < 0.3
    travel_times = rng.uniform(1, 40, data.distances.shape)
    np.fill_diagonal(travel_times, 0)
    return data._replace(
        travel_times=travel_times,
        vehicles=np.array(rows, VEHICLE),
        route_count=8,
        largest_capacity=16.0,
        mixed_fleet=True,
        timed=True,
    )


KINDS = [plain_data, working_day_data]


def length(data, stops):
    return sum(data.distances[leg] for leg in pairwise([0, *stops, 0]))


def walked_cost(data, loads, plan):
    """The cost of a list of stops for each route, or infinity if it breaks a rule."""
    cost = 0.0
    for first in set(data.vehicles["first_trip"][: data.route_count]):
        vehicle = data.vehicles[first]
        trips = [stops for stops in plan[first : vehicle.last_trip + 1] if stops]
        time = -vehicle.reload_time
        for stops in trips:
            time += vehicle.reload_time
            for previous, stop in pairwise([0, *stops]):
                site = data.sites[stop]
                time = max(time + data.travel_times[previous, stop], site.earliest)
                if time > site.latest or site.excluded & vehicle.access:
                    return math.inf
                time += site.unloading
            time += data.travel_times[stops[-1], 0]
            if time > vehicle.shift or loads[stops].sum() > vehicle.capacity:
                return math.inf
            cost += vehicle.distance_cost * length(data, stops)
        if trips:
            cost += vehicle.fixed_cost
    return cost


def plan_of(data, routes):
    plan = [[] for _ in range(data.route_count)]
    for route, stops in enumerate(plan):
        stop = routes.summaries[route].first
        while stop:
            stops.append(int(stop))
            stop = routes.visits[stop].next
    return plan


def insertions(plan, customer):
    """Each position, as a route and the nodes on either side, with the plan that it gives."""
    for route, stops in enumerate(plan):
        for index, (before, after) in enumerate(pairwise([0, *stops, 0])):
            changed = [*stops[:index], customer, *stops[index:]]
            yield (route, before, after), [*plan[:route], changed, *plan[route + 1 :]]


def without(plan, customer):
    return [[stop for stop in stops if stop != customer] for stops in plan]


def random_routes(kind, seed):
    """Data, loads over nodes, and feasible routes on which the last customer is not."""
    rng = np.random.default_rng(seed)
    data = kind(rng)
    loads = np.append(0.0, rng.integers(1, 7, CUSTOMERS))
    routes = search.new_routes(data)
    for customer in range(1, CUSTOMERS):
        options = insertions(plan_of(data, routes), customer)
        feasible = [where for where, plan in options if walked_cost(data, loads, plan) < math.inf]
        if feasible:
            route, before, _ = feasible[rng.integers(len(feasible))]
            search.insert(data, routes, customer, loads[customer], route, before)
    return data, loads, routes


def copied(routes):
    return search.RouteSet(*(part.copy() for part in routes))


def test_time_segments_joined_in_any_grouping_agree_with_a_walk():
    rng = np.random.default_rng(0)
    verdicts = set()
    for _ in range(200):
        data = working_day_data(rng)
        stops = rng.permutation(CUSTOMERS)[:4] + 1
        time = 0.0
        time_warp = 0.0
        for previous, stop in pairwise([0, *stops]):
            site = data.sites[stop]
            time = max(time + data.travel_times[previous, stop], site.earliest)
            time_warp += max(time - site.latest, 0)
            time = min(time, site.latest) + site.unloading

        parts = [segments.shift_start(), *(segments.stop_time(data, stop) for stop in stops)]
        drives = [data.travel_times[leg] for leg in pairwise([0, *stops])]
        while drives:
            gap = rng.integers(len(drives))
            joined = segments.join_times(parts[gap], drives.pop(gap), parts[gap + 1])
            parts[gap : gap + 2] = [joined]
        (whole,) = parts
        assert whole.time_warp == pytest.approx(time_warp)
        assert whole.duration - whole.time_warp == pytest.approx(time)
        assert segments.is_on_time(whole) == (time_warp == 0)
        verdicts.add(time_warp == 0)
    assert verdicts == {True, False}


def test_load_segments_add_up_and_come_apart():
    data = working_day_data(np.random.default_rng(0))
    data.sites["excluded"][1:4] = [0, 1, 0]
    parts = [segments.stop_load(data, stop, 2.0 * stop) for stop in (1, 2, 3)]
    whole = reduce(segments.join_loads, parts, segments.no_load())
    lorry = data.vehicles[0]
    van = data.vehicles[2]
    assert (whole.stops, whole.load) == (3, 12.0)
    assert not segments.fits(lorry, whole)
    assert segments.fits(lorry, segments.join_loads(parts[0], parts[2]))
    assert not segments.fits(van, whole)
    assert segments.fits(van, segments.without_load(whole, parts[1]))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_each_insertion_costs_what_a_walk_finds(kind, seed):
    data, loads, routes = random_routes(kind, seed)
    plan = plan_of(data, routes)
    cost = walked_cost(data, loads, plan)
    assert search.routes_cost(routes) == pytest.approx(cost)
    cheapest = math.inf
    for (route, before, after), changed in insertions(plan, CUSTOMERS):
        but_for_load = walked_cost(data, 0 * loads, changed) - cost
        priced = search.insertion_cost(data, routes, route, before, CUSTOMERS, after)
        assert priced == pytest.approx(but_for_load)
        trial = copied(routes)
        search.insert(data, trial, CUSTOMERS, loads[CUSTOMERS], route, before)
        assert search.is_feasible_but_for_load(data, trial, route) == (but_for_load < math.inf)
        room = data.vehicles[route].capacity - loads[changed[route]].sum()
        assert search.spare_capacity(data, trial, route) == room
        cheapest = min(cheapest, walked_cost(data, loads, changed) - cost)
    found = search.best_insertion(data, routes, CUSTOMERS, loads[CUSTOMERS])[0]
    assert found == pytest.approx(cheapest)


@pytest.mark.parametrize("kind", KINDS)
def test_a_removal_is_allowed_just_when_a_walk_finds_it_feasible(kind):
    refused = 0
    for seed in range(40):
        data, loads, routes = random_routes(kind, seed)
        plan = plan_of(data, routes)
        for customer in chain(*plan):
            cost = walked_cost(data, loads, without(plan, customer))
            assert search.may_remove(data, routes, customer) == (cost < math.inf)
            refused += cost == math.inf
            if cost < math.inf:
                trial = copied(routes)
                search.remove(data, trial, customer)
                assert search.routes_cost(trial) == pytest.approx(cost)
    assert (refused > 0) == (kind is working_day_data)


def exchanges(data, plan):
    """Each move between two vehicles: its function, its arguments and the plan that it gives."""
    vehicle = data.vehicles["first_trip"]
    places = [(route, index) for route, stops in enumerate(plan) for index in range(len(stops))]
    for route, index in places:
        customer = plan[route][index]
        for where, changed in insertions(without(plan, customer), customer):
            if vehicle[where[0]] != vehicle[route]:
                yield relocate, (customer, *where), changed
    for (own, index), (other, other_index) in permutations(places, 2):
        if vehicle[own] == vehicle[other]:
            continue
        pair = (plan[own][index], plan[other][other_index])
        swapped = [list(stops) for stops in plan]
        swapped[other][other_index], swapped[own][index] = pair
        yield swap, pair, swapped
        crossed = list(plan)
        crossed[own] = plan[own][: index + 1] + plan[other][other_index:]
        crossed[other] = plan[other][:other_index] + plan[own][index + 1 :]
        yield two_opt_star, pair, crossed


@pytest.mark.parametrize("kind", KINDS)
def test_an_exchange_is_made_just_when_a_walk_finds_it_feasible_and_cheaper(kind):
    made = set()
    for seed in SEEDS:
        data, loads, routes = random_routes(kind, seed)
        plan = plan_of(data, routes)
        cost = walked_cost(data, loads, plan)
        for move, arguments, changed in exchanges(data, plan):
            new_cost = walked_cost(data, loads, changed)
            improves = new_cost < cost - 1e-9
            trial = copied(routes)
            assert move(data, trial, *arguments) == improves
            assert plan_of(data, trial) == (changed if improves else plan)
            assert search.routes_cost(trial) == pytest.approx(min(cost, new_cost))
            if improves:
                made.add(move)
    assert made == {relocate, swap, two_opt_star}


def reorderings(stops):
    """Every order that one 2-opt move or one Or-opt move gives."""
    for first in range(len(stops)):
        for end in range(first + 1, len(stops) + 1):
            stretch = stops[first:end]
            others = stops[:first] + stops[end:]
            yield others[:first] + stretch[::-1] + others[first:]
            if len(stretch) <= 3:
                for gap in range(len(others) + 1):
                    yield others[:gap] + stretch + others[gap:]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_feasible_reordering_shortens_an_improved_route(kind, seed):
    data, loads, routes = random_routes(kind, seed)
    for route in range(data.route_count):
        search.improve_route(data, routes, route, search.tour_scratch(CUSTOMERS))
        plan = plan_of(data, routes)
        cost = walked_cost(data, loads, plan)
        assert search.routes_cost(routes) == pytest.approx(cost)
        for order in reorderings(plan[route]):
            assert (
                walked_cost(data, loads, [*plan[:route], order, *plan[route + 1 :]]) > cost - 1e-9
            )


@pytest.mark.parametrize("symmetric", [True, False])
def test_the_moves_on_a_path_end_at_a_local_optimum(symmetric):
    data = plain_data(np.random.default_rng(0), 14, symmetric=symmetric)
    rest = rest_of_day(data, search.new_routes(data), 0)
    path = np.array([0, *range(1, 15), 0])
    while two_opt(data, path, rest) or any(or_opt(data, path, size, rest) for size in (1, 2, 3)):
        pass
    stops = path[1:-1].tolist()
    assert sorted(stops) == list(range(1, 15))
    assert min(length(data, order) for order in reorderings(stops)) > length(data, stops) - 1e-9


@pytest.mark.parametrize("stops", range(0, 21, 2))
def test_a_short_tour_gets_the_moves_of_any_other_path(stops):
    rng = np.random.default_rng(stops)
    data = plain_data(rng, 20)
    general = np.array([0, *rng.permutation(20)[:stops] + 1, 0])
    short = general.copy()
    rest = RestOfDay(segments.shift_start(), segments.shift_end(data.vehicles[0]))
    two_opt(data, general, rest)
    if or_opt(data, general, 1, rest):
        two_opt(data, general, rest)
    shorten_path(data.distances, short, np.empty(22))
    assert short.tolist() == general.tolist()


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_or_three_opt_saves_what_it_says(symmetric, seed):
    rng = np.random.default_rng(seed)
    data = plain_data(rng, 40, symmetric=symmetric)
    stops = (rng.permutation(40)[:30] + 1).tolist()
    scratch = search.tour_scratch(40)
    scratch[PATH, 1:31] = stops
    tour = open_tour(scratch, 31)
    saved = or_three_opt(data, tour)
    close_tour(tour, scratch)
    found = scratch[PATH, 1:31].tolist()
    assert sorted(found) == sorted(stops)
    assert saved == pytest.approx(length(data, stops) - length(data, found))
    assert saved > 0.4 * length(data, stops)


@pytest.mark.parametrize("kind", KINDS)
def test_compiled_construction_and_descent_keep_every_rule(kind):
    served = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        data = kind(rng)
        loads = np.append(0.0, rng.integers(1, 7, CUSTOMERS))
        pairs = search.sorted_pairs(data)
        if data.mixed_fleet:
            work = day_workspace(CUSTOMERS, data.route_count)
            route_day(data, pairs, loads[1:], loads[1:], Effort(seed % 10, 60), seed + 1, work)
        else:
            work = workspace(CUSTOMERS)
            savings_for_fleet(data, pairs, loads[1:], loads[1:], 100, work)
        start = walked_cost(data, loads, plan_of(data, work.routes))
        assert search.routes_cost(work.routes) == pytest.approx(start)
        descend(data, work.routes, work.scratch)
        plan = plan_of(data, work.routes)
        assert search.routes_cost(work.routes) == pytest.approx(walked_cost(data, loads, plan))
        assert search.routes_cost(work.routes) < start + 1e-9
        served += sum(map(len, plan))
    assert served > 0.95 * 100 * CUSTOMERS


def test_stops_are_ranked_as_a_stable_sort_would():
    rng = np.random.default_rng(0)
    loads = rng.integers(8, size=60).astype(float)
    priorities = rng.integers(4, size=60).astype(float)
    ranked = np.empty(60, np.int64)
    count = rank_stops(loads, priorities, 6.0, ranked)
    order = np.argsort(-priorities, kind="stable")
    assert ranked[:count].tolist() == [index + 1 for index in order if 0 < loads[index] <= 6]


@pytest.mark.parametrize("seed", SEEDS)
def test_ruin_selects_different_customers_and_starts_at_the_centre(seed):
    data, _, routes = random_routes(plain_data, seed)
    generator = search.new_generator(seed)
    selected = np.zeros(5, np.int64)
    count = search.select_strings(data, routes, 1, CUSTOMERS, 3.0, generator, selected)
    assert (count, len(set(selected)), selected[0]) == (5, 5, 1)
    assert all(search.is_routed(routes, stop) for stop in selected)

    count = search.select_neighbours(data, 2, CUSTOMERS, generator, selected)
    assert selected[0] == 2
    assert selected[:count].all()
    assert (np.diff(data.distances[2, selected[:count]]) > 0).all()


def test_each_rule_orders_customers_by_its_own_key():
    data = plain_data(np.random.default_rng(0), 3)
    data.distances[0, 1:] = [10, 100, 1]
    data.sites["latest"][1:] = [100, 10, 1]
    sizes = np.array([0.0, 100, 1, 10])
    generator = search.new_generator(0)

    def ordered(rule):
        customers = np.array([1, 2, 3])
        search.order_customers(data, customers, rule, sizes, generator, np.empty(3))
        return tuple(customers)

    assert ordered(search.FARTHEST_FIRST) == (2, 1, 3)
    assert ordered(search.LARGEST_FIRST) == (1, 3, 2)
    assert ordered(search.MOST_URGENT_FIRST) == (3, 2, 1)
    assert len({ordered(search.AT_RANDOM) for _ in range(100)}) == 6


def test_a_worse_move_is_accepted_with_boltzmanns_probability():
    generator = search.new_generator(0)
    temperature = search.temperature_at(0.5, 8.0, 0.5)
    thresholds = [search.acceptance_threshold(10.0, temperature, generator) for _ in range(4000)]
    assert temperature == pytest.approx(2)
    assert min(thresholds) >= 10
    assert np.mean(np.array(thresholds) > 13) == pytest.approx(math.exp(-3 / 2), abs=0.02)


@subroutine
def second_row(rows):
    return (rows[1],)


def test_a_view_from_a_subroutine_outlives_the_array_in_a_kernel_that_counts_references():
    @kernel
    def make(size):
        return second_row(np.full((2, size), 7.0))[0]

    views = [make(50) for _ in range(3)]
    others = [np.zeros((2, 50)) for _ in range(20)]
    assert (np.array(views) == 7).all()
    assert not np.any(others)
