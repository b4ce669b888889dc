import enum
import json
import logging
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from irp_agents import compare, run_episode
from irp_agents.learned import Learned, Policy, traits
from irp_agents.learned.agent import SHIPPED_POLICY
from irp_env import Feature, InputError, InventoryRoutingVectorEnv, UnsupportedError
from irp_env.envs import observe, split_observation
from irp_env.scenarios import dsirp, varied
from support import started, tiny

STORED = Path(__file__).with_name("policy-v1.npz")


def observation_of(customers):
    env = started(dsirp(customers=customers))
    for _ in range(2):
        env.step(np.zeros(customers))
    return observe(env.state)


def test_the_shipped_policy_is_small_and_beats_the_rules_at_any_size():
    assert SHIPPED_POLICY.stat().st_size < 1e6
    agents = ["learned", "marginal-value", "reorder:alpha=0.5", "reorder-mean"]
    sources = "dsirp:customers=6/30/90,network_seed=7/8"
    ours, bar, *rules = compare(sources, agents, router="fast").summary
    assert ours.mean < bar.mean
    assert ours.mean < 0.9 * min(rule.mean for rule in rules)


def test_it_does_nearly_as_well_from_observations_as_from_states():
    instance = dsirp(customers=30)
    envs = InventoryRoutingVectorEnv(4, instance, router="fast")
    observations, _ = envs.reset(seed=0)
    agent = Learned()
    from_observations = 0.0
    for _ in range(instance.periods):
        observations, rewards, *_ = envs.step(agent.policy(observations))
        from_observations -= rewards.sum()
    episodes = [run_episode(instance, agent, seed=seed, router="fast") for seed in range(4)]
    assert from_observations < 1.04 * sum(episode.cost.total for episode in episodes)


def test_it_says_once_that_an_instance_is_far_from_its_training(caplog):
    usual = dsirp(customers=8, periods=3)
    strange = usual.replace(vehicle_capacity=10)
    with caplog.at_level(logging.WARNING):
        comparison = compare(
            {"usual": usual, "strange": strange}, "learned", episodes=3, router="fast"
        )
    (warning,) = [record.message for record in caplog.records if "far outside" in record.message]
    assert "its fleet carries under 0.05 days' demand (in training, " in warning
    noted = [run.source for run in comparison.runs if "unfamiliar" in run.notes]
    assert noted == ["strange"] * 3


def test_it_finds_nothing_strange_in_instances_of_its_own_kinds():
    agent = Learned()
    for seed in range(20):
        agent.reset(seed)
        agent.act(started(varied(customers=3 + seed, network_seed=seed)).state)
        assert not agent.notes


def test_running_it_imports_no_torch():
    code = (
        "import sys, irp_agents\n"
        "irp_agents.run_episode('dsirp', 'learned', router='fast')\n"
        "print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "irp_agents.learned.policy" in modules
    assert not {"torch", "stable_baselines3"} & set(modules)


def test_the_order_of_the_customers_does_not_matter():
    policy = Learned().policy
    observation = observation_of(12)
    rows, whole = split_observation(observation)
    assert policy(observation).any()
    assert policy(np.append(rows[::-1], whole)) == pytest.approx(
        policy(observation)[::-1], abs=1e-4
    )


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_file_opens_acts_as_it_did_and_is_saved_in_its_format(version, tmp_path):
    Policy.load(STORED.with_name(f"policy-v{version}.npz")).save(tmp_path / "again.npz")
    assert json.loads(str(np.load(tmp_path / "again.npz")["settings"]))["format_version"] == version
    policy = Policy.load(tmp_path / "again.npz")
    assert policy(policy.training["observation"]) == pytest.approx(
        policy.training["action"], abs=1e-4
    )
    assert any(policy.training["action"])


def test_an_unmet_feature_is_refused_by_name():
    with pytest.raises(UnsupportedError, match="fixed orders"):
        run_episode("weekly", "learned", router="fast")


def test_a_direct_caller_is_refused_too_and_told_to_train():
    network = tiny(due_time=100)
    with pytest.raises(UnsupportedError, match=r"due times.*irp train"):
        Learned().act(started(network).state)
    with pytest.raises(UnsupportedError, match="demand known in advance"):
        Learned().policy.check_fit(tiny(), demand_known=True)


@pytest.mark.parametrize(
    ("trait", "feature"),
    [
        ("several vehicles", Feature.SEVERAL_VEHICLES),
        ("demand known in advance", Feature.KNOWN_DEMAND),
        ("due times", Feature.DUE_TIMES),
        ("fixed orders", Feature.FIXED_ORDERS),
        ("required visits", Feature.REQUIRED_VISITS),
        ("a cost for each stock-out", Feature.STOCKOUT_COST),
        ("a margin on sales", Feature.MARGIN),
    ],
)
def test_each_trait_of_format_1_adds_its_feature(tmp_path, trait, feature):
    Policy(Policy.load(STORED).weights, frozenset({trait})).save(tmp_path / "policy.npz")
    never_recorded = {Feature.LIMITED_FLEET, Feature.LIMITED_DEPOT, Feature.UNCERTAIN_DEMAND}
    assert Learned(tmp_path / "policy.npz").supports == {feature, *never_recorded}


def test_a_feature_added_later_is_supported_only_by_a_policy_that_met_it(monkeypatch):
    later = enum.Enum("Feature", {"STOP_LIMIT": "a limit on stops"}).STOP_LIMIT
    monkeypatch.setattr(traits, "Feature", [*Feature, later])
    assert later not in Learned().supports
    assert later in Policy({}, traits.to_traits([later])).supports


@pytest.mark.parametrize("shape", [(), (9,), (40,), (1, 1, 36)])
def test_what_is_no_observation_is_refused(shape):
    with pytest.raises(InputError, match="No observation has shape"):
        Learned().policy(np.zeros(shape))


@pytest.mark.parametrize(
    ("key", "cause"), [("layout_version", "observation layout 99"), ("format_version", "format 99")]
)
def test_another_version_is_refused(tmp_path, key, cause):
    arrays = dict(np.load(STORED))
    arrays["settings"] = json.dumps(json.loads(str(arrays["settings"])) | {key: 99})
    np.savez(tmp_path / "later.npz", **arrays)
    with pytest.raises(UnsupportedError, match=cause):
        Learned(tmp_path / "later.npz")


def test_damaged_files_and_pickles_are_refused(tmp_path):
    path = tmp_path / "policy.npz"
    content = STORED.read_bytes()
    for damaged in (
        b"",
        b"text",
        content[: len(content) // 2],
        content[:200] + bytes(50) + content[250:],
    ):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            Learned(path)
    arrays = dict(np.load(STORED))
    del arrays["send0_weight"]
    np.savez(path, **arrays)
    with pytest.raises(InputError, match="damaged"):
        Learned(path)

    np.savez(path, **dict(np.load(STORED)) | {"read_bias": np.array([print], dtype=object)})
    with pytest.raises(InputError, match="pickle"):
        Learned(path)
