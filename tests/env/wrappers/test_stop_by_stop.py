"""`StopByStop` on small instances, and under the libraries that use it."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from stable_baselines3.common.env_checker import check_env as check_for_baselines

from irp_env import InputError, InventoryRoutingEnv, InventoryRoutingVectorEnv, VehicleType
from irp_env.wrappers import VEHICLE_FEATURES, VISIT_FEATURES, StopByStop
from support import ENV_IDS, by_way_of_another, tiny
from working_days import lorry_and_vans, mixed_working_day

DEPOT = 0


def begun(instance, levels=2, **options):
    env = StopByStop(InventoryRoutingEnv(instance, router="fast", **options), levels)
    env.reset(seed=0)
    return env


def allowed_levels(env, customer):
    first = env.stop_action(customer, 0)
    return np.flatnonzero(env.action_masks()[first : first + env.levels + 1]).tolist()


def vehicle_features(observation):
    return dict(zip(VEHICLE_FEATURES, observation["vehicle"].tolist(), strict=False))


def test_distance_is_charged_as_it_is_driven():
    env = begun(tiny(vehicle_cost=7, distance_cost=2, holding_cost=1))
    actions = [env.stop_action(1, 1), env.stop_action(3), DEPOT, DEPOT]
    steps = [env.step(action) for action in actions]
    assert [step[1] for step in steps] == [-(7 + 20), -40, -60, -(10 + 35)]
    assert [step[4]["day_ended"] for step in steps] == [False, False, False, True]
    assert steps[-1][4]["delivered"].tolist() == [15, 0, 40]
    assert env.last_decision.quantities.tolist() == [15, 0, 40]
    assert env.last_decision.routes == ((1, 3),)
    env.reset()
    assert env.last_decision is None


def test_a_level_is_a_share_of_the_store_and_must_bring_something():
    env = begun(tiny(initial_stock=[15, 20, 4]))
    assert [allowed_levels(env, customer) for customer in (1, 2, 3)] == [[0, 2], [0], [0, 1, 2]]
    for action in (env.stop_action(3, 1), DEPOT, DEPOT):
        env.step(action)
    assert env.last_decision.quantities.tolist() == [0, 0, 16]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"vehicle_capacity": 41.5}, [30, 11, 0]),
        ({"vehicle_capacity": 41.5, "divisible": True}, [30, 11.5, 0]),
        ({"depot_stock": 45, "fixed_orders": [[0, 3, 0], [0, 0, 5]]}, [30, 7, 0]),
    ],
)
def test_quantities_are_cut_to_the_vehicle_and_the_depot(changes, expected):
    env = begun(tiny(**changes))
    env.step(env.stop_action(1))
    env.step(env.stop_action(2))
    assert allowed_levels(env, 3) == [0]
    env.step(DEPOT)
    env.step(DEPOT)
    assert env.last_decision.quantities.tolist() == expected


def test_room_is_kept_for_a_fixed_order():
    env = begun(tiny(vehicle_capacity=40, fixed_orders=[0, 0, 20]))
    assert allowed_levels(env, 1) == [0, 1]
    env.step(env.stop_action(1, 1))
    assert not env.action_masks()[DEPOT]


def test_the_policy_chooses_vehicles_and_trips():
    env = begun(lorry_and_vans())
    lorry = env.vehicle_action(0)
    van = env.vehicle_action(1)
    assert np.flatnonzero(env.action_masks()).tolist() == [DEPOT, lorry, van]
    day = [van, env.stop_action(3), DEPOT, env.stop_action(1), DEPOT]
    day += [lorry, env.stop_action(2), DEPOT, DEPOT]
    assert sum(env.step(action)[1] for action in day) == -(40 + 60 + 20 + 90 + 2 * 40)
    assert env.last_decision.routes == ((3,), (1,), (2,))
    assert env.last_decision.vehicles == (2, 2, 1)


def test_a_stop_may_need_another_on_the_way_there_or_back():
    env = begun(by_way_of_another())
    assert allowed_levels(env, 2) == []
    env.step(env.stop_action(1, 0))
    assert allowed_levels(env, 2) == [0, 1, 2]

    one_way = [[0, 5, 5], [5, 0, 5], [50, 5, 0]]
    fleet = [VehicleType(capacity=100, shift=20)]
    env = begun(by_way_of_another(distance_matrix=one_way).replace(fleet=fleet))
    env.step(env.stop_action(2))
    assert not env.action_masks()[DEPOT]
    env.reset()
    env.step(env.stop_action(1))
    assert allowed_levels(env, 2) == []


def far_apart(periods):
    """Three required visits, of which a day has time for one."""
    return tiny(
        periods=periods,
        coordinates=[(0, 0), (10, 0), (-10, 0), (0, 10)],
        demand=np.zeros((periods, 3)),
        due_time=10,
        must_visit=1,
    )


def test_required_visits_wait_only_while_they_can():
    env = begun(far_apart(periods=4))
    env.step(DEPOT)
    for customer in (2, 3, 1):
        assert not env.action_masks()[DEPOT]
        for action in (env.stop_action(customer, 0), DEPOT, DEPOT):
            env.step(action)
    assert env.unwrapped.state.visited.all()


def test_a_day_that_no_plan_can_serve_is_left_to_the_router(caplog):
    env = begun(far_apart(periods=1))
    assert "found no routes" in caplog.text
    assert np.flatnonzero(env.action_masks()).tolist() == [DEPOT]
    _, reward, terminated, _, info = env.step(DEPOT)
    assert (reward, terminated, info["cost"]["routing"]) == (-20, True, 20)
    assert env.last_decision.routes is None


def test_the_observation_shows_the_day_so_far():
    env = begun(tiny(fixed_orders=[0, 0, 5]), observation="dict", max_customers=4)
    observation = env.step(env.stop_action(1, 1))[0]
    assert dict(zip(VISIT_FEATURES, observation["visits"].T.tolist(), strict=True)) == {
        "visited": [1, 0, 0, 0],
        "delivered": [0.5, 0, 0, 0],
        "here": [1, 0, 0, 0],
        "distance": [0, 0.5, 1, 0],
        "needed": [0, 0, 1, 0],
        "allowed": [0, 1, 1, 0],
        "largest_quantity": [0, 1, 1, 0],
    }
    expected = [0, 0.5, 0, 0.5, 0.15, 0.85, 10 / 30, 0, 0, 1, 1, 0]
    assert observation["vehicle"] == pytest.approx(expected)

    flat = begun(tiny(fixed_orders=[0, 0, 5]), observation="working-day", max_customers=4)
    parts = [observation[key].ravel() for key in ("customers", "globals", "visits", "vehicle")]
    assert np.array_equal(flat.step(env.stop_action(1, 1))[0], np.concatenate(parts))


@pytest.mark.parametrize("seed", range(25))
def test_the_observed_time_is_the_timetables(seed):
    instance = mixed_working_day(seed)
    env = begun(instance, observation="dict")
    env.action_space.seed(seed)
    drive = (instance.typical_distance or 1) / instance.typical_speed
    observed = []
    info = {"day_ended": False}
    while not info["day_ended"]:
        observation, _, _, _, info = env.step(env.action_space.sample())
        if observation["visits"][:, VISIT_FEATURES.index("here")].any():
            observed.append(vehicle_features(observation)["time"])
    outcome = env.unwrapped.outcome
    stops = np.array(sum(outcome.routes, ()), int)
    leaves = np.array(sum(outcome.arrivals, ())) + instance.unloading_time[stops - 1]
    assert observed == pytest.approx(leaves / (leaves + drive), abs=1e-6)


@pytest.mark.parametrize(
    ("before", "action", "message"),
    [
        ([], 1.0, "one whole number from 0 to 14, not 1.0"),
        ([], [1], "one whole number"),
        ([], True, "one whole number"),
        ([], None, "one whole number"),
        ([], -1, "one whole number"),
        ([], 15, "one whole number"),
        ([], 0, "customer 3 must be visited today"),
        ([], 1, "a vehicle must be taken first"),
        ([13], 0, "just taken must make a stop"),
        ([13], 14, "in hand already"),
        ([13], 4, "customer 2 is closed"),
        ([13], 7, "may not visit customer 3"),
        ([13], 10, "customer 4 is padding"),
        ([13], 2, "level 1 would bring customer 1 nothing"),
        ([13, 1], 3, "customer 1 has had today's visit"),
        ([13, 1], 14, "must first drive back"),
        ([13, 1, 0], 13, "all vehicles of that type have gone out"),
    ],
)
def test_a_wrong_action_is_refused_and_changes_nothing(before, action, message):
    instance = lorry_and_vans(open_days=[1, 0, 1], fixed_orders=[0, 0, 4], initial_stock=[20, 0, 0])
    env = begun(instance, max_customers=4)
    for earlier in before:
        env.step(earlier)
    twin = copy.deepcopy(env)
    with pytest.raises(InputError, match=message):
        env.step(action)
    assert np.array_equal(env.action_masks(), twin.action_masks())
    following = env.action_space.sample()
    assert data_equivalence(env.step(following), twin.step(np.array(following)), exact=True)


def test_wrong_arguments_are_refused():
    inner = InventoryRoutingEnv(lorry_and_vans(), router="fast")
    with pytest.raises(InputError, match="levels is 0"):
        StopByStop(inner, levels=0)
    with pytest.raises(InputError, match=r"vehicle_types is 1\. It must be at least 2"):
        StopByStop(inner, vehicle_types=1)
    with pytest.raises(InputError, match="not a vector"):
        StopByStop(InventoryRoutingVectorEnv(2, router="fast"))
    with pytest.raises(InputError, match="flat Box or a Dict"):
        StopByStop(gym.wrappers.FrameStackObservation(inner, 2))
    with pytest.raises(InputError, match="no action chooses a vehicle"):
        begun(tiny()).vehicle_action(0)


def test_it_must_be_reset_first_and_after_the_last_day():
    env = StopByStop(InventoryRoutingEnv(tiny(), router="fast"))
    for call in (env.action_masks, lambda: env.step(DEPOT)):
        with pytest.raises(ResetNeeded):
            call()
    env.reset()
    assert [env.step(DEPOT)[2] for _ in range(2)] == [False, True]
    with pytest.raises(ResetNeeded):
        env.step(DEPOT)


def test_vehicle_types_give_different_fleets_the_same_spaces():
    one, two = (
        StopByStop(InventoryRoutingEnv(instance, router="fast"), vehicle_types=3)
        for instance in (tiny(), lorry_and_vans())
    )
    assert (one.action_space, one.observation_space) == (two.action_space, two.observation_space)


def test_a_generated_fleet_that_outgrows_the_actions_is_refused():
    def scenario(network_seed):
        return lorry_and_vans() if network_seed else tiny()

    env = StopByStop(InventoryRoutingEnv(scenario, resample=True, router="fast"))
    with pytest.raises(InputError, match="vehicle_types=2"):
        env.reset(seed=1)


CHECKED = [
    *({"id": name} for name in ENV_IDS),
    {"id": "irp_env/WorkingDay-v0", "customers": 8},
    {"id": "irp_env/WorkingDay-v0", "customers": 8, "observation": "dict"},
    {"id": "irp_env/IRP-v0", "instance": [tiny(fixed_orders=[0, 9, 0]), lorry_and_vans()]},
]


@pytest.mark.parametrize("arguments", CHECKED)
def test_both_checkers_pass(arguments):
    env = StopByStop(gym.make(**arguments, router="fast"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        # Gymnasium says this of every wrapper, and Stable-Baselines3 of every matrix.
        warnings.filterwarnings("ignore", ".*different from the unwrapped version")
        if arguments.get("observation") == "dict":
            warnings.filterwarnings("ignore", ".*has an unconventional shape")
        check_env(env, skip_render_check=True)
        check_for_baselines(env)


@pytest.mark.parametrize(
    "duplicate",
    [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env)), lambda env: gym.make(env.spec)],
)
def test_a_copys_samples_keep_to_its_own_mask(duplicate):
    env = StopByStop(gym.make("irp_env/WorkingDay-v0", customers=6, router="fast"), levels=3)
    env.reset(seed=0)
    other = duplicate(env)
    assert other.action_space == env.action_space
    other.reset(seed=1)
    other.action_space.seed(1)
    days = 0
    for _ in range(60):
        days += other.step(other.action_space.sample())[4]["day_ended"]
        if days == other.unwrapped.instance.periods:
            break
    assert days > 0
    assert env.unwrapped.state.period == 0


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_gymnasium_vectorises_it(mode):
    options = {"customers": 4, "periods": 2, "router": "fast", "observation": "dict"}
    envs = gym.make_vec("irp_env/WorkingDay-v0", 2, mode, wrappers=[StopByStop], **options)
    envs.reset(seed=0)
    envs.action_space.seed(0)
    episodes = 0
    for _ in range(80):
        masks = tuple(mask.astype(np.int8) for mask in envs.call("action_masks"))
        episodes += envs.step(envs.action_space.sample(masks))[2].sum()
    envs.close()
    assert episodes > 2
