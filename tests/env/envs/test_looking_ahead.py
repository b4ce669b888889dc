"""`transition` and `from_state`: a model of the future that never holds the true one."""

import copy
import dataclasses
import pickle
from collections import Counter
from functools import cache

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

from irp_env import (
    Decision,
    Feature,
    InfeasiblePlanError,
    InputError,
    InventoryRoutingEnv,
    InventoryRoutingVectorEnv,
    to_action,
    to_decision,
    transition,
)
from irp_env.demand import KnownDemand, PoissonDemand, SeasonalDemand
from irp_env.scenarios import dsirp
from irp_env.wrappers import StopByStop
from support import mixed_instance, started, tiny
from working_days import mixed_working_day

SEEDS = range(60)
RULES = ["lsf", "bof", "eqd"]


@cache
def random_instance(seed):
    return mixed_working_day(seed) if seed % 3 else mixed_instance(seed)


@pytest.fixture(params=SEEDS)
def instance(request):
    return random_instance(request.param)


def fields(record):
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def assert_same(one, other):
    for name, value in fields(one).items():
        if isinstance(value, np.ndarray):
            assert np.array_equal(value, getattr(other, name)), name
        else:
            assert value == getattr(other, name), name


def advanced(instance, periods, **options):
    env = InventoryRoutingEnv(instance, router="fast", **options)
    observation, _ = env.reset(seed=0)
    for _ in range(periods):
        observation = env.step(np.full(env.action_space.shape, 0.4))[0]
    return env, observation


def test_the_random_instances_have_every_feature_beyond_their_first_period():
    instances = [each for each in map(random_instance, SEEDS) if each.periods > 1]
    counts = Counter(feature for each in instances for feature in each.features)
    assert [feature for feature in Feature if counts[feature] < 5] == []


@pytest.mark.parametrize("rule", RULES)
def test_transition_equals_step(instance, rule):
    assert_transitions_equal_steps(instance, router="fast", rationing=rule)


@pytest.mark.parametrize("seed", range(6))
def test_transition_equals_step_with_a_router_outside_the_kernel(seed):
    assert_transitions_equal_steps(random_instance(seed), router="ortools")


def assert_transitions_equal_steps(instance, **options):
    env = started(instance, **options)
    rng = np.random.default_rng(0)
    state = env.state
    for demand in env.true_demand():
        action = rng.uniform(-1, 1, instance.customers)
        before = copy.deepcopy(state.stock)
        reached, outcome = transition(state, to_decision(action, instance), demand, **options)
        env.step(action)
        assert_same(outcome, env.outcome)
        assert_same(reached, env.state)
        assert np.array_equal(state.stock, before)
        state = reached


def test_transition_equals_step_on_finished_plans(instance):
    env = StopByStop(InventoryRoutingEnv(instance, router="fast"))
    env.reset(seed=0)
    env.action_space.seed(0)
    state = env.unwrapped.state
    for demand in env.unwrapped.true_demand():
        while not env.step(env.action_space.sample())[4]["day_ended"]:
            pass
        state, outcome = transition(state, env.last_decision, demand)
        assert_same(outcome, env.unwrapped.outcome)
        assert_same(state, env.unwrapped.state)


def test_transition_does_not_depend_on_earlier_calls():
    state = started(tiny(must_visit=1)).state
    first = transition(state, Decision([5, 0, 0]), [1, 2, 3])
    transition(first[0], Decision([9, 9, 9]), [7, 7, 7])
    transition(started(dsirp()).state, Decision(np.ones(10)), np.ones(10), router="savings")
    again = transition(state, Decision([5, 0, 0]), [1, 2, 3])
    assert_same(first[0], again[0])
    assert_same(first[1], again[1])


@pytest.mark.parametrize(
    ("changes", "decision", "demand", "message"),
    [
        ({}, Decision([1, 1, 1]), 5, r"demand has shape \(\)"),
        ({}, Decision([1, 1, 1]), [1, -1, 1], "demand of customer 2 is -1"),
        ({}, Decision([1, 1]), [1, 1, 1], "Give 3 quantities"),
        ({}, np.ones(3), [1, 1, 1], "Expected a Decision"),
        ({"period": 2}, Decision([1, 1, 1]), [1, 1, 1], "has ended"),
        ({"stock": np.array([0, 99, 0])}, Decision([1, 1, 1]), [1, 1, 1], "customer 2 is above"),
    ],
)
def test_transition_names_a_wrong_argument(changes, decision, demand, message):
    state = dataclasses.replace(started(tiny()).state, **changes)
    with pytest.raises(InputError, match=message):
        transition(state, decision, demand)


def test_transition_checks_a_finished_plan():
    with pytest.raises(InfeasiblePlanError, match="No route visits customer 2"):
        transition(started(tiny()).state, Decision([1, 1, 0], routes=[[1]]), [0, 0, 0])


