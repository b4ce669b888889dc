import copy
import gc
import threading
import zlib

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.spaces import flatten

from irp_agents import GymAgent, compare, run_episode
from irp_env import (
    Decision,
    InfeasiblePlanError,
    InputError,
    InventoryRoutingEnv,
    UnsupportedError,
    load_instance,
)
from irp_env.wrappers import RawUnits, StopByStop, VisitOrSkip
from support import mixed_instance, started, tiny
from working_days import mixed_working_day

SOURCE = "dsirp:customers=5,periods=6"


class Recorder(gym.Wrapper):
    """Lists all that passes through it."""

    def __init__(self, env, log):
        super().__init__(env)
        self.log = log

    def reset(self, **arguments):
        return self.recorded(self.env.reset(**arguments))

    def step(self, action):
        return self.recorded(self.env.step(action))

    def recorded(self, result):
        self.log.append(copy.deepcopy([*result, self.unwrapped.can_receive()]))
        return result


class ShowReward(gym.Wrapper):
    def step(self, action):
        observation, reward, *ends, info = self.env.step(action)
        observation[:2] = reward, info["cost"]["routing"] + info["requested"].sum()
        return observation, reward, *ends, info


class Repeat(gym.Wrapper):
    def step(self, action):
        for _ in range(4):
            result = self.env.step(action)
            if result[2]:
                break
        return result


class IdleAtFirst(gym.Wrapper):
    def reset(self, **arguments):
        self.env.reset(**arguments)
        observation, *_, info = self.env.step(np.zeros(self.action_space.shape))
        return observation, info


class OneByOne(gym.Wrapper):
    """Takes a step for each customer."""

    def __init__(self, env):
        super().__init__(env)
        self.action_space = gym.spaces.Discrete(2)
        self.chosen = []

    def reset(self, **arguments):
        self.observation, info = self.env.reset(**arguments)
        return self.observation, info

    def step(self, action):
        self.chosen.append(action)
        if len(self.chosen) < self.env.action_space.shape[0]:
            return self.observation + len(self.chosen), 0.0, False, False, {}
        self.observation, *rest = self.env.step(self.chosen)
        self.chosen = []
        return self.observation, *rest


class Forgiving(gym.Wrapper):
    """Tries a plan that misses everyone, and carries on when it is refused."""

    def step(self, action):
        with pytest.raises(InfeasiblePlanError):
            self.env.step(Decision(np.ones(5), routes=[]))
        return self.env.step(action)


WRAPS = {
    "none": lambda env: env,
    "visits": VisitOrSkip,
    "units": RawUnits,
    "frames": lambda env: wrappers.FrameStackObservation(VisitOrSkip(env), 3),
    "time": lambda env: wrappers.TimeAwareObservation(wrappers.TimeLimit(env, 6)),
    "normalised": lambda env: wrappers.NormalizeReward(wrappers.NormalizeObservation(env)),
    "delayed": lambda env: wrappers.DelayObservation(env, 2),
    "sticky": lambda env: wrappers.StickyAction(env, 0.5),
    "reward": ShowReward,
    "repeat": Repeat,
    "idle": IdleAtFirst,
    "one by one": OneByOne,
    "forgiving": Forgiving,
}


def touchy_policy(env):
    """A policy whose action changes wholly with any bit of the observation."""
    actions = copy.deepcopy(env.action_space)
    observations = env.observation_space

    def policy(observation):
        actions.seed(zlib.crc32(flatten(observations, observation).tobytes()))
        return actions.sample()

    return policy


def touchy_choice(observation, action_masks):
    """The same, among the allowed values of one discrete action."""
    rng = np.random.default_rng(zlib.crc32(observation.tobytes()))
    return rng.choice(np.flatnonzero(action_masks))


def assert_same_episode(instance, wrap, *, run_router="fast", **options):
    """Step the real environment and run the agent, and compare all that the wrappers were shown."""
    real_log = []
    real = InventoryRoutingEnv(instance, **{"router": run_router} | options)
    env = wrap(Recorder(real, real_log))
    policy = touchy_policy(env)
    observation, _ = env.reset(seed=3)
    while real.state.periods_left:
        observation, *_ = env.step(policy(observation))

    log = []
    agent = GymAgent(policy, lambda env: wrap(Recorder(env, log)), **options)
    for _ in range(2):  # the second episode must not remember the first
        log.clear()
        episode = run_episode(instance, agent, seed=3, router=run_router)
        np.testing.assert_equal(log, real_log)
        assert episode.cost.total == -sum(step[1] for step in real_log[1:])
    return episode


def fill_up(observation):
    return np.ones(5)


@pytest.mark.parametrize("name", WRAPS)
def test_wrappers_see_what_they_would_around_the_real_environment(name):
    episode = assert_same_episode(load_instance(SOURCE), WRAPS[name], run_router="savings")
    assert episode.cost.routing > 0


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("router", [{}, {"router": "savings", "rationing": "eqd"}])
def test_every_feature_with_the_dictionary_and_padding(seed, router):
    instance = mixed_instance(seed)
    options = {"observation": "dict", "max_customers": 9} | router
    run_router = "fast" if router else "savings"
    assert_same_episode(instance, WRAPS["none"], run_router=run_router, **options)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("router", [{}, {"router": "fast"}])
def test_working_days(seed, router):
    instance = mixed_working_day(seed)
    assert_same_episode(instance, VisitOrSkip, observation="working-day", **router)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("make", [mixed_instance, mixed_working_day])
