"""A network as a torch module, for actors and critics."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from irp_env.envs import Observation

from ..backend import Backend
from .rows import row_groups

TORCH = Backend(
    xp=torch,
    linear=nn.functional.linear,
    relu=torch.relu,
    sigmoid=torch.sigmoid,
    stop_gradient=torch.detach,
)


class RowModule(nn.Module):
    """Weights that can be trained, for a network that reads all of a lane's rows together.

    Args:
        shapes: The (outputs, inputs) of each layer.
        gains: The scale of the first weights of each layer for which it is not 1.
    """

    def __init__(self, shapes: Mapping[str, tuple[int, int]], gains: Mapping[str, float]) -> None:
        super().__init__()
        for name, (fan_out, fan_in) in shapes.items():
            weight = torch.randn(fan_out, fan_in) * gains.get(name, 1.0) / fan_in**0.5
            self.register_parameter(f"{name}_weight", nn.Parameter(weight))
            self.register_parameter(f"{name}_bias", nn.Parameter(torch.zeros(fan_out)))

    def forward(self, rows: Tensor) -> Tensor:
        """(rows, outputs) of a flat table of (rows, inputs)."""
        outputs = [self.on_networks(group.by_network(rows)) for group in row_groups(rows)]
        return torch.cat([part.flatten(0, 1) for part in outputs])

    def on_networks(self, inputs: Tensor) -> Tensor:
        """(lanes, nodes, outputs) of (lanes, nodes, inputs)."""
        raise NotImplementedError

    def weights(self) -> dict[str, Observation]:
        """A copy of the weights, for a `Policy`."""
        return {name: values.detach().numpy().copy() for name, values in self.named_parameters()}
