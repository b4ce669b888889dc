"""A warm start by dataset aggregation, or DAgger (Ross, Gordon and Bagnell, 2011).

Each round has two steps:

1. Play episodes, and have the planner label every state with its decision (`Imitation.collect`).
   The planner plays the first round, and the policy the others, so that the policy is taught in
   the states to which its own mistakes lead.
2. Fit the actor to all the labels so far (`Imitation.fit`).
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from irp_env import InventoryRoutingVectorEnv

from ...planner import Planner
from ..inputs import NEED, ROOM, X, Y, node_inputs
from ..policy import Policy
from .evaluator import as_actions
from .modules import ActorNetwork
from .sources import TrainingSet

_PLANNER_EFFORT = 0.1

_EPOCHS = 6
_BATCH_ROWS = 1024
_LEARNING_RATE = 2e-3
_WARM_UP_BATCHES = 10
_WEIGHT_DECAY = 0.05
_MOST_GRADIENT_NORM = 1.0

# Weights in the loss, where an ordinary customer's visit has 1.
_NEEDED_VISIT_WEIGHT = 3.0  # missing a customer in need costs far more than a spare visit
_DEPARTURE_WEIGHT = 0.3
_FILL_WEIGHT = 2.0  # for each full store that the fill decides about
_SHARE_BOUNDS = (0.02, 0.98)  # a share of 0 or 1 would need an infinite fill


class Imitation:
    """The labelled states of a run, and the fitting of an actor to them.

    Attributes:
        dataset: By number of nodes, a tensor of (states, nodes, INPUTS + 1): the inputs, and then
            the planner's action. The depot's action is above zero if any customer's is.
    """

    def __init__(self, sources: TrainingSet) -> None:
        self._envs = sources.environments(1 for _ in sources.names)
        self.dataset: dict[int, Tensor] = {}

    def collect(self, states: int, player: Policy | None, seed: int) -> Iterator[None]:
        """Label states from episodes of the sources in turn, and yield after each.

        Args:
            states: How many to label.
            player: The policy that plays the episodes, or `None` for the planner.
            seed: The seed of the first episode.
        """
        parts = {nodes: [labelled] for nodes, labelled in self.dataset.items()}
        first_source = int(torch.randint(len(self._envs), ()))
        episode = 0
        while states > 0:
            env = self._envs[(first_source + episode) % len(self._envs)]
            for labelled in islice(_labelled_episode(env, player, seed + episode), states):
                nodes = labelled.shape[1]
                parts.setdefault(nodes, []).append(labelled)
                yield
            states -= env.instances[0].periods
            episode += 1
        self.dataset = {nodes: torch.cat(tensors) for nodes, tensors in parts.items()}

    def fit(self, actor: ActorNetwork) -> None:
        """Train the actor on the dataset, with a learning rate that warms up and then decays."""
        optimiser = torch.optim.AdamW(
            actor.parameters(), _LEARNING_RATE, weight_decay=_WEIGHT_DECAY, fused=True
        )
        batches = [batch for _ in range(_EPOCHS) for batch in self._shuffled_batches()]
        for done, (nodes, states) in enumerate(batches):
            warm_up = (done + 1) / _WARM_UP_BATCHES
            decay = 1 - done / len(batches)
            optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min(warm_up, decay)

            batch = self.dataset[nodes][states]  # a copy
            _rotate_and_mirror(batch)
            optimiser.zero_grad()
            _loss(actor, inputs=batch[..., :-1], labels=batch[..., -1]).backward()
            torch.nn.utils.clip_grad_norm_(actor.parameters(), _MOST_GRADIENT_NORM)
            optimiser.step()

    def _shuffled_batches(self) -> list[tuple[int, Tensor]]:
        """One epoch. A batch is a number of nodes, and the indices of some states of that size."""
        batches = []
        for nodes, labelled in self.dataset.items():
            states_per_batch = math.ceil(_BATCH_ROWS / nodes)
            for states in torch.randperm(len(labelled)).split(states_per_batch):
                batches.append((nodes, states))
        return [batches[index] for index in torch.randperm(len(batches)).tolist()]


def _labelled_episode(
    env: InventoryRoutingVectorEnv, player: Policy | None, seed: int
) -> Iterator[Tensor]:
    """Play an episode, and yield each state as (1, nodes, INPUTS + 1)."""
    expert = Planner(effort=_PLANNER_EFFORT)
    expert.reset(seed)
    observations, _ = env.reset(seed=seed)
    for _ in range(env.instances[0].periods):
        expert_actions = as_actions(env, [expert.act(env.state(0)).quantities])
        labels = np.column_stack([expert_actions.max(), expert_actions]).astype(np.float32)
        labelled = np.concatenate([node_inputs(observations), labels[..., None]], axis=-1)
        yield torch.from_numpy(labelled)
        actions = expert_actions if player is None else player(observations)
        observations, *_ = env.step(actions)


def _rotate_and_mirror(batch: Tensor) -> None:
    """Augment the data in place: turning or mirroring a map changes no good decision."""
    angle = 2 * math.pi * torch.rand(len(batch), 1)
    mirror = torch.randn(len(batch), 1).sign()
    x = batch[..., X].clone()
    y = mirror * batch[..., Y]
    batch[..., X] = x * angle.cos() - y * angle.sin()
    batch[..., Y] = x * angle.sin() + y * angle.cos()


def _loss(actor: ActorNetwork, inputs: Tensor, labels: Tensor) -> Tensor:
    """The cross-entropy between the actor's visits and fills and the planner's."""
    visits, fills = actor.on_networks(inputs).unbind(dim=-1)
    visited = labels > 0
    need = inputs[..., NEED]
    optional_room = inputs[..., ROOM] - need

    visit_weights = torch.where(visited & (need > 0), _NEEDED_VISIT_WEIGHT, 1.0)
    visit_loss = binary_cross_entropy_with_logits(
        visits, visited.float(), visit_weights, reduction="none"
    )
    shares = ((labels - need) / (optional_room + 1e-3)).clip(*_SHARE_BOUNDS)
    fill_weights = torch.where(visited, _FILL_WEIGHT * optional_room, 0.0)
    fill_loss = binary_cross_entropy_with_logits(fills, shares, fill_weights, reduction="none")

    # A period in which no vehicle leaves says nothing about whom to visit.
    vehicles_left = visited[:, :1]
    customer_loss = torch.where(vehicles_left, visit_loss + fill_loss, 0.0)[:, 1:]
    return _DEPARTURE_WEIGHT * visit_loss[:, 0].mean() + customer_loss.mean()
