"""TorchRL makes the environment, reads its costs and collects from it."""

import gymnasium as gym
import numpy as np
import pytest
import torch

import irp_env
from irp_env.wrappers import FlatInfo, StopByStop, VisitOrSkip

torchrl_envs = pytest.importorskip("torchrl.envs")

OPTIONS = {"instance": "dsirp:customers=4,periods=5", "router": "fast", "max_customers": 6}
layouts = pytest.mark.parametrize("layout", ["flat", "dict"])


class CostReader(torchrl_envs.default_info_dict_reader):
    def __call__(self, info, tensordict):
        costs = {name: np.float32(value) for name, value in info["cost"].items()}
        return super().__call__(costs, tensordict)


@pytest.mark.parametrize("name", [name for name in gym.registry if name.startswith("irp_env/")])
def test_every_id_passes_the_check_of_specs(name):
    torchrl_envs.check_env_specs(torchrl_envs.GymEnv(name, router="fast"))


@layouts
def test_a_rollout_has_the_environments_costs(layout):
    env = torchrl_envs.GymEnv("irp_env/IRP-v0", observation=layout, **OPTIONS)
    env.set_info_dict_reader(CostReader(["total", "routing"]))
    torchrl_envs.check_env_specs(env)
    env.set_seed(3)
    rollout = env.rollout(100)

    plain = irp_env.InventoryRoutingEnv(**OPTIONS)
    plain.reset(seed=3)
    plain.reset()  # set_seed begins an episode, and the rollout another
    costs = [plain.step(action)[-1]["cost"] for action in rollout["action"].numpy()]
    assert len(costs) == 5
    for name in ("total", "routing"):
        np.testing.assert_allclose(rollout["next", name], [cost[name] for cost in costs], 1e-6)
    torch.testing.assert_close(rollout["next", "reward"][:, 0], -rollout["next", "total"])


@layouts
@pytest.mark.parametrize("wrapper", [gym.Wrapper, VisitOrSkip])
def test_a_flat_info_registers_itself(layout, wrapper):
    inner = wrapper(gym.make("irp_env/IRP-v0", observation=layout, **OPTIONS))
    env = torchrl_envs.GymWrapper(FlatInfo(inner)).auto_register_info_dict()
    torchrl_envs.check_env_specs(env)
    steps = env.rollout(100)["next"]
    torch.testing.assert_close(steps["reward"][:, 0], -steps["cost_total"].float())
    assert steps["cost_total"].min() > 0
    assert steps["delivered"].shape == (5, 6)


def test_a_policy_that_keeps_to_the_masks_builds_routes():
    inner = StopByStop(gym.make("irp_env/IRP-v0", observation="dict", **OPTIONS))
    env = torchrl_envs.GymWrapper(FlatInfo(inner), categorical_action_encoding=True)

    def policy(tensordict):
        return tensordict.set("action", inner.action_space.sample())

    steps = env.rollout(100, policy)["next"]
    assert steps["terminated"][-1]
    assert len(steps) > 5


@layouts
def test_a_collector_runs_a_policy(layout):
    from tensordict.nn import TensorDictModule
    from torchrl.collectors import Collector

    env = torchrl_envs.GymEnv("irp_env/IRP-v0", observation=layout, **OPTIONS)
    key = "observation" if layout == "flat" else "globals"
    network = torch.nn.Linear(env.observation_spec[key].shape[-1], 6)
    policy = TensorDictModule(network, in_keys=[key], out_keys=["action"])
    (batch,) = Collector(env, policy, frames_per_batch=10, total_frames=10)
    assert batch["next", "terminated"].sum() == 2
    assert (batch["next", "reward"] < 0).all()


@layouts
def test_the_native_vector_environment(layout):
    mode = gym.vector.AutoresetMode.DISABLED  # TorchRL then resets the lanes that have ended
    envs = gym.make_vec("irp_env/IRP-v0", 3, observation=layout, autoreset_mode=mode, **OPTIONS)
    env = torchrl_envs.GymWrapper(envs)
    torchrl_envs.check_env_specs(env)
    rollout = env.rollout(10, break_when_any_done=False)
    assert rollout["next", "terminated"].sum(dim=0).flatten().tolist() == [0, 0, 0, 0, 3] * 2
    assert (rollout["next", "reward"] < 0).all()
