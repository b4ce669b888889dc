"""Train a pointer policy that builds its own routes, and compare it with its untrained self.

python pointer_policy.py [STEPS] [SUITE]

It needs sb3-contrib. The policy scores each customer as the next stop, so the same weights serve
any number of customers (Vinyals, Fortunato and Jaitly, 2015).
"""

import sys
from functools import partial

import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize
from torch import nn

from irp_agents import GymAgent, compare
from irp_env import InventoryRoutingEnv, load_instance
from irp_env.sources import expand_sources
from irp_env.wrappers import StopByStop

LANES = 32
DISCOUNT = 0.98  # for each stop, not each day
LEVELS = 1  # a stop fills the store, or brings only what is owed
wrap = partial(StopByStop, levels=LEVELS)


class Pointer(BaseFeaturesExtractor):
    """Gives a score for each action, in the order of `StopByStop`, and then the state's value."""

    def __init__(self, space, width=32):
        customers, columns = space["customers"].shape
        super().__init__(space, features_dim=1 + customers * (LEVELS + 1) + 1)
        columns += space["visits"].shape[1]
        overall = space["globals"].shape[0] + space["vehicle"].shape[0]
        self.embed = nn.Sequential(
            nn.Linear(columns, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU()
        )
        self.context = nn.Sequential(nn.Linear(width + overall, width), nn.ReLU())
        self.query = nn.Linear(width, width)
        self.stops = nn.Sequential(nn.Tanh(), nn.Linear(width, LEVELS + 1))
        self.depot = nn.Linear(width, 1)
        self.value = nn.Sequential(nn.Linear(width, width), nn.ReLU(), nn.Linear(width, 1))

    def forward(self, observation):
        """Embed each customer, and compare it with a summary of the whole state."""
        nodes = self.embed(torch.cat([observation["customers"], observation["visits"]], dim=-1))
        is_real = observation["mask"].unsqueeze(-1)
        mean = (nodes * is_real).sum(dim=1) / is_real.sum(dim=1)
        context = self.context(torch.cat([mean, observation["globals"], observation["vehicle"]], 1))
        stops = self.stops(nodes + self.query(context).unsqueeze(1))
        return torch.cat([self.depot(context), stops.flatten(1), self.value(context)], dim=1)


class Columns(nn.Module):
    """Picks some of its input's columns."""

    def __init__(self, columns):
        super().__init__()
        self.columns = columns

    def forward(self, features):
        """Those columns."""
        return features[:, self.columns]


class PointerPolicy(MaskableActorCriticPolicy):
    """Takes the pointer's outputs as they are, with no layers of Stable-Baselines3's after them."""

    def _build(self, lr_schedule):
        self._build_mlp_extractor()
        self.action_net = Columns(slice(0, -1))
        self.value_net = Columns(slice(-1, None))
        self.optimizer = torch.optim.Adam(self.parameters(), lr=lr_schedule(1))


def new_model(envs):
    """An untrained model, which is the same each time."""
    return MaskablePPO(
        PointerPolicy,
        envs,
        policy_kwargs={"features_extractor_class": Pointer, "net_arch": []},
        learning_rate=3e-3,
        n_steps=64,
        batch_size=256,
        n_epochs=3,
        gamma=DISCOUNT,
        gae_lambda=0.9,
        seed=0,
    )


def main(steps, suite):
    """Train on a suite's train split, and compare on its test split."""
    # Each reset draws one of these. They are generated once, for all the environments.
    instances = [load_instance(each) for each in expand_sources(f"{suite},split=train")]
    envs = DummyVecEnv(
        [lambda: wrap(InventoryRoutingEnv(instances, observation="dict", router="fast"))] * LANES
    )
    # Costs run to thousands, so the rewards need scaling. The observations are scaled already.
    envs = VecNormalize(envs, norm_obs=False, gamma=DISCOUNT)
    models = {"untrained": new_model(envs), "pointer": new_model(envs).learn(steps)}

    agents = {name: GymAgent(model, wrap, observation="dict") for name, model in models.items()}
    compare(f"{suite},split=test", agents, router="fast").require_complete().print()


if __name__ == "__main__":
    torch.set_num_threads(1)  # the network is too small to gain from more
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 150_000
    suite = sys.argv[2] if len(sys.argv) > 2 else "suite:name=steady-20"
    main(steps, suite)
