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

import torch
from torch import Tensor

from ..policy import Policy
from .design import Design
from .modules import RowModule
from .sources import TrainingSet

_EPOCHS = 6
_BATCH_ROWS = 1024
_LEARNING_RATE = 2e-3
_WARM_UP_BATCHES = 10
_WEIGHT_DECAY = 0.05
_MOST_GRADIENT_NORM = 1.0


class Imitation:
    """The labelled states of a run, and the fitting of an actor to them.

    Attributes:
        dataset: By number of nodes, a tensor of (states, nodes, inputs and then labels).
    """

    def __init__(self, sources: TrainingSet, design: Design) -> None:
        self._design = design
        self._envs = sources.environments(1 for _ in sources.names)
        self.dataset: dict[int, Tensor] = {}

    def collect(self, states: int, policy: Policy, seed: int) -> Iterator[None]:
        """Label states from episodes of the sources in turn, and yield after each.

        Args:
            states: How many to label.
            policy: The policy so far.
            seed: The seed of the first episode.
        """
        policy_plays = bool(self.dataset)
        parts = {nodes: [labelled] for nodes, labelled in self.dataset.items()}
        first_source = int(torch.randint(len(self._envs), ()))
        episode = 0
        while states > 0:
            env = self._envs[(first_source + episode) % len(self._envs)]
            labels = self._design.labelled_episode(env, policy, policy_plays, seed + episode)
            for labelled in islice(labels, states):
                nodes = labelled.shape[1]
                parts.setdefault(nodes, []).append(labelled)
                yield
            states -= env.instances[0].periods
            episode += 1
        self.dataset = {nodes: torch.cat(tensors) for nodes, tensors in parts.items()}

    def fit(self, actor: RowModule) -> None:
        """Train the actor on the dataset, with a learning rate that warms up and then decays."""
        optimiser = torch.optim.AdamW(
            actor.parameters(), _LEARNING_RATE, weight_decay=_WEIGHT_DECAY, fused=True
        )
        batches = [batch for _ in range(_EPOCHS) for batch in self._shuffled_batches()]
        for done, (nodes, states) in enumerate(batches):
            warm_up = (done + 1) / _WARM_UP_BATCHES
            decay = 1 - done / len(batches)
            optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min(warm_up, decay)

            optimiser.zero_grad()
            self._design.imitation_loss(actor, self.dataset[nodes][states]).backward()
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
