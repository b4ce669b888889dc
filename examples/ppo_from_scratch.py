"""PPO in plain torch, on the dictionary observation, with networks of mixed sizes in one batch.

The method is that of Schulman, Wolski, Dhariwal, Radford and Klimov (2017). The policy says whom
to fill up. Its weights are shared between customers, so it runs on any number of them.

python ppo_from_scratch.py [UPDATES] [SOURCE]
"""

import copy
import sys

import gymnasium as gym
import numpy as np
import torch
from torch import Tensor, nn
from torch.distributions import Bernoulli

from irp_agents import GymAgent, compare
from irp_env.wrappers import VectorVisitOrSkip, VisitOrSkip

SIZES = (10, 15, 20)
NETWORKS_OF_EACH_SIZE = 50
LANES = 64
STEPS = 20  # of each lane, between updates
EPOCHS = 3
BATCH = 256
WIDTH = 48
LEARNING_RATE = 3e-3
DISCOUNT = 0.9
GAE_LAMBDA = 0.7
CLIP = 0.2
REWARD_SCALE = 1e-3  # a customer costs some hundreds a period
NEARNESS = 5.0  # how fast a neighbour's weight falls with its distance


class ActorCritic(nn.Module):
    """A small graph network: each customer sees itself, its neighbours and the mean of all."""

    def __init__(self, space: gym.spaces.Dict) -> None:
        super().__init__()
        features = space["customers"].shape[1] + space["globals"].shape[0]
        self.encode = nn.Sequential(nn.Linear(features, WIDTH), nn.ReLU())
        self.decode = nn.Sequential(nn.Linear(3 * WIDTH, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 2))

    def forward(self, observation: dict[str, Tensor]) -> tuple[Bernoulli, Tensor]:
        """The chance of a visit to each customer, and the state's value for each real customer."""
        rows = observation["customers"]
        mask = observation["mask"]
        overall = observation["globals"][:, None].expand(-1, rows.shape[1], -1)
        own = self.encode(torch.cat([rows, overall], dim=-1))

        # The padding gets no weight in either mean.
        share = mask / mask.sum(dim=-1, keepdim=True)
        distances = observation["distances"][:, 1:, 1:]
        nearness = (-NEARNESS * distances + mask.log()[:, None]).softmax(dim=-1)
        everyone = (share[:, None] @ own).expand_as(own)
        logits, values = self.decode(torch.cat([own, nearness @ own, everyone], dim=-1)).unbind(-1)
        return Bernoulli(logits=logits), (share * values).sum(dim=-1)


def as_tensors(observation: dict) -> dict[str, Tensor]:
    """A batch of observations for torch."""
    return {key: torch.as_tensor(value) for key, value in observation.items()}


@torch.no_grad()
def collect(model: ActorCritic, envs: gym.vector.VectorEnv, observation: dict) -> tuple[dict, dict]:
    """Play some steps in every lane. Returns them as one batch, and the last observation."""
    steps = []
    for _ in range(STEPS):
        step = as_tensors(observation)
        visits, step["value"] = model(step)
        step["action"] = visits.sample()
        step["log_chance"] = visits.log_prob(step["action"])
        observation, reward, terminated, _, _ = envs.step(step["action"].numpy())
        step["reward"] = torch.as_tensor(REWARD_SCALE * reward).float() / step["mask"].sum(dim=-1)
        step["discount"] = torch.where(torch.as_tensor(terminated), 0.0, DISCOUNT)
        steps.append(step)

    # Generalised advantage estimation, from the last step back.
    _, next_value = model(as_tensors(observation))
    advantage = torch.zeros(LANES)
    for step in reversed(steps):
        surprise = step["reward"] + step["discount"] * next_value - step["value"]
        advantage = surprise + step["discount"] * GAE_LAMBDA * advantage
        step["advantage"] = advantage
        next_value = step["value"]
    return {key: torch.cat([step[key] for step in steps]) for key in steps[0]}, observation


def loss(model: ActorCritic, batch: dict[str, Tensor]) -> Tensor:
    """The clipped objective, with a ratio for each real customer, and the critic's error."""
    visits, value = model(batch)
    advantage = batch["advantage"][:, None]
    advantage = (advantage - advantage.mean()) / (advantage.std() + 1e-8)
    ratio = (visits.log_prob(batch["action"]) - batch["log_chance"]).exp()
    gain = torch.minimum(ratio * advantage, ratio.clamp(1 - CLIP, 1 + CLIP) * advantage)
    error = value - (batch["value"] + batch["advantage"])
    return error.square().mean() - gain[batch["mask"] > 0].mean()


def train(model: ActorCritic, envs: gym.vector.VectorEnv, updates: int) -> None:
    """Collect and learn by turns."""
    optimiser = torch.optim.Adam(model.parameters(), LEARNING_RATE)
    observation, _ = envs.reset(seed=0)
    for update in range(updates):
        steps, observation = collect(model, envs, observation)
        for _ in range(EPOCHS):
            for chosen in torch.randperm(STEPS * LANES).split(BATCH):
                optimiser.zero_grad()
                loss(model, {key: value[chosen] for key, value in steps.items()}).backward()
                nn.utils.clip_grad_norm_(model.parameters(), 0.5)
                optimiser.step()
        if update % 25 == 0:
            cost = -steps["reward"].mean() / REWARD_SCALE
            print(f"Update {update}: a customer costs {cost:.0f} a period")


def as_agent(model: ActorCritic) -> GymAgent:
    """An agent that makes the model's likelier choice for each customer."""

    @torch.no_grad()
    def policy(observation: dict) -> np.ndarray:
        visits, _ = model({key: value[None] for key, value in as_tensors(observation).items()})
        return (visits.probs[0] > 0.5).numpy()

    return GymAgent(policy, wrap=VisitOrSkip, observation="dict")


if __name__ == "__main__":
    updates = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    source = sys.argv[2] if len(sys.argv) > 2 else "suite:name=steady-20"

    networks = [
        f"dsirp:customers={size},network_seed={size * NETWORKS_OF_EACH_SIZE + number}"
        for size in SIZES
        for number in range(NETWORKS_OF_EACH_SIZE)
    ]
    envs = gym.make_vec(
        "irp_env/IRP-v0",
        LANES,
        instance=networks,
        observation="dict",
        router="fast",
        autoreset_mode=gym.vector.AutoresetMode.SAME_STEP,  # so that every step is a real one
    )
    torch.set_num_threads(1)  # the network is too small to gain from more
    torch.manual_seed(0)
    model = ActorCritic(envs.single_observation_space)
    untrained = copy.deepcopy(model)
    train(model, VectorVisitOrSkip(envs), updates)

    agents = {
        "untrained": as_agent(untrained),
        "trained": as_agent(model),
        "rule": "reorder-safety",
    }
    compare(source, agents, router="fast").print()
