import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

from irp_agents import run_episode
from irp_agents.learned import Learned, Policy, train
from irp_agents.learned.decoding import to_actions
from irp_agents.learned.inputs import node_inputs
from irp_agents.learned.training import modules, sources, trainer
from irp_agents.learned.training.checkpoint import read_checkpoint
from irp_env import InputError, InventoryRoutingVectorEnv, UnsupportedError, load_instance
from irp_env.demand import PoissonDemand
from support import irp, tiny

SMALL = "dsirp:customers=4,periods=5"
ROLLOUT = 20 * 32  # the steps of a rollout on four customers
STORED = Path(__file__).with_name("training-v1.checkpoint")
EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(autouse=True)
def few_envs_in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sources, "_NODES_PER_STEP", 160)
    monkeypatch.setattr(sources, "_LEAST_NODES", 16)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(trainer, "write_curve", lambda training: None)


def two_worth_serving():
    """Two near customers whose lost sales are dear, and two far ones whose lost sales are free."""
    return tiny(
        periods=5,
        coordinates=[(0, 0), (10, 0), (10, 5), (-200, 0), (0, 200)],
        capacity=10,
        shortage_cost=[100, 100, 0, 0],
        demand=PoissonDemand([8] * 4),
    )


def same_weights(one, other):
    return all(np.array_equal(one.weights[name], other.weights[name]) for name in one.weights)


def costs(training):
    return [point.cost for point in training.curve]


def latest_parameters(path):
    return read_checkpoint(Path(path)).model["policy"]


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(("algo", "rollouts"), [("ppo", 6), ("a2c", 2), ("sac", 5), ("td3", 7)])
def test_every_algorithm_learns_to_leave_out_the_customers_that_do_not_pay(algo, rollouts):
    training = train(two_worth_serving(), algo=algo, steps=rollouts * ROLLOUT)
    assert training.best.cost < 0.7 * min(training.curve[0].cost, *training.baselines.values())
    assert same_weights(Policy.load("policy.npz"), training.policy)


@pytest.mark.usefixtures("no_pictures")
def test_imitation_lowers_the_cost_on_several_sizes():
    training = train("dsirp:customers=3/6,periods=5", imitate=120, steps=0, resample=True)
    assert training.best.labels > 0
    assert training.best.cost < 0.9 * training.curve[0].cost


def test_after_imitation_the_critic_learns_first():
    training = train(SMALL, imitate=20, steps=2 * ROLLOUT)
    imitated, critic_only, _ = training.curve[-3:]
    assert (imitated.steps, critic_only.steps) == (0, ROLLOUT)
    assert critic_only.cost == imitated.cost
    assert training.outputs.picture.exists()


@pytest.mark.usefixtures("no_pictures")
def test_a_seed_repeats_and_an_interrupted_run_resumes_to_the_same_policy(monkeypatch):
    whole = train(SMALL, steps=3 * ROLLOUT, out="whole.npz")
    assert costs(train(SMALL, steps=ROLLOUT, seed=1)) != costs(whole)[:2]

    def interrupt_the_second_round(training):
        if len(training.curve) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(trainer, "write_curve", interrupt_the_second_round)
        with pytest.raises(KeyboardInterrupt):
            train(SMALL, steps=3 * ROLLOUT, out="cut.npz")
    with pytest.raises(InputError, match="--resume"):
        train(SMALL, steps=3 * ROLLOUT, out="cut.npz")
    with pytest.raises(InputError, match="seed=0"):
        train(SMALL, steps=3 * ROLLOUT, out="cut.npz", resume=True, seed=1)
    with pytest.raises(InputError, match="other instances"):
        train(f"{SMALL},network_seed=1", steps=3 * ROLLOUT, out="cut.npz", resume=True)

    resumed = train(SMALL, steps=3 * ROLLOUT, out="cut.npz", resume=True)
    assert costs(resumed) == costs(whole)
    assert same_weights(resumed.policy, whole.policy)
    # The best policy may be from before the interruption, so compare the last weights too.
    last, expected = map(latest_parameters, ("cut.checkpoint", "whole.checkpoint"))
    assert all(torch.equal(last[name], expected[name]) for name in expected)


