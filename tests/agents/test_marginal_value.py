"""The rule `marginal-value`: each of its steps, its expectations, and what it costs."""

import itertools

import numpy as np
import pytest
from scipy import stats

from irp_agents import compare, make_agent, run_episode
from irp_agents.forecasting import forecast
from irp_agents.rules.savings import delivery_savings, load_by_marginal_value
from irp_env import InputError
from irp_env.demand import KnownDemand, PoissonDemand
from support import mixed_instance, started, tiny
from working_days import audit_outcome, mixed_working_day


def requests(spec="marginal-value", **changes):
    """The first requests for three customers who each sell 10 a day, with dear shortages."""
    arguments = {
        "periods": 4,
        "capacity": 40,
        "shortage_cost": 20,
        "holding_cost": 0.01,
        "demand": KnownDemand(np.full((4, 3), 10)),
    }
    state = started(tiny(**arguments | changes)).state
    return make_agent(spec).act(state).quantities.tolist()


def test_it_stays_at_home_while_little_is_lost():
    assert requests(initial_stock=[10, 10, 9]) == [0, 0, 0]
    assert requests("marginal-value:patience=0", initial_stock=[10, 10, 9]) == [30, 30, 31]
    assert requests(initial_stock=[0, 10, 10]) == [40, 30, 30]


def test_it_never_drives_a_tour_that_costs_more_than_it_saves():
    assert requests("marginal-value:patience=0", distance_cost=100) == [0, 0, 0]


def test_it_prepares_a_day_at_home_only_if_one_load_is_enough():
    stock = [0, 10, 10]
    spec = "marginal-value:neighbour=1e9"
    assert requests(spec, initial_stock=stock, vehicle_capacity=40) == [20, 10, 10]
    assert requests(spec, initial_stock=stock, vehicle_capacity=25) == [25, 0, 0]


def test_spare_space_goes_to_a_near_neighbour_and_not_to_a_far_one():
    coordinates = [(0, 0), (40, 0), (41, 0), (-40, 0)]
    assert requests(coordinates=coordinates, initial_stock=[0, 30, 30]) == [40, 10, 0]


@pytest.mark.parametrize("limit", [{"vehicle_capacity": 20}, {"depot_stock": 20}])
def test_scarce_units_go_to_the_dearest_shortages(limit):
    assert requests(shortage_cost=[30, 20, 40], **limit) == [10, 0, 10]


def test_it_brings_less_if_holding_is_dear():
    assert requests(holding_cost=[0.01, 50, 0.01]) == [40, 10, 40]


def test_it_stocks_up_before_closed_days():
    open_days = np.ones((4, 3), dtype=bool)
    open_days[1:3, 1] = False
    assert requests(initial_stock=10, vehicle_capacity=20) == [0, 0, 0]
    assert requests(initial_stock=10, vehicle_capacity=20, open_days=open_days) == [0, 20, 0]


def test_an_order_up_to_delivery_is_whole_or_left_out():
    changes = {"delivery_rule": "order-up-to", "shortage_cost": [30, 20, 40]}
    assert requests(**changes) == [40, 0, 40]


@pytest.mark.parametrize("generate", [mixed_instance, mixed_working_day])
def test_its_requests_fit_the_stores_and_the_fleet_with_any_features(generate):
    delivered = 0.0
    for seed in range(30):
        instance = generate(seed)
        stock = instance.initial_stock
        episode = run_episode(instance, "marginal-value", router="fast")
        for period, outcome in enumerate(episode.outcomes):
            audit_outcome(instance, period, outcome)
            assert (outcome.requested <= instance.capacity - stock + 1e-6).all()
            assert not outcome.requested[~instance.open_days[period]].any()
            if instance.network.fleet.trips == 1:
                assert outcome.requested.sum() <= instance.network.vehicle_capacity + 1e-6
            stock = outcome.stock
            delivered += outcome.delivered.sum()
    assert delivered > 0


def test_the_savings_are_those_of_the_stated_distribution():
    mean = np.array([4.0, 8.0, 12.0])
    instance = tiny(demand=PoissonDemand(mean), initial_stock=2, shortage_cost=3, margin=2)
    state = started(instance).state
    savings = delivery_savings(state, forecast(state, 2))

    def loss(stock, days):
        units = np.arange(100)[:, None]
        return (stats.poisson.pmf(units, days * mean) * np.maximum(units - stock, 0)).sum(axis=0)

    for quantity in savings.quantity:
        expected = [5 * loss(2 + quantity, days) for days in (1, 2)]
        left = savings.shortage_after(quantity).cumsum(axis=0)
        assert left == pytest.approx(np.array(expected), abs=0.5)


@pytest.mark.parametrize("space", [0, 3, 7, 100])
def test_loading_by_marginal_value_is_optimal_for_diminishing_returns(space):
    gains = -np.sort(np.random.default_rng(space).normal(-1, 2, (4, 4)), axis=0)
    value = np.vstack([np.zeros(4), gains.cumsum(axis=0)])
    quantity = np.tile(np.arange(5.0)[:, None], 4)
    visits = np.array([True, True, True, False])
    possible = [
        (*loads, 0) for loads in itertools.product(range(5), repeat=3) if sum(loads) <= space
    ]
    best = max(possible, key=lambda loads: value[loads, range(4)].sum())
    assert tuple(load_by_marginal_value(quantity, value, visits, space)) == best


@pytest.mark.parametrize(
    "source", ["dsirp:network_seed=500/501/502", "varied:network_seed=500/501/502/503"]
)
def test_it_is_well_below_the_papers_rules(source):
    agents = ["marginal-value", "reorder:alpha=0.5", "reorder-mean", "reorder-safety"]
    ours, *theirs = compare(source, agents, episodes=1, router="fast").summary
    assert ours.mean < 0.92 * min(rule.mean for rule in theirs)


@pytest.mark.parametrize("setting", ["patience=-1", "packing=0", "packing=1.1", "days=0"])
def test_a_constant_out_of_range_is_refused(setting):
    with pytest.raises(InputError, match=setting.split("=")[0]):
        make_agent(f"marginal-value:{setting}")
