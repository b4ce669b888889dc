"""The weekly plan, and the expected costs that it rests on."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.literature import Weekly, expected_daily_costs
from irp_agents.literature.weekly.quantities import best_quantities
from irp_agents.literature.weekly.visits import detours, drop_visits
from irp_env import InventoryRoutingVectorEnv
from irp_env.demand import ExponentialDemand
from irp_env.scenarios import weekly
from support import started, tiny

STORAGE = 1000
SHOPS = tiny(
    periods=5,
    divisible=True,
    capacity=STORAGE,
    vehicle_capacity=3000,
    vehicles=None,
    initial_stock=5,
    holding_cost=1,
    shortage_cost=8,
    demand=ExponentialDemand([20, 7, 40]),
)
SHOPS_WITH_EVERY_PRICE = SHOPS.replace(holding_basis="average", stockout_cost=30, margin=2)
PLAN = np.array([[30, 0, 90], [15, 12, 0], [0, 0, 0], [45, 3, 60], [10, 0, 0]], dtype=float)


def test_the_papers_closed_forms_for_the_first_two_days():
    costs = expected_daily_costs(started(SHOPS).state, PLAN)
    assert costs[:2, 0] == pytest.approx([46.28, 54.11], abs=0.005)


@pytest.mark.parametrize("shops", [SHOPS, SHOPS_WITH_EVERY_PRICE])
def test_each_days_expected_cost_agrees_with_the_environment(shops):
    episodes = 20_000
    envs = InventoryRoutingVectorEnv(episodes, shops, router="fast")
    envs.reset(seed=0)
    for quantities, expected in zip(PLAN, expected_daily_costs(envs.state(0), PLAN), strict=True):
        *_, info = envs.step(np.tile(quantities / STORAGE, (episodes, 1)))
        cost = info["cost"]
        simulated = cost["holding"] + cost["shortage"] - cost["margin"]
        standard_error = simulated.std() / episodes**0.5
        assert abs(simulated.mean() - expected.sum()) < 3.5 * standard_error


@pytest.mark.parametrize("shops", [SHOPS, SHOPS_WITH_EVERY_PRICE])
def test_no_small_change_improves_the_best_quantities(shops):
    state = started(shops).state
    most = np.where(PLAN > 0, 500.0, 0.0)
    best = best_quantities(state, np.zeros_like(most), most, start=PLAN)
    least_cost = expected_daily_costs(state, best).sum()
    assert least_cost < expected_daily_costs(state, PLAN).sum()
    for change in np.random.default_rng(0).normal(0, 0.5, (20, *PLAN.shape)):
        changed = (best + change).clip(0, most)
        assert expected_daily_costs(state, changed).sum() >= least_cost - 1e-6


def test_a_detour_is_what_leaving_the_stop_out_saves():
    assert detours(tiny().network, [((1, 3),), ((2,),)]).tolist() == [[0, 0, 40], [0, 40, 0]]


def test_the_longest_detour_is_dropped_but_never_a_customers_only_visit():
    routes = [((1, 3),), ((1,), (2,))]
    visits = np.array([[True, False, True], [True, True, False]])
    assert drop_visits(started(tiny()).state, visits, routes, most=3) == 1
    assert visits.tolist() == [[True, False, True], [False, True, False]]


@pytest.mark.parametrize("layout", ["C101", "R101", "RC101"])
def test_concentrating_visits_trades_inventory_for_transport(data, layout):
    instance = weekly(file=data / "solomon" / f"{layout}.txt", customers=40, managed=0.75)
    state = started(instance).state
    rounds = list(Weekly(router="savings", share=0.2).rounds(state))
    assert rounds[-1].visits == 30
    assert rounds[-1].cost.transport < rounds[0].cost.transport
    assert (np.diff([finished.cost.inventory for finished in rounds]) > 0).all()
    assert next(Weekly(router="ils").rounds(state)).cost.transport < rounds[0].cost.transport


def test_the_environment_charges_the_transport_of_the_best_round():
    instance = weekly(customers=12)
    agent = Weekly(router="savings")
    episode = run_episode(instance, agent, router="fast")
    planned = min(finished.cost for finished in agent.rounds(started(instance).state))
    assert episode.cost.transport == pytest.approx(planned.transport)
    assert episode.notes["objective"] == planned.total


def test_a_customer_with_no_storage_gets_the_visit_that_it_is_owed():
    instance = SHOPS.replace(capacity=[STORAGE, 0, STORAGE], initial_stock=0, must_visit=1)
    episode = run_episode(instance, Weekly(router="savings"), router="fast")
    assert [outcome.delivered[1] for outcome in episode.outcomes] == [0, 0, 0, 0, 1]