def test_stop_by_stop(make, seed):
    instance = make(seed)
    env = StopByStop(InventoryRoutingEnv(instance, router="fast"))
    observation, _ = env.reset(seed=3)
    cost = 0.0
    while env.unwrapped.state.periods_left:
        observation, reward, *_ = env.step(touchy_choice(observation, env.action_masks()))
        cost -= reward
    episode = run_episode(instance, GymAgent(touchy_choice, StopByStop), seed=3, router="fast")
    assert episode.cost.total == pytest.approx(cost, rel=1e-12)


@pytest.mark.parametrize("option", [{"router": "savings"}, {"rationing": "eqd"}])
def test_its_own_router_and_rationing_are_used(option):
    instance = load_instance("dsirp:customers=25,periods=4").replace(vehicle_capacity=1_500)
    own = assert_same_episode(instance, VisitOrSkip, **option)
    assert own.cost.total != assert_same_episode(instance, VisitOrSkip).cost.total


@pytest.mark.parametrize("router", [{}, {"router": "savings"}])
def test_a_loop_that_reports_no_outcomes(router, caplog):
    instance = load_instance(SOURCE)
    env = started(instance, **router)
    agent = GymAgent(touchy_policy(env), ShowReward, **router)
    expected = run_episode(instance, agent, router="fast").outcomes
    agent.reset(0)
    for outcome in expected:
        env.step(agent.act(env.state))
        assert env.outcome.cost == outcome.cost
    assert caplog.text.count("observe_outcome") == (0 if router else 1)


def test_a_state_that_does_not_follow_begins_a_new_episode():
    env = started(load_instance(SOURCE))
    env.step(np.ones(5))
    wrap = WRAPS["frames"]
    resumed = wrap(InventoryRoutingEnv.from_state(env.state))
    policy = touchy_policy(resumed)
    expected = policy(resumed.reset(seed=0)[0]) * env.instance.capacity
    agent = GymAgent(policy, wrap)
    for same in (agent, agent, copy.deepcopy(agent)):
        np.testing.assert_array_equal(same.act(env.state).quantities, expected)


def test_a_policy_with_a_memory_is_reset_and_given_the_masks():
    class Random:
        def reset(self, seed):
            self.rng = np.random.default_rng(seed)

        def __call__(self, observation, action_masks):
            return action_masks[1::2] & (self.rng.random(5) < 0.5)

    agent = GymAgent(Random(), VisitOrSkip)
    source = load_instance(SOURCE)
    full = source.replace(initial_stock=source.capacity)
    first, again = (run_episode(full, agent, router="fast") for _ in range(2))
    assert first.cost == again.cost
    assert first.cost.routing > 0
    assert not first.outcomes[0].requested.any()


def test_two_jobs_give_the_same_costs():
    policy = touchy_policy(WRAPS["frames"](InventoryRoutingEnv(SOURCE, router="fast")))
    agents = {"mine": GymAgent(policy, WRAPS["frames"])}
    costs = [
        [run.cost for run in compare(SOURCE, agents, episodes=3, jobs=jobs, router="fast").runs]
        for jobs in (1, 2)
    ]
    assert len(costs[0]) == 3
    assert costs[0] == costs[1]


def test_unrevealed_demand_is_out_of_reach():
    futures = []

    def look_around(env):
        futures.append(env.instance.draw_demand(np.random.default_rng(0)))
        with pytest.raises(UnsupportedError, match="unrevealed"):
            env.true_demand()
        return env

    for demand in (5, 9):
        instance = tiny(demand=np.full((2, 3), demand), history=[[1, 2, 3]])
        run_episode(instance, GymAgent(lambda _: np.ones(3), look_around), router="fast")
    np.testing.assert_array_equal(futures, [[[1, 2, 3]] * 2] * 2)


def test_no_thread_outlives_its_episode():
    def failing(observation):
        raise KeyError("mine")

    run_episode(SOURCE, GymAgent(fill_up), router="fast")
    GymAgent(fill_up).act(started(load_instance(SOURCE)).state)
    with pytest.raises(KeyError, match="mine"):
        run_episode(SOURCE, GymAgent(failing), router="fast")
    gc.collect()
    threads = [thread for thread in threading.enumerate() if thread.name == "GymAgent"]
    for thread in threads:
        thread.join(timeout=30)
    assert not any(thread.is_alive() for thread in threads)


class Stuck(gym.Wrapper):
    def step(self, action):
        return None, 0.0, False, False, {}


class Restarting(gym.Wrapper):
    def step(self, action):
        self.env.step(action)
        self.env.reset()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policy": "model.zip"}, "no policy"),
        ({"wrap": [VisitOrSkip]}, "function of the environment"),
        ({"wrap": lambda env: None}, "does not wrap"),
        ({"wrap": lambda env: InventoryRoutingEnv(SOURCE, router="fast")}, "does not wrap"),
        ({"wrap": lambda env: wrappers.TimeLimit(env, 2)}, "after 2 of its 6 periods"),
        ({"wrap": Stuck}, "have not stepped"),
        ({"wrap": Restarting}, "start again"),
        ({"customers": 5}, "belongs in the source"),
        ({"observaton": "dict"}, "Did you mean 'observation'"),
        ({"observation": "graph"}, "Unknown observation"),
        ({"router": "quick"}, "Unknown router"),
        ({"rationing": "fair"}, "rationing"),
        ({"max_customers": 4}, "5 customers, above"),
        ({"max_customers": 8}, r"shape \(5,\), but the environment takes \(8,\)"),
        ({"policy": lambda observation: np.full(5, np.nan)}, "NaN"),
        ({"policy": lambda observation, action_masks: None}, "no wrapper has any"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        run_episode(SOURCE, GymAgent(**{"policy": fill_up} | arguments), router="fast")
