"""The network in torch, on the flat rows of `TeamEnv`."""

import numpy as np
import torch
from torch import Tensor, nn

from irp_env.envs import Observation

from ..loading import choose
from ..network import Backend, Network, layer_shapes
from .team import blocks

TORCH = Backend(torch, nn.functional.linear, torch.relu, torch.sigmoid, torch.detach)


class NodeNetwork(nn.Module):
    def __init__(self, width: int, rounds: int, outputs: int) -> None:
        super().__init__()
        for name, (size, inputs) in layer_shapes(width, rounds, outputs).items():
            gain = (
                0.05
                if name in ("depot", "customer")
                else 0.5
                if name.startswith(("update", "whole"))
                else 1.0
            )
            self.register_parameter(
                f"{name}_weight", nn.Parameter(torch.randn(size, inputs) * gain / inputs**0.5)
            )
            self.register_parameter(f"{name}_bias", nn.Parameter(torch.zeros(size)))

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, outputs)"""
        return torch.cat([self.on_lanes(block.of(rows)).flatten(0, 1) for block in blocks(rows)])

    def on_lanes(self, features: Tensor) -> Tensor:
        return Network(TORCH, self._parameters)(features)


class Chooser(NodeNetwork):
    """The part of every algorithm that becomes the saved policy. It gives each row's visit logit and fill."""

    def __init__(self) -> None:
        super().__init__(width=64, rounds=2, outputs=2)

    def on_lanes(self, features: Tensor) -> Tensor:
        return torch.stack(choose(TORCH, features, super().on_lanes(features)), dim=-1)

    def weights(self) -> dict[str, Observation]:
        return {name: np.array(values.detach().numpy()) for name, values in self.named_parameters()}


def critic_network(outputs: int) -> NodeNetwork:
    return NodeNetwork(width=48, rounds=1, outputs=outputs)
