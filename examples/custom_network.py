"""Train a network of your own with Stable-Baselines3, and compare it with other agents.

python custom_network.py [STEPS]
"""

import sys

import gymnasium as gym
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecNormalize
from torch import nn

from irp_agents import compare
from irp_agents.learned import Learned, StableBaselinesVecEnv
from irp_env.envs import CUSTOMER_FEATURES, GLOBAL_FEATURES, split_observation


class CustomerEncoder(BaseFeaturesExtractor):
    """The same layers for each customer, with the mean over all customers as their context."""

    def __init__(self, observation_space, width=32, outputs=8):
        rows, _ = split_observation(observation_space.low)
        super().__init__(observation_space, features_dim=len(rows) * outputs)
        self.embed = nn.Sequential(nn.Linear(len(CUSTOMER_FEATURES), width), nn.ReLU())
        self.context = nn.Linear(width + len(GLOBAL_FEATURES), width)
        self.head = nn.Sequential(nn.ReLU(), nn.Linear(width, outputs))

    def forward(self, observations):
        """Turn a batch of observations into (batch, customers × outputs) features."""
        rows, overall = split_observation(observations)  # (batch, customers, 27) and (batch, 9)
        embedded = self.embed(rows)
        context = self.context(torch.cat([embedded.mean(dim=1), overall], dim=1))
        return self.head(embedded + context[:, None]).flatten(1)


if __name__ == "__main__":
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 500_000

    envs = StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", num_envs=64, router="fast"))
    envs = VecNormalize(envs, norm_obs=False)  # costs run to thousands, so the rewards need scaling
    model = PPO(
        "MlpPolicy",
        envs,
        policy_kwargs={"features_extractor_class": CustomerEncoder},
        n_steps=40,
        batch_size=256,
        gamma=0.9,
        seed=0,
    )
    model.learn(steps)
    model.save("custom.zip")

    agents = {
        "custom": Learned("custom.zip", actions="shares"),
        "reorder": "reorder:alpha=0.5",
        "shipped": "learned",
    }
    for table in compare("dsirp", agents, seed=1000, router="fast").tables():
        table.print()
