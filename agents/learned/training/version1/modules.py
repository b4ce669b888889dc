"""The graph network as torch modules: the actor that becomes the policy, and the critics."""

import torch
from torch import Tensor

from ...version1.decoding import visits_and_fills
from ...version1.network import GraphNetwork, layer_shapes
from ..modules import TORCH, RowModule

FILL_SCALE = 4.0

_ACTOR_WIDTH = 64
_ACTOR_ROUNDS = 2
_CRITIC_WIDTH = 48
_CRITIC_ROUNDS = 1


class GraphModule(RowModule):
    """A `GraphNetwork` with weights that can be trained."""

    def __init__(self, width: int, rounds: int, outputs: int) -> None:
        shapes = layer_shapes(width, rounds, outputs)
        added_to_others = {name: 0.5 for name in shapes if name.startswith(("update", "whole"))}
        # An untrained policy is undecided, and so explores.
        super().__init__(shapes, added_to_others | {"depot": 0.05, "customer": 0.05})

    def on_networks(self, inputs: Tensor) -> Tensor:
        """(networks, nodes, outputs) of (networks, nodes, INPUTS)."""
        return GraphNetwork(TORCH, self._parameters)(inputs)


class ActorNetwork(GraphModule):
    """The part of every algorithm that is saved as the policy."""

    def __init__(self) -> None:
        super().__init__(_ACTOR_WIDTH, _ACTOR_ROUNDS, outputs=2)

    def on_networks(self, inputs: Tensor) -> Tensor:
        """(networks, nodes, 2) Each node's logit of a visit, and its fill."""
        outputs = super().on_networks(inputs)
        return torch.stack(visits_and_fills(TORCH, inputs, outputs), dim=-1)


class CriticNetwork(GraphModule):
    """A smaller network, on which a critic builds its values."""

    def __init__(self, outputs: int) -> None:
        super().__init__(_CRITIC_WIDTH, _CRITIC_ROUNDS, outputs)
