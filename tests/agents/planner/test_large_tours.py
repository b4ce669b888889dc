"""The thorough search of a large tour: its patterns, its race and its regions."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.planner import Planner, uncertain_demand
from irp_agents.planner.search import thorough
from irp_agents.planner.search.patterns import rest_days_of_large_tour
from irp_agents.planner.search.racing import race
from irp_agents.planner.search.regions import improve_regions
from irp_env.scenarios import dsirp
from support import started


class SearchStoppedError(Exception):
    """Carries the annealer that the thorough search would have had."""


@pytest.fixture
def stop_thorough_search(monkeypatch):
    def stop(annealer, *_):
        raise SearchStoppedError(annealer)

    monkeypatch.setattr(uncertain_demand, "search_thoroughly", stop)


def annealer_for(instance):
    with pytest.raises(SearchStoppedError) as stopped:
        Planner(effort=2).plan(started(instance).state)
    return stopped.value.args[0]


def rough_schedule(annealer):
    return annealer.new_schedule(None, annealer.haulage_cost, 25.0)


@pytest.mark.parametrize(
    ("effort", "options", "days"),
    [
        (1, {}, 5),
        (2, {"customers": 20}, 7),
        (2, {"vehicles": 2}, 7),
        (2, {"demand": "correlated"}, 7),
        (2, {"demand": "lumpy"}, 7),
        (2, {"min_storage": 5, "max_storage": 6}, 7),
    ],
)
def test_other_networks_and_the_default_effort_keep_the_usual_search(
    stop_thorough_search, effort, options, days
):
    state = started(dsirp(**{"customers": 50, **options})).state
    assert len(Planner(effort).plan(state).routes) == days


def test_moves_within_a_region_leave_distant_customers_alone(stop_thorough_search):
    instance = dsirp(customers=180)
    coordinates = np.array(instance.coordinates)
    coordinates[91:] += 2_000
    annealer = annealer_for(instance.replace(coordinates=coordinates))
    schedule = rough_schedule(annealer)
    before = annealer.plain(schedule).quantities

    with annealer.within(np.arange(1, 11)):
        annealer.anneal(schedule, 10_000, 1.0, 0.1)
    changed = annealer.plain(schedule).quantities != before
    assert changed[:, :90].any()
    assert not changed[:, 90:].any()

    annealer.anneal(schedule, 10_000, 1.0, 0.1)
    assert (annealer.plain(schedule).quantities != before)[:, 90:].any()


def test_regions_only_ever_lower_the_cost_and_leave_their_input_alone(stop_thorough_search):
    annealer = annealer_for(dsirp(customers=50))
    first = rough_schedule(annealer)
    costs = [annealer.comparable_cost(first)]
    schedule = first
    for _ in range(20):
        schedule = improve_regions(annealer, schedule, 1)
        costs.append(annealer.comparable_cost(schedule))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < 0.99 * costs[0]
    assert annealer.comparable_cost(first) == costs[0]


def test_a_race_does_not_lose_its_best_entrant(stop_thorough_search):
    annealer = annealer_for(dsirp(customers=50))
    good = improve_regions(annealer, rough_schedule(annealer), 500_000)
    entrants = [lambda _: rough_schedule(annealer)] * 11
    entrants.insert(5, lambda _: good.copy())
    winner = race(annealer, entrants, 2_000)  # enough to melt a schedule, and not to mend it
    assert annealer.comparable_cost(winner) <= annealer.comparable_cost(good)


@pytest.mark.parametrize("days", [2, 3, 7])
def test_patterns_include_rest_for_all_at_both_ends_of_an_episode(days):
    state = started(dsirp(customers=50, periods=days)).state
    rng = np.random.default_rng(0)
    patterns = np.array([rest_days_of_large_tour(state, days, rng) for _ in range(100)])
    assert patterns.shape == (100, 50, days)
    all_rest = patterns.all(axis=1).mean(axis=0)
    assert all_rest[0] > 0.5
    assert all_rest[1] < 0.5
    if days == 7:
        assert all_rest[-1] > 0.5


def test_the_wide_races_come_at_the_start_and_when_the_end_comes_into_view(monkeypatch):
    widths = []

    def counted(annealer, entrants, budget):
        widths.append(len(entrants))
        return race(annealer, entrants, budget / 20)

    monkeypatch.setattr(thorough, "race", counted)
    run_episode(dsirp(customers=50, periods=10), "planner:effort=2", router="fast")
    assert widths == [8, 4, 2, 4, 2, 2, 2, 2, 2]


@pytest.mark.parametrize("delivery_rule", ["maximum-level", "order-up-to"])
def test_its_plans_keep_every_rule(delivery_rule):
    orders = np.zeros((4, 50))
    orders[[0, 1, 2, 3], [3, 17, 17, 40]] = 20
    instance = dsirp(customers=50, periods=4)
    instance = instance.replace(fixed_orders=orders, delivery_rule=delivery_rule)
    episode = run_episode(instance, "planner:effort=2", router="fast")
    assert (np.array([outcome.delivered for outcome in episode.outcomes]) >= orders).all()
    assert episode.notes["fallbacks"] == 0
