import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

from irp_agents import run_episode
from irp_agents.learned import Learned, Policy, train
from irp_agents.learned.backend import NUMPY
from irp_agents.learned.pricing.deciding import assess
from irp_agents.learned.pricing.network import run_network
from irp_agents.learned.pricing.situation import situation_of
from irp_agents.learned.training import sources, trainer
from irp_agents.learned.training.checkpoint import read_checkpoint
from irp_agents.learned.training.pricing import modules, nodes
from irp_agents.learned.training.version1 import modules as graph_modules
from irp_env import InputError, UnsupportedError, load_instance
from irp_env.demand import PoissonDemand
from support import irp, started, tiny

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


def far_away():
    """Four neighbours, far from the depot. The plain prices take their visits to be cheap."""
    return tiny(
        periods=10,
        coordinates=[(0, 0), (200, 0), (202, 0), (200, 2), (202, 2)],
        capacity=60,
        vehicle_capacity=240,
        holding_cost=0.3,
        shortage_cost=100,
        demand=PoissonDemand([8] * 4),
        history=np.random.default_rng(0).poisson(8, (30, 4)),
    )


def same_weights(one, other):
    return all(np.array_equal(one.weights[name], other.weights[name]) for name in one.weights)


def costs(training):
    return [point.cost for point in training.curve]


def latest_parameters(path):
    return read_checkpoint(Path(path)).model["policy"]


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(("algo", "rollouts"), [("ppo", 8), ("a2c", 10), ("sac", 4), ("td3", 4)])
def test_every_algorithm_learns_to_drive_far_less_often(monkeypatch, algo, rollouts):
    if algo in ("sac", "td3"):  # their settings are for many more lanes and steps than these
        setup = trainer.pricing.DESIGN.setups[algo]
        monkeypatch.setitem(setup.options, "batch_size", 320)
        monkeypatch.setattr(setup.policy, "actor_pace", 10 * setup.policy.actor_pace)
    training = train(far_away(), algo=algo, steps=rollouts * ROLLOUT)
    assert training.best.cost < 0.9 * training.curve[0].cost
    assert same_weights(Policy.load("policy.npz"), training.policy)


@pytest.mark.usefixtures("no_pictures")
def test_imitation_lowers_the_cost_on_several_sizes():
    training = train(
        [far_away(), "dsirp:customers=6,periods=5"], imitate=120, steps=0, resample=True
    )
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
    monkeypatch.setattr(graph_modules, "_ACTOR_WIDTH", 4)
    monkeypatch.setattr(graph_modules, "_CRITIC_WIDTH", 4)
    shutil.copy(STORED, "policy.checkpoint")
    training = train(two_worth_serving(), steps=4 * ROLLOUT, resume=True)

    assert list(training.curve[:3]) == read_checkpoint(STORED).curve
    assert training.curve[-1].steps == 4 * ROLLOUT
    bias = latest_parameters("policy.checkpoint")["actor_network.customer_bias"]
    at_the_end_of_its_own_run = [0.015258, -0.003456]
    assert bias.tolist() == pytest.approx(at_the_end_of_its_own_run, abs=1e-4)
    assert Policy.load("policy.npz").version == 1


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("algo", ["a2c", "sac", "td3"])
def test_any_run_of_version_1_can_be_resumed(monkeypatch, algo):
    monkeypatch.setattr(graph_modules, "_ACTOR_WIDTH", 4)
    monkeypatch.setattr(graph_modules, "_CRITIC_WIDTH", 4)
    if algo != "a2c":
        monkeypatch.setitem(trainer.version1.DESIGN.setups[algo].options, "gradient_steps", 1)
    with monkeypatch.context() as patch:
        patch.setattr(trainer.pricing, "DESIGN", trainer.version1.DESIGN)
        begun = train(SMALL, algo=algo, imitate=8, steps=0)
    resumed = train(SMALL, algo=algo, imitate=8, steps=ROLLOUT, resume=True)
    assert costs(resumed)[:-1] == costs(begun)
    assert costs(resumed)[-1] != costs(begun)[-1]
    assert resumed.policy.version == 1


@pytest.mark.usefixtures("no_pictures")
def test_a_checkpoint_of_version_2_goes_on(monkeypatch):
    stored = STORED.with_name("training-v2.checkpoint")  # after one round, with narrow networks
    monkeypatch.setattr(modules, "_WIDTH", 2)
    shutil.copy(stored, "policy.checkpoint")
    training = train(SMALL, steps=2 * ROLLOUT, resume=True)
    assert list(training.curve[:2]) == read_checkpoint(stored).curve
    assert training.curve[-1].steps == 2 * ROLLOUT


def test_a_damaged_checkpoint_and_one_of_another_version_are_refused():
    Path("policy.checkpoint").write_bytes(STORED.read_bytes()[:1000])
    with pytest.raises(InputError, match="damaged"):
        train(SMALL, steps=1, resume=True)
    torch.save({"versions": {"checkpoint": 99}}, "policy.checkpoint")
    with pytest.raises(InputError, match="another version"):
        train(SMALL, steps=1, resume=True)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("scenario", ["weekly", "profit", "single-period", "working-day", "greif"])
def test_a_policy_supports_the_scenario_that_it_was_trained_on(scenario):
    instance = load_instance(f"{scenario}:customers=4")
    train(instance, steps=1)
    agent = Learned("policy.npz")
    assert not instance.features <= Learned().supports
    assert instance.features <= agent.supports
    assert len(run_episode(instance, agent, router="fast").outcomes) == instance.periods


@pytest.mark.usefixtures("no_pictures")
def test_resampling_renews_the_networks_and_records_all_that_they_hold(monkeypatch):
    renewed = []
    make = nodes.training_environment

    def spy(instances, *arguments, **options):
        renewed.append(instances[0].capacity.tolist())
        return make(instances, *arguments, **options)

    monkeypatch.setattr(nodes, "training_environment", spy)
    monkeypatch.setattr(nodes, "_PERIODS_ON_A_NETWORK", 10)
    policy = train("varied:customers=9,periods=5", steps=1, resample=True).policy
    assert len(renewed) == 3
    assert renewed[0] != renewed[1] != renewed[2]
    assert "several vehicles" in policy.traits
    low, high = policy.training["ranges"]["storage"]
    assert high > 2 * low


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
    actor = modules.PricingModule()
    actor.load_state_dict({name: torch.from_numpy(array) for name, array in policy.weights.items()})
    state = started(load_instance(f"dsirp:customers={customers}")).state
    inputs = assess(situation_of([state])).inputs.rows
    by_torch = actor.on_networks(torch.from_numpy(inputs)).detach().numpy()
    assert np.abs(by_torch).max() > 0.1
    np.testing.assert_allclose(run_network(NUMPY, policy.weights, inputs), by_torch, atol=1e-4)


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