@pytest.mark.usefixtures("no_pictures")
def test_a_checkpoint_of_version_1_goes_on_as_its_own_run_did(monkeypatch):
    # Release 0.1.0 wrote the file after two of four rounds, with narrow networks to keep it small.
    monkeypatch.setattr(modules, "_ACTOR_WIDTH", 4)
    monkeypatch.setattr(modules, "_CRITIC_WIDTH", 4)
    shutil.copy(STORED, "policy.checkpoint")
    training = train(two_worth_serving(), steps=4 * ROLLOUT, resume=True)

    assert list(training.curve[:3]) == read_checkpoint(STORED).curve
    assert training.curve[-1].steps == 4 * ROLLOUT
    bias = latest_parameters("policy.checkpoint")["actor_network.customer_bias"]
    at_the_end_of_its_own_run = [0.015258, -0.003456]
    assert bias.tolist() == pytest.approx(at_the_end_of_its_own_run, abs=1e-4)


def test_a_damaged_checkpoint_and_one_of_another_version_are_refused():
    Path("policy.checkpoint").write_bytes(STORED.read_bytes()[:1000])
    with pytest.raises(InputError, match="damaged"):
        train(SMALL, steps=1, resume=True)
    torch.save({"versions": {"checkpoint": 99}}, "policy.checkpoint")
    with pytest.raises(InputError, match="another version"):
        train(SMALL, steps=1, resume=True)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("scenario", ["weekly", "profit", "single-period"])
def test_a_policy_supports_the_scenario_that_it_was_trained_on(scenario):
    instance = load_instance(f"{scenario}:customers=4")
    train(instance, steps=1)
    agent = Learned("policy.npz")
    assert not instance.features <= Learned().supports
    assert instance.features <= agent.supports
    assert len(run_episode(instance, agent, router="fast").outcomes) == instance.periods


def test_the_command_writes_a_policy_and_its_curve(capsys, tmp_path):
    finished = irp(capsys, "train", SMALL, "--steps", 1, "--out", "mine.npz")
    assert finished.status == 0
    assert "reorder:alpha=0.5" in finished.out
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"mine.npz", "mine.checkpoint", "mine.curve.csv", "mine.curve.png"}

    options = ["--agent", "learned:path=mine.npz", "--router=fast"]
    compared = irp(capsys, "compare", "dsirp:customers=9", *options)
    assert compared.status == 0
    assert "mine.npz" in compared.out


def test_an_unknown_algorithm_lists_the_choices(capsys):
    finished = irp(capsys, "train", "--algo", "dqn")
    assert finished.status == 2
    assert "ppo, a2c, sac, td3" in finished.err


@pytest.mark.parametrize("customers", [1, 30])
def test_numpy_and_torch_agree(customers):
    policy = Learned().policy
    actor = modules.ActorNetwork()
    actor.load_state_dict({name: torch.from_numpy(array) for name, array in policy.weights.items()})
    envs = InventoryRoutingVectorEnv(8, customers=customers, router="fast", resample=True)
    envs.reset(seed=0)
    observations, *_ = envs.step(np.zeros((8, customers)))

    inputs = node_inputs(observations)
    outputs = actor.on_networks(torch.from_numpy(inputs)).detach().numpy()
    by_torch = to_actions(inputs, visits=outputs[..., 0], fills=outputs[..., 1])
    assert by_torch.any()
    np.testing.assert_allclose(policy(observations), by_torch, atol=1e-3)


@pytest.mark.parametrize(
    ("example", "spec"),
    [
        ("stable_baselines.py", "learned:path=ppo.zip,actions=shares"),
        ("custom_network.py", "learned:path=custom.zip"),
    ],
)
def test_the_examples_zips_run_as_agents(monkeypatch, example, spec):
    monkeypatch.setattr(sys, "argv", [example, "1"])
    runpy.run_path(str(EXAMPLES / example), run_name="__main__")
    assert len(run_episode("dsirp", spec, router="fast").outcomes) == 20
    with pytest.raises(UnsupportedError, match="trained for 10 customers"):
        run_episode(SMALL, spec, router="fast")
