"""Your own network in Stable-Baselines3: the same layers for each customer, and the mean of all as their context.

python custom_network.py [STEPS]
"""

import sys

import gymnasium as gym
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecNormalize
from torch import nn

from irp_agents.evaluation import compare
from irp_agents.learned import Learned, StableBaselinesVecEnv
from irp_env.envs.observation import CUSTOMER_FEATURES, GLOBAL_FEATURES, split_observation


class CustomerEncoder(BaseFeaturesExtractor):
    def __init__(self, observation_space, width=32, outputs=8):
        rows, _ = split_observation(observation_space.low)
        super().__init__(observation_space, features_dim=len(rows) * outputs)
        self.own = nn.Sequential(nn.Linear(len(CUSTOMER_FEATURES), width), nn.ReLU())
        self.context = nn.Linear(width + len(GLOBAL_FEATURES), width)
        self.out = nn.Sequential(nn.ReLU(), nn.Linear(width, outputs))

    def forward(self, observations):
        rows, whole = split_observation(observations)  # (batch, customers, 27) and (batch, 9)
        own = self.own(rows)
        context = self.context(torch.cat([own.mean(dim=1), whole], dim=1))
        return self.out(own + context[:, None]).flatten(1)


if __name__ == "__main__":
    lanes = StableBaselinesVecEnv(gym.make_vec("irp_env/IRP-v0", num_envs=64, router="fast"))
    network = {"features_extractor_class": CustomerEncoder}
    env = VecNormalize(lanes, norm_obs=False)  # costs run to thousands, so the rewards need scaling
    model = PPO(
        "MlpPolicy", env, policy_kwargs=network, n_steps=40, batch_size=256, gamma=0.9, seed=0
    )
    model.learn(int(sys.argv[1]) if len(sys.argv) > 1 else 500_000).save("custom.zip")

    agents = {"custom": Learned("custom.zip"), "reorder": "reorder:alpha=0.5", "shipped": "learned"}
    for table in compare("dsirp", agents, seed=1000, router="fast").tables():
        table.print()
