"""The computed parts of a policy, against slow and obvious versions."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest

from irp_agents.learned.pricing.deciding import assess
from irp_agents.learned.pricing.loading import DeliveryOptions, load
from irp_agents.learned.pricing.observed import observed_situation
from irp_agents.learned.pricing.outlook import SPANS
from irp_agents.learned.pricing.prices import HOME, OUTPUTS, PRIZE, TOMORROW, to_prices
from irp_agents.learned.pricing.situation import situation_of
from irp_agents.learned.pricing.valuation import delivery_gains
from irp_env import Decision, load_instance
from irp_env.demand import KnownDemand
from irp_env.envs import observe
from irp_env.routing.search import insert_cheapest, keep_profitable, path_labels
from irp_env.utils import kernel
from support import mixed_instance, started, tiny
from working_days import mixed_working_day


def after_idle_days(instance, days):
    env = started(instance)
    for _ in range(days):
        env.step(Decision(np.zeros(instance.customers)))
    return env.state


def quantities(state, depot_output=None, value=0.0):
    assessment = assess(situation_of([state]))
    outputs = np.zeros((1, state.network.customers + 1, OUTPUTS))
    if depot_output is not None:
        outputs[0, 0, depot_output] = value
    return assessment.deliveries(outputs).quantities(assessment.outlook)[0]


@kernel
def tour_then_keep(costs, prizes, path, labels):
    for node in range(1, len(costs)):
        insert_cheapest(costs, path, node + 1, node)
    order = path.copy()
    return order, keep_profitable(costs, prizes, path, labels)


@pytest.mark.parametrize("seed", range(10))
def test_the_stops_kept_are_the_most_profitable_in_their_order(seed):
    rng = np.random.default_rng(seed)
    points = rng.random(8) + 1j * rng.random(8)
    costs = np.abs(points[:, None] - points)
    prizes = rng.uniform(0, 0.6, 7)
    path = np.zeros(9, np.int64)
    order, size = tour_then_keep(costs, prizes, path, path_labels(7))

    def profit(stops):
        return sum(prizes[stop - 1] for stop in stops) - sum(
            map(costs.item, pairwise((0, *stops, 0)))
        )

    assert sorted(order[1:-1]) == list(range(1, 8))
    best = max(profit(stops) for count in range(8) for stops in combinations(order[1:-1], count))
    assert profit(path[1 : size - 1]) == pytest.approx(best)


@kernel
def loaded(options, visited, chosen):
    return load(options, visited, chosen)


@pytest.mark.parametrize("seed", range(10))
def test_loading_finds_the_best_share_of_the_space(seed):
    rng = np.random.default_rng(seed)
    levels = rng.integers(0, 9, (4, 1)) + np.arange(6.0)
    marginal_values = -np.sort(-rng.uniform(-1, 5, (4, 5)))
    gains = np.pad(marginal_values.cumsum(axis=1), ((0, 0), (1, 0)))
    chosen = np.zeros(4, np.int64)
    loaded(DeliveryOptions(levels, gains, float(seed)), np.array([True, True, True, False]), chosen)

    fitting = [each for each in product(range(6), repeat=3) if sum(each) <= seed]
    assert chosen.sum() <= seed
    assert chosen[3] == 0
    best = max(gains[range(3), each].sum() for each in fitting)
    assert gains[range(4), chosen].sum() == pytest.approx(best, rel=0.01)


def test_a_gain_is_the_fall_in_the_cost_of_the_best_span():
    daily = 5
    instance = tiny(
        periods=4, demand=KnownDemand([[daily] * 3] * 4), holding_cost=0.5, shortage_cost=9
    )
    situation, outlook, inputs = assess(situation_of([started(instance).state]))
    outputs = np.random.default_rng(0).normal(0, 0.5, (1, 4, OUTPUTS))
    prices = to_prices(outputs, outlook, inputs.regions)
    first = prices._make(np.ravel(price)[0] for price in prices)
    next_visit = [first.visit_tomorrow, first.visit_in_two_days, outlook.visit_cost[0, 0], 0]

    def cost(stock, span):
        closing = [max(stock - daily * day, 0) for day in range(1, span + 1)]
        lost_today = max(daily - stock, 0)
        lost_later = max(daily * span - stock, 0) - lost_today
        worth = (first.cover + first.leftover) * daily * span
        worth += first.leftover * closing[-1] * (span < 4)
        shortage = 9 * (lost_today + first.exposure * lost_later)
        return shortage + 0.5 * sum(closing) + next_visit[span - 1] - worth

    least = np.array(
        [min(cost(stock, span) for span in SPANS[:4]) for stock in outlook.levels[0, 0]]
    )
    assert delivery_gains(situation, outlook, prices)[0, 0] == pytest.approx(least[0] - least)


@pytest.mark.parametrize("make", [mixed_instance, mixed_working_day])
def test_at_any_prices_a_decision_fits_the_stores_the_fleet_and_the_depot(make):
    delivered = 0.0
    for seed in range(25):
        instance = make(seed)
        env = started(instance)
        rng = np.random.default_rng(seed)
        for _ in range(instance.periods):
            state = env.state
            assessment = assess(situation_of([state]))
            assert np.isfinite(assessment.inputs.rows).all()
            outputs = rng.normal(0, 3, (1, instance.customers + 1, OUTPUTS))
            (units,) = assessment.deliveries(outputs).quantities(assessment.outlook)
            assert ((units >= 0) & (units <= state.room + 1e-6)).all()
            assert not units[~state.can_receive].any()
            assert units.sum() <= assessment.situation.space[0] + 1e-6
            assert instance.divisible or (units == np.rint(units)).all()
            if instance.order_up_to:
                assert units[units > 0] == pytest.approx(state.room[units > 0])
            delivered += units.sum()
            env.step(Decision(units))
    assert delivered > 0


def test_the_depots_outputs_do_what_their_names_say():
    instance = load_instance("dsirp:customers=30,network_seed=3")
    roomy = after_idle_days(instance.replace(vehicle_capacity=1e4), 1)
    plain = quantities(roomy)
    assert (quantities(roomy, PRIZE, 4) > 0).sum() > (plain > 0).sum() > 0
    assert (quantities(roomy, TOMORROW, 3) > 0).sum() > (plain > 0).sum()
    assert not quantities(roomy, HOME, 1e4).any()


@pytest.mark.parametrize("source", ["dsirp:vehicles=3", "weekly", "profit"])
def test_an_observation_gives_the_states_situation_in_other_units(source):
    state = after_idle_days(load_instance(source), 2)
    true = situation_of([state])
    seen = observed_situation(observe(state)[None])
    goods = state.network.capacity.mean()
    money = true.sites.travel.sum() / seen.sites.travel.sum()

    assert seen.stock * goods == pytest.approx(true.stock, rel=1e-3, abs=1e-3)
    assert seen.orders[:3] * goods == pytest.approx(true.orders[:3], rel=1e-3)
    assert seen.space * goods == pytest.approx(true.space, rel=0.01)
    assert seen.mean_demand[0].sum() * goods == pytest.approx(true.mean_demand[0].sum(), rel=0.2)
    assert seen.sites.travel * money == pytest.approx(true.sites.travel, rel=0.03, abs=1.0)
    assert (seen.last_chance == true.last_chance).all()
    for name in ("holding", "shortage"):
        price = getattr(seen.supplies, name) * money / goods
        assert price == pytest.approx(getattr(true.supplies, name), rel=0.03)
