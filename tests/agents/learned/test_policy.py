import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from irp_agents import compare, run_episode
from irp_agents.learned import Learned, Policy
from irp_agents.learned.agent import SHIPPED_POLICY
from irp_env import InputError, UnsupportedError
from irp_env.envs.observation import observe, split_observation
from irp_env.scenarios import dsirp
from support import started

STORED = Path(__file__).with_name("policy-v1.npz")


def observation_of(customers):
    env = started(dsirp(customers=customers))
    for _ in range(2):
        env.step(np.zeros(customers))
    return observe(env.state)


def test_the_shipped_policy_is_small_and_beats_the_rules_at_any_size():
    assert SHIPPED_POLICY.stat().st_size < 1e6
    agents = ["learned", "reorder:alpha=0.5", "reorder-mean"]
    ours, *rules = compare(
        "dsirp:customers=6/30/90,network_seed=7/8", agents, episodes=2, router="fast"
    ).summary
    assert ours.mean < 0.95 * min(rule.mean for rule in rules)


def test_running_it_imports_no_torch():
    code = "import sys, irp_agents; irp_agents.run_episode('dsirp', 'learned', router='fast'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "irp_agents.learned.policy" in modules
    assert not {"torch", "stable_baselines3"} & set(modules)


def test_the_order_of_the_customers_does_not_matter():
    policy, observation = Learned().policy, observation_of(12)
    rows, whole = split_observation(observation)
    assert policy(observation).any()
    assert policy(np.append(rows[::-1], whole)) == pytest.approx(
        policy(observation)[::-1], abs=1e-4
    )


def test_a_file_of_version_1_opens_and_acts_as_it_did():
    policy = Policy.load(STORED)
    assert policy(policy.training["observation"]) == pytest.approx(
        policy.training["action"], abs=1e-4
    )
    assert any(policy.training["action"])


def test_an_unmet_feature_is_refused_by_name():
    with pytest.raises(UnsupportedError, match="fixed orders"):
        run_episode("weekly", "learned", router="fast")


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
    path, content = tmp_path / "policy.npz", STORED.read_bytes()
    for damaged in (
        b"",
        b"text",
        content[: len(content) // 2],
        content[:200] + bytes(50) + content[250:],
    ):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            Learned(path)
    np.savez(path, **dict(np.load(STORED)) | {"read_bias": np.array([print], dtype=object)})
    with pytest.raises(InputError, match="pickle"):
        Learned(path)
