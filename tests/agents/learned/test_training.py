import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

from irp_agents import run_episode
from irp_agents.learned import Learned, Policy, train
from irp_agents.learned.features import node_features
from irp_agents.learned.loading import to_actions
from irp_agents.learned.training import run, sources
from irp_agents.learned.training.modules import Chooser
from irp_env import InputError, InventoryRoutingVectorEnv, UnsupportedError
from irp_env.demand import PoissonDemand
from support import irp, tiny

SMALL = "dsirp:customers=4,periods=5"
ROLLOUT = 20 * 32


@pytest.fixture(autouse=True)
def few_lanes_in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sources, "_ROWS", 160)
    monkeypatch.setattr(sources, "_LEAST_ROWS", 16)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(run, "write_curve", lambda training: None)


def same(one, other):
    return all(np.array_equal(one.weights[name], other.weights[name]) for name in one.weights)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(("algo", "rollouts"), [("ppo", 6), ("a2c", 2), ("sac", 5), ("td3", 7)])
def test_every_algorithm_learns_to_leave_out_the_customers_that_do_not_pay(algo, rollouts):
    points = [(0, 0), (10, 0), (10, 5), (-200, 0), (0, 200)]
    shops = {"capacity": 10, "shortage_cost": [100, 100, 0, 0], "demand": PoissonDemand([8] * 4)}
    training = train(
        tiny(periods=5, coordinates=points, **shops), algo=algo, steps=rollouts * ROLLOUT
    )
    assert training.best.cost < 0.7 * min(training.curve[0].cost, *training.baselines.values())
    assert same(Policy.load("policy.npz"), training.policy)


@pytest.mark.usefixtures("no_pictures")
def test_imitation_lowers_the_cost_on_several_sizes():
    training = train("dsirp:customers=3/6,periods=5", imitate=120, steps=0, resample=True)
    assert training.best.labels > 0
    assert training.best.cost < 0.9 * training.curve[0].cost


@pytest.mark.usefixtures("no_pictures")
def test_a_seed_repeats_and_an_interrupted_run_resumes_to_the_same_policy(monkeypatch):
    whole = train(SMALL, steps=3 * ROLLOUT, out="whole.npz")
    assert [point.cost for point in train(SMALL, steps=3 * ROLLOUT, seed=1).curve] != [
        p.cost for p in whole.curve
    ]

    def interrupt_the_second_round(training):
        if len(training.curve) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(run, "write_curve", interrupt_the_second_round)
        with pytest.raises(KeyboardInterrupt):
            train(SMALL, steps=3 * ROLLOUT, out="cut.npz")
    with pytest.raises(InputError, match="--resume"):
        train(SMALL, steps=3 * ROLLOUT, out="cut.npz")
    with pytest.raises(InputError, match="seed=0"):
        train(SMALL, steps=3 * ROLLOUT, out="cut.npz", resume=True, seed=1)
    resumed = train(SMALL, steps=3 * ROLLOUT, out="cut.npz", resume=True)
    assert [point.cost for point in resumed.curve] == [point.cost for point in whole.curve]
    assert same(resumed.policy, whole.policy)


@pytest.mark.parametrize(
    "source", ["weekly:customers=4", "profit:customers=4", "single-period:customers=4"]
)
@pytest.mark.usefixtures("no_pictures")
def test_a_policy_runs_on_the_scenario_that_it_was_trained_on(source):
    train(source, steps=1)
    assert np.isfinite(run_episode(source, Learned("policy.npz"), router="fast").cost.total)


def test_the_command_writes_a_policy_and_its_curve(capsys, tmp_path):
    finished = irp(capsys, "train", SMALL, "--steps", 1, "--out", "mine.npz")
    assert finished.status == 0
    assert "reorder:alpha=0.5" in finished.out
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"mine.npz", "mine.checkpoint", "mine.curve.csv", "mine.curve.png"}
    assert (
        irp(
            capsys,
            "compare",
            "dsirp:customers=9",
            "--agent",
            "learned:path=mine.npz",
            "--router=fast",
        ).status
        == 0
    )


def test_an_unknown_algorithm_lists_the_choices(capsys):
    finished = irp(capsys, "train", "--algo", "dqn")
    assert finished.status == 2
    assert "ppo, a2c, sac, td3" in finished.err


@pytest.mark.parametrize("customers", [1, 30])
def test_numpy_and_torch_agree(customers):
    policy, chooser = Learned().policy, Chooser()
    chooser.load_state_dict(
        {name: torch.from_numpy(values) for name, values in policy.weights.items()}
    )
    envs = InventoryRoutingVectorEnv(8, customers=customers, router="fast", resample=True)
    envs.reset(seed=0)
    observations = envs.step(np.zeros((8, customers)))[0]
    features = node_features(observations)
    visits, fills = chooser.on_lanes(torch.from_numpy(features)).detach().numpy().transpose(2, 0, 1)
    assert policy(observations).any()
    np.testing.assert_allclose(policy(observations), to_actions(features, visits, fills), atol=1e-3)


@pytest.mark.parametrize(
    ("example", "saved"), [("stable_baselines.py", "ppo.zip"), ("custom_network.py", "custom.zip")]
)
def test_the_examples_zips_run_as_agents(monkeypatch, example, saved):
    monkeypatch.setattr(sys, "argv", [example, "1"])
    runpy.run_path(str(Path(__file__).parents[3] / "examples" / example), run_name="__main__")
    assert len(run_episode("dsirp", f"learned:path={saved}", router="fast").outcomes) == 20
    with pytest.raises(UnsupportedError, match="trained for 10 customers"):
        run_episode(SMALL, f"learned:path={saved}", router="fast")
