import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.literature import Weekly, expected_daily_costs
from irp_agents.literature.weekly.agent import detours
from irp_agents.literature.weekly.expectation import best_quantities
from irp_env import InventoryRoutingVectorEnv, UnsupportedError
from irp_env.demand import ExponentialDemand
from irp_env.scenarios import weekly
from support import started, tiny

SHOPS = tiny(
    periods=5,
    divisible=True,
    capacity=1000,
    vehicle_capacity=3000,
    vehicles=None,
    initial_stock=5,
    holding_cost=1,
    shortage_cost=8,
    demand=ExponentialDemand([20, 7, 40]),
)
PLAN = np.array([[30, 0, 90], [15, 12, 0], [0, 0, 0], [45, 3, 60], [10, 0, 0]], dtype=float)


def test_the_papers_closed_forms_for_the_first_two_days():
    assert expected_daily_costs(started(SHOPS).state, PLAN)[:2, 0] == pytest.approx(
        [46.28, 54.11], abs=0.005
    )


def test_each_days_expected_cost_agrees_with_the_environment():
    lanes = 20_000
    envs = InventoryRoutingVectorEnv(lanes, SHOPS, router="fast")
    envs.reset(seed=0)
    for quantities, expected in zip(PLAN, expected_daily_costs(envs.state(0), PLAN), strict=True):
        cost = envs.step(np.tile(quantities / 1000, (lanes, 1)))[4]["cost"]
        simulated = cost["holding"] + cost["shortage"]
        assert abs(simulated.mean() - expected.sum()) < 3.5 * simulated.std() / lanes**0.5


def test_no_small_change_improves_the_best_quantities():
    state = started(SHOPS).state
    best = best_quantities(state, 0 * PLAN, 500.0 * (PLAN > 0), PLAN)
    least = expected_daily_costs(state, best).sum()
    assert least < expected_daily_costs(state, PLAN).sum()
    for change in np.random.default_rng(0).normal(0, 0.5, (20, *PLAN.shape)):
        assert (
            expected_daily_costs(state, np.maximum(best + change, 0) * (PLAN > 0)).sum()
            >= least - 1e-6
        )


def test_a_detour_is_what_leaving_the_stop_out_saves():
    assert detours(tiny().network, [((1, 3),), ((2,),)]).tolist() == [[0, 0, 40], [0, 40, 0]]


@pytest.mark.parametrize("layout", ["C101", "R101", "RC101"])
def test_concentrating_visits_trades_inventory_for_transport(data, layout):
    state = started(
        weekly(file=data / "solomon" / f"{layout}.txt", customers=40, managed=0.75)
    ).state
    rounds = list(Weekly(router="savings", share=0.2).rounds(state))
    assert rounds[-1].visits == 30
    assert rounds[-1].cost.transport < rounds[0].cost.transport
    assert (np.diff([finished.cost.inventory for finished in rounds]) > 0).all()
    assert next(Weekly(router="ils").rounds(state)).cost.transport < rounds[0].cost.transport


def test_the_environment_charges_the_planned_transport_and_everyone_is_visited():
    instance, agent = weekly(customers=12), Weekly(router="savings")
    episode = run_episode(instance, agent, router="fast")
    planned = min(finished.cost for finished in agent.rounds(started(instance).state))
    assert episode.cost.transport == pytest.approx(planned.transport)
    assert sum(outcome.delivered for outcome in episode.outcomes).all()


def test_other_demand_is_refused():
    with pytest.raises(UnsupportedError, match="exponential"):
        run_episode(tiny(), "weekly", router="fast")
