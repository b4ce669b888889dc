"""The heuristics where the direct road is the slow way, or closed. `test_milp` has `milp`'s."""

import numpy as np
import pytest

from irp_agents import run_episode
from irp_agents.literature import Genetic, Weekly
from irp_agents.literature.genetic.problem import make_problem
from irp_agents.literature.genetic.selection import roulette
from irp_env import UnsupportedError
from irp_env.demand import ExponentialDemand, KnownDemand
from irp_env.scenarios import profit, single_period, weekly
from support import by_way_of_another, started, tiny, with_closed_road

QUICK_GENETIC = "genetic:population=10,generations=5,mutation_rate=0.5"
KNOWN = KnownDemand([[5, 5], [5, 5]])
EXPONENTIAL = {"demand": ExponentialDemand([5, 5]), "vehicles": None}


def play(instance, agent):
    """Run an episode, in which the environment checks every plan."""
    return run_episode(instance, agent, router="fast")


@pytest.mark.parametrize(
    ("agent", "changes"),
    [
        ("order-up-to", {}),
        ("refill", {}),
        ("decentralised", {"demand": KNOWN}),
        ("simheuristic:starts=3", {"demand": KNOWN}),
        (QUICK_GENETIC, {"demand": KNOWN}),
        ("weekly:router=savings", EXPONENTIAL),
        ("weekly:router=ils", EXPONENTIAL),
    ],
)
def test_a_customer_is_served_by_way_of_another(agent, changes):
    first = play(by_way_of_another(**changes), agent).outcomes[0]
    assert first.routes == ((1, 2),)
    assert first.delivered.all()


@pytest.mark.parametrize("router", ["savings", "ils"])
def test_weekly_passes_through_a_customer_who_gets_nothing(router):
    instance = by_way_of_another(capacity=[0, 30], **EXPONENTIAL)
    first = play(instance, Weekly(router=router)).outcomes[0]
    assert first.routes == ((1, 2),)
    assert first.delivered[0] == 0 < first.delivered[1]


def fork(**changes):
    """Customers 2 and 3 are each in time only straight after customer 1."""
    arguments = {
        "coordinates": None,
        "distance_matrix": [[0, 5, 50, 50], [5, 0, 5, 5], [50, 5, 0, 50], [50, 5, 50, 0]],
        "due_time": [np.inf, 20, 20],
        "shortage_cost": 100,
        "vehicles": None,
        "demand": ExponentialDemand([5, 5, 5]),
    }
    return tiny(**arguments | changes)


def test_weekly_prices_only_the_deliveries_that_it_can_route():
    agent = Weekly(router="savings")
    first_round = next(agent.rounds(started(fork()).state))
    served = first_round.plan.quantities[:, 1:] > 0
    assert served.sum(axis=1).tolist() == [1, 1]
    assert play(fork(), agent).outcomes[0].delivered[1:].any()


def test_weekly_says_so_if_it_cannot_route_the_required_visits():
    with pytest.raises(UnsupportedError, match="required visits"):
        Weekly(router="savings").act(started(fork(periods=1, must_visit=1)).state)


@pytest.mark.parametrize("seed", range(6))
def test_plans_are_feasible_and_priced_as_claimed_without_the_triangle_inequality(seed):
    rng = np.random.default_rng(seed)
    distances = rng.integers(2, 40, (7, 7))
    distances[0, 1:4] = 3
    distances[0, 4:] = 60
    distances[[1, 2, 3], [4, 5, 6]] = 4
    instance = tiny(
        periods=4,
        coordinates=None,
        distance_matrix=distances,
        due_time=rng.integers(10, 50, 6),
        capacity=rng.integers(5, 25, 6),
        vehicles=2,
        vehicle_capacity=25,
        holding_cost=0.5,
        shortage_cost=15,
        demand=KnownDemand(rng.integers(0, 10, (4, 6))),
    )
    for agent in (QUICK_GENETIC, "simheuristic:starts=3"):
        episode = play(instance, agent)
        assert episode.cost.total == pytest.approx(episode.notes["objective"])
        assert sum(outcome.delivered for outcome in episode.outcomes)[3:].any()

    uncertain = instance.replace(demand=ExponentialDemand(np.full(6, 5)), vehicles=None)
    episode = play(uncertain, "weekly:router=savings")
    assert sum(outcome.delivered for outcome in episode.outcomes)[3:].any()


@pytest.mark.parametrize("length", [99_999, 1e9])
@pytest.mark.parametrize(
    ("agent", "instance"),
    [
        (QUICK_GENETIC, profit(customers=6, periods=4)),
        ("simheuristic:starts=5", single_period(customers=12)),
        ("weekly:router=savings", weekly(customers=12)),
    ],
    ids=["genetic", "simheuristic", "weekly"],
)
def test_closing_a_road_that_the_plan_used_costs_little(agent, instance, length):
    before = play(instance, agent)
    route = max(before.outcomes[0].routes, key=len)
    after = play(with_closed_road(instance, *route[:2], length), agent)
    assert after.notes["objective"] == pytest.approx(before.notes["objective"], rel=0.1)


def test_genetic_never_joins_two_routes_by_a_closed_road():
    instance = with_closed_road(tiny(demand=KnownDemand([[5, 5, 5]] * 2), margin=50), 1, 3)
    pairs = make_problem(started(instance).state, seed=0).pairs
    assert np.unique(pairs.reshape(-1, 2), axis=0).tolist() == [[1, 2], [2, 3]]

    two_shops = tiny(
        coordinates=[(0, 0), (10, 0), (20, 0)], capacity=5, vehicles=2, margin=50, demand=KNOWN
    )
    episode = play(with_closed_road(two_shops, 1, 2), Genetic(population=10, generations=2))
    assert episode.lost == 0
    assert episode.cost.routing == 2 * (20 + 40)


def test_a_member_that_drives_a_closed_road_does_not_flatten_the_roulette():
    chances = roulette(np.array([-30.0, -10.0, -20.0, 1e9]), cost_of_nothing=0.0)
    assert chances == pytest.approx([2 / 3, 0, 1 / 3, 0])