@pytest.mark.parametrize("layout", ["flat", "dict"])
def test_every_reset_returns_to_the_state_with_the_real_observation(instance, layout):
    env, observation = advanced(instance, instance.periods // 2, observation=layout)
    model = InventoryRoutingEnv.from_state(env.state, observation=layout)
    for seed in (0, None):
        assert data_equivalence(model.reset(seed=seed)[0], observation, exact=True)
        assert_same(model.state, env.state)
        ended = [model.step(np.ones(instance.customers))[2] for _ in range(env.state.periods_left)]
        assert ended == [False] * (len(ended) - 1) + [True]


def test_given_the_true_future_the_model_is_the_real_environment(instance):
    env = started(instance)
    if instance.periods > 1:
        env.step(np.ones(instance.customers))
    model = InventoryRoutingEnv.from_state(env.state, demand=env.true_demand()[env.state.period :])
    model.reset()
    for action in np.random.default_rng(0).random((env.state.periods_left, instance.customers)):
        assert data_equivalence(model.step(action), env.step(action), exact=True)


def futures(state, **options):
    lanes = InventoryRoutingVectorEnv.from_state(state, num_envs=50, **options)
    steps = [lanes.reset(seed=0)]
    for _ in range(state.periods_left):
        steps.append(lanes.step(np.full(lanes.action_space.shape, 0.5)))
    return steps


def assert_same_futures(one, other):
    assert not np.array_equal(one.true_demand(), other.true_demand())
    ours, theirs = (futures(env.state, observation="dict") for env in (one, other))
    assert data_equivalence(ours, theirs, exact=True)


def test_unrevealed_demand_changes_no_future_that_is_drawn_from_a_history(instance):
    period = instance.periods // 2
    history = np.random.default_rng(0).poisson(9, (4, instance.customers))
    demand = instance.draw_demand(np.random.default_rng(0))
    changed = demand + 7 * (np.arange(instance.periods) >= period)[:, None]
    episodes = [instance.replace(demand=each, history=history) for each in (demand, changed)]
    assert_same_futures(*(advanced(each, period)[0] for each in episodes))


def test_unrevealed_demand_changes_no_future_that_is_drawn_from_a_distribution(instance):
    model = PoissonDemand(np.full(instance.customers, 900))
    stated = instance.replace(demand=model, demand_stated=True, history=())
    one = started(stated)
    other = started(stated)
    other.reset(seed=1)
    assert one.state.distribution is not None
    assert_same_futures(one, other)


def test_from_state_holds_no_trace_of_the_true_future_as_a_copy_does():
    def from_episode(later):
        demand = np.vstack([np.full((3, 10), 40), np.full((17, 10), later)])
        instance = dsirp().replace(demand=demand, history=dsirp().history)
        return advanced(instance, 3)[0]

    calm = from_episode(later=1)
    wild = from_episode(later=777_777)
    assert data_equivalence(futures(calm.state), futures(wild.state), exact=True)
    marker = np.float64(777_777).tobytes()
    assert marker not in pickle.dumps(InventoryRoutingEnv.from_state(wild.state))
    assert marker in pickle.dumps(copy.deepcopy(wild))


CYCLE = np.array([[1, 1, 1], [5, 5, 5], [9, 9, 9]])


@pytest.mark.parametrize(
    "knowledge",
    [
        {"demand": KnownDemand(np.tile(CYCLE, (2, 1)))},
        {"demand": SeasonalDemand(CYCLE, 0), "demand_stated": True},
        {"demand": SeasonalDemand(CYCLE, 0), "history": np.tile(CYCLE, (8, 1))},
    ],
    ids=["schedule", "distribution", "history"],
)
def test_the_future_goes_on_in_phase_from_what_the_state_knows(knowledge):
    env, _ = advanced(tiny(periods=6, **knowledge), 2)
    assert [step[4]["demand"][0, 0] for step in futures(env.state)[1:]] == [9, 1, 5, 9]


def test_each_lane_and_each_reset_draws_another_future():
    env, _ = advanced(tiny(demand=PoissonDemand([50, 50, 50])), 1)
    lanes = InventoryRoutingVectorEnv.from_state(env.state, 200, autoreset_mode="SameStep")
    lanes.reset(seed=0)
    first, second = (lanes.step(np.ones((200, 3)))[4]["final_info"]["demand"] for _ in range(2))
    assert first.mean() == pytest.approx(50, rel=0.03)
    assert first.std() == pytest.approx(50**0.5, rel=0.15)
    assert not np.array_equal(first, second)
    assert lanes.state(7).period == 1


def test_a_time_limit_counts_from_the_state():
    env, _ = advanced(dsirp(), 10)
    lanes = InventoryRoutingVectorEnv.from_state(env.state, 2, max_episode_steps=2)
    lanes.reset(seed=0)
    assert [lanes.step(np.ones((2, 10)))[3][0] for _ in range(2)] == [False, True]


def test_a_state_that_knows_nothing_of_demand_needs_a_model():
    state = started(tiny()).state
    with pytest.raises(InputError, match="knows nothing of demand"):
        InventoryRoutingEnv.from_state(state)
    with pytest.raises(InputError, match="Give 3 columns"):
        InventoryRoutingEnv.from_state(state, demand=PoissonDemand([1, 2]))
    assert futures(state, demand=PoissonDemand([0, 0, 900]))[1][4]["demand"][:, 2].min() > 700


def test_an_action_requests_what_its_decision_does(instance):
    quantities = np.random.default_rng(0).uniform(-0.5, 1, instance.customers).clip(0)
    quantities *= instance.capacity
    if not instance.divisible:
        quantities = np.floor(quantities)
    action = to_action(Decision(quantities), instance)
    assert action in InventoryRoutingEnv(instance, router="fast").action_space
    assert to_decision(action, instance).quantities == pytest.approx(quantities, rel=1e-6)


@pytest.mark.parametrize(
    ("convert", "given"), [(to_action, Decision([1, 1, 1])), (to_decision, [1, 1, 1])]
)
def test_a_conversion_refuses_a_state_for_its_network(convert, given):
    with pytest.raises(InputError, match=r"state\.network, not State"):
        convert(given, started(tiny()).state)
