"""The planner's decisions as labels for visits and fills."""

import math
from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from irp_env import InventoryRoutingVectorEnv

from ...observations import as_shares
from ...policy import Policy
from ...version1.inputs import NEED, ROOM, X, Y, node_inputs
from ..expert import new_expert
from ..modules import RowModule

# Weights in the loss, where an ordinary customer's visit has 1.
_NEEDED_VISIT_WEIGHT = 3.0  # missing a customer in need costs far more than a spare visit
_DEPARTURE_WEIGHT = 0.3
_FILL_WEIGHT = 2.0  # for each full store that the fill decides about
_SHARE_BOUNDS = (0.02, 0.98)  # a share of 0 or 1 would need an infinite fill


def labelled_episode(
    env: InventoryRoutingVectorEnv, policy: Policy, policy_plays: bool, seed: int
) -> Iterator[Tensor]:
    """Play an episode, and yield each state as (1, nodes, INPUTS + 1).

    The last column is the planner's action. The depot's is above zero if any customer's is.
    """
    expert = new_expert(seed)
    observations, _ = env.reset(seed=seed)
    for _ in range(env.instances[0].periods):
        expert_actions = as_shares([expert.act(env.state(0)).quantities], env.storage())
        labels = np.column_stack([expert_actions.max(), expert_actions]).astype(np.float32)
        labelled = np.concatenate([node_inputs(observations), labels[..., None]], axis=-1)
        yield torch.from_numpy(labelled)
        actions = policy(observations) if policy_plays else expert_actions
        observations, *_ = env.step(actions)


def _rotate_and_mirror(batch: Tensor) -> None:
    """Augment the data in place: turning or mirroring a map changes no good decision."""
    angle = 2 * math.pi * torch.rand(len(batch), 1)
    mirror = torch.randn(len(batch), 1).sign()
    x = batch[..., X].clone()
    y = mirror * batch[..., Y]
    batch[..., X] = x * angle.cos() - y * angle.sin()
    batch[..., Y] = x * angle.sin() + y * angle.cos()


def imitation_loss(actor: RowModule, batch: Tensor) -> Tensor:
    """The cross-entropy between the actor's visits and fills and the planner's."""
    _rotate_and_mirror(batch)
    inputs = batch[..., :-1]
    labels = batch[..., -1]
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
