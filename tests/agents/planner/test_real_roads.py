"""The planner where the direct road is the slow way, or is closed."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.planner.inventory.economics import marginal_costs
from irp_agents.planner.inventory.known_gaps import known_gaps
from irp_agents.planner.inventory.limits import delivery_limits
from irp_agents.planner.inventory.transport import transport_rates
from irp_agents.planner.search.data import search_data
from irp_env import Instance, VehicleType
from irp_env.demand import KnownDemand, PoissonDemand
from irp_env.scenarios import dsirp
from support import by_way_of_another, started, tiny, with_closed_road, with_known_demand


def play(instance):
    episode = run_episode(instance, "planner:effort=0.1", router="fast", seed=0)
    assert episode.notes["fallbacks"] == 0
    return episode


def steady(means, periods, known):
    """The arguments for some periods of steady demand."""
    demand = KnownDemand(np.tile(means, (periods, 1))) if known else PoissonDemand(means)
    return {"periods": periods, "demand": demand}


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("vehicles", [1, 2])
@pytest.mark.parametrize("first_demand", [5, 0])
def test_a_customer_is_served_by_way_of_another(first_demand, vehicles, known):
    demand = steady([first_demand, 25], 4, known)  # the second needs a visit in every period
    episode = play(by_way_of_another(vehicles=vehicles, holding_cost=0.1, **demand))
    assert [outcome.routes for outcome in episode.outcomes] == [((1, 2),)] * 4
    for outcome in episode.outcomes:
        beyond_its_store = max(outcome.demand[1] - 30, 0)
        assert outcome.lost[1] == beyond_its_store


@pytest.mark.parametrize("known", [False, True])
def test_an_obligation_is_met_by_way_of_another(known):
    demand = steady([0, 0], 3, known)
    ordered = play(by_way_of_another(fixed_orders=[[1, 7], [0, 0], [2, 4]], **demand))
    assert [outcome.routes for outcome in ordered.outcomes] == [((1, 2),), (), ((1, 2),)]
    owed = play(by_way_of_another(must_visit=[0, 1], **demand))
    assert [outcome.routes for outcome in owed.outcomes if outcome.routes] == [((1, 2),)]


@pytest.mark.parametrize("known", [False, True])
def test_a_vehicle_gets_home_in_time_by_way_of_another(known):
    instance = Instance(
        distance_matrix=[[0, 5, 5], [5, 0, 5], [50, 5, 0]],
        fleet=[VehicleType(name="van", count=1, capacity=100, shift=20)],
        capacity=30,
        holding_cost=0.1,
        shortage_cost=100,
        **steady([0, 30], 3, known),
    )
    assert [outcome.routes for outcome in play(instance).outcomes] == [((2, 1),)] * 3


@pytest.mark.parametrize("known", [False, True])
def test_a_customer_is_served_by_way_of_two_others(known):
    chain = [[0, 5, 50, 50], [5, 0, 5, 50], [5, 5, 0, 5], [5, 5, 5, 0]]
    instance = tiny(
        coordinates=None,
        distance_matrix=chain,
        due_time=[np.inf, np.inf, 20],
        shortage_cost=100,
        **steady([0, 0, 30], 3, known),
    )
    assert [outcome.routes for outcome in play(instance).outcomes] == [((1, 2, 3),)] * 3


def scales(instance):
    """The unit of temperature, the least overload penalty and the infeasibility penalty."""
    state = started(with_known_demand(instance)).state
    demand = state.schedule[:3]
    gaps = known_gaps(state, demand, marginal_costs(state, demand))
    data = search_data(state, delivery_limits(state, 3), gaps)
    haulage_cost = transport_rates(state.network).haulage_cost
    return data.visit_cost, haulage_cost, data.infeasibility_penalty


@pytest.mark.parametrize("length", [99_999, 1e9])
@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("customers", [3, 12])
def test_no_scale_hangs_on_a_closed_road(customers, one_way, length):
    instance = dsirp(customers=customers)
    ordinary = scales(instance)
    nearest = int(instance.distances[1, 2:].argmin()) + 2
    for road in ((0, 1), (1, 0), (nearest, 1)):
        matrix = instance.distances.copy()
        matrix[road] = length
        if not one_way:
            matrix[road[::-1]] = length
        ratios = np.divide(scales(instance.replace(distance_matrix=matrix)), ordinary)
        assert ((ratios > 0.5) & (ratios < 2)).all()


def test_the_scales_of_ordinary_roads_are_their_means():
    rates = transport_rates(tiny(vehicle_cost=30, distance_cost=2).network)
    assert rates.round_trip.tolist() == [70, 110, 150]
    assert rates.haulage_cost == pytest.approx(110 / 100)
    assert rates.visit == pytest.approx([80 / 3, 80 / 3, 40])
    assert rates.visit_cost == pytest.approx(rates.visit.mean() + 3)


@pytest.mark.parametrize("length", [99_999, 1e9])
@pytest.mark.parametrize("known", [False, True])
def test_a_closed_road_from_the_depot_costs_little(known, length):
    instance = dsirp(customers=12, periods=6)
    if known:
        instance = with_known_demand(instance)
    farthest = int(instance.distances[0].argmax())
    closed = with_closed_road(instance, 0, farthest, length)
    assert play(closed).cost.total < 1.05 * play(instance).cost.total
