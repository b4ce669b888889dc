"""The graph network as torch modules: the actor that becomes the policy, and the critics."""

import torch
from torch import Tensor, nn

from irp_env.envs import Observation

from ..backend import Backend
from ..decoding import visits_and_fills
from ..network import GraphNetwork, layer_shapes
from .rows import row_groups

TORCH = Backend(
    xp=torch,
    linear=nn.functional.linear,
    relu=torch.relu,
    sigmoid=torch.sigmoid,
    stop_gradient=torch.detach,
)

_ACTOR_WIDTH = 64
_ACTOR_ROUNDS = 2
_CRITIC_WIDTH = 48
_CRITIC_ROUNDS = 1


class GraphModule(nn.Module):
    """A `GraphNetwork` with weights that can be trained."""

    def __init__(self, width: int, rounds: int, outputs: int) -> None:
        super().__init__()
        for name, (fan_out, fan_in) in layer_shapes(width, rounds, outputs).items():
            weight = torch.randn(fan_out, fan_in) * _initial_gain(name) / fan_in**0.5
            self.register_parameter(f"{name}_weight", nn.Parameter(weight))
            self.register_parameter(f"{name}_bias", nn.Parameter(torch.zeros(fan_out)))

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, outputs) of a flat table of (rows, INPUTS)."""
        outputs = [self.on_networks(group.by_network(rows)) for group in row_groups(rows)]
        return torch.cat([part.flatten(0, 1) for part in outputs])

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

    def weights(self) -> dict[str, Observation]:
        """A copy of the weights, for a `Policy`."""
        return {name: values.detach().numpy().copy() for name, values in self.named_parameters()}


class CriticNetwork(GraphModule):
    """A smaller network, on which a critic builds its values."""

    def __init__(self, outputs: int) -> None:
        super().__init__(_CRITIC_WIDTH, _CRITIC_ROUNDS, outputs)


def _initial_gain(layer: str) -> float:
    """The scale of a layer's first weights."""
    if layer in ("depot", "customer"):
        return 0.05  # an untrained policy is undecided, and so explores
    if layer.startswith(("update", "whole")):
        return 0.5  # these are added to other terms
    return 1.0
