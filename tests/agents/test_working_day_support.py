"""Each method either handles a feature of the working day, or refuses it by name."""

import numpy as np
import pytest

from irp_agents import make_agent, run_episode
from irp_agents.evaluation import compare, read_results
from irp_agents.evaluation.hindsight import run_in_hindsight
from irp_agents.evaluation.report import write_report
from irp_agents.literature import expected_cost, expected_daily_costs
from irp_env import Decision, Feature, InputError, UnsupportedError, VehicleType
from irp_env.demand import ExponentialDemand, KnownDemand
from support import started, tiny
from working_days import audit_outcome, lorry_and_vans, mixed_working_day

KNOWN = KnownDemand([[5, 5, 5], [5, 5, 5]])
EXPONENTIAL = ExponentialDemand([5, 5, 5])
SECOND_CLOSED_FIRST = [[True, False, True], [True, True, True]]


def vans(**terms):
    return VehicleType(capacity=100, count=None, **terms)


NEW_FEATURES = {
    Feature.MIXED_FLEET: {"fleet": [vans(), vans(cost=5)]},
    Feature.EXCLUDED_CUSTOMERS: {"fleet": [vans(), vans(excluded=[1])]},
    Feature.SEVERAL_TRIPS: {"fleet": [vans(trips=2)]},
    Feature.SHIFTS: {"fleet": [vans(shift=100)]},
    Feature.TRAVEL_TIMES: {"travel_times": np.ones((4, 4))},
    Feature.EARLIEST_TIMES: {"earliest_time": 15},
    Feature.CLOSED_DAYS: {"open_days": SECOND_CLOSED_FIRST},
}
each_new_feature = pytest.mark.parametrize("feature", NEW_FEATURES, ids=lambda each: each.name)


def with_feature(feature, demand=EXPONENTIAL):
    return tiny(demand=demand, vehicles=None).replace(**NEW_FEATURES[feature])


class TwoTrips:
    def reset(self, seed):
        pass

    def act(self, state):
        return Decision([5, 5, 5], routes=[[1], [2], [3]], vehicles=[2, 1, 2])


@each_new_feature
@pytest.mark.parametrize("agent", ["weekly", "genetic", "milp", "simheuristic", "learned"])
def test_a_method_refuses_a_feature_by_name(agent, feature):
    instance = with_feature(feature, KNOWN if agent in ("genetic", "milp") else EXPONENTIAL)
    with pytest.raises(UnsupportedError, match=f"{agent} cannot handle .*{feature.value}"):
        run_episode(instance, agent, router="fast")
    with pytest.raises(UnsupportedError, match=feature.value):
        make_agent(agent).act(started(instance).state)


def test_a_plan_in_hand_is_not_carried_over_to_a_mixed_fleet():
    agent = make_agent("genetic:generations=1")
    agent.act(started(tiny(demand=KNOWN, vehicles=None)).state)
    mixed = started(with_feature(Feature.MIXED_FLEET, KNOWN))
    mixed.step(Decision([0, 0, 0]))
    with pytest.raises(UnsupportedError, match="several types"):
        agent.act(mixed.state)


def test_an_expected_cost_prices_each_vehicle_as_the_environment_does():
    env = started(lorry_and_vans(demand=EXPONENTIAL))
    decision = TwoTrips().act(env.state)
    expected = expected_cost(env.state, decision)
    env.step(decision)
    assert expected.routing == env.outcome.cost.routing == 20 + 2 * 40 + 60
    assert expected.vehicles == env.outcome.cost.vehicles == 90 + 40


def test_expected_costs_refuse_a_delivery_on_a_closed_day():
    state = started(with_feature(Feature.CLOSED_DAYS)).state
    with pytest.raises(InputError, match="customer 2 in period 1 falls on a closed day"):
        expected_daily_costs(state, np.ones((2, 3)))
    with pytest.raises(InputError, match="closed"):
        expected_cost(state, Decision([0, 1, 0], routes=[[2]]))


@pytest.mark.parametrize("rule", ["order-up-to", "fixed", "reorder-safety", "decentralised"])
def test_a_rule_keeps_the_working_day_and_asks_nothing_for_the_closed(rule):
    for seed in range(6):
        instance = mixed_working_day(seed)
        if rule == "decentralised":
            instance = instance.replace(delivery_rule="maximum-level")
        for period, outcome in enumerate(run_episode(instance, rule, router="fast").outcomes):
            audit_outcome(instance, period, outcome)
            assert not outcome.requested[~instance.open_days[period]].any()


def test_a_refill_fits_the_largest_vehicle_that_may_bring_it():
    decision = make_agent("refill:level=1").act(started(lorry_and_vans()).state)
    assert decision.quantities.tolist() == [30, 20, 15]


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_trace_stores_vehicles_trips_and_arrivals(suffix, tmp_path):
    out = tmp_path / f"results.{suffix}"
    instance = lorry_and_vans(earliest_time=[15, 0, 0])
    compare(instance, TwoTrips(), router="fast", trace=True, out=out)
    period = read_results(out).runs[0].periods[0]
    assert period["vehicles"] == [2, 1, 2]
    assert period["trips"] == [1, 1, 2]
    assert period["arrivals"] == [[15], [20], [60]]


def test_the_report_has_a_time_line(tmp_path):
    write_report(compare(lorry_and_vans(), TwoTrips(), router="fast"), tmp_path / "report.html")
    assert "day in period 1" in (tmp_path / "report.html").read_text("utf-8")


def test_hindsight_stocks_up_before_a_closed_day_and_claims_no_proof():
    open_days = [[True] * 3, [False] * 3]
    instance = lorry_and_vans(demand=[[5] * 3] * 2, shortage_cost=100, open_days=open_days)
    episode = run_in_hindsight(instance)
    audit_outcome(instance, 0, episode.outcomes[0])
    assert episode.lost == 0
    assert episode.notes == {"proved": False}
