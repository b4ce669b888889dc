"""The network as a torch module, and the two kinds of row that it serves."""

import torch
from torch import Tensor

from ...pricing.inputs import HORIZON, IS_DEPOT
from ...pricing.network import layer_shapes, run_network
from ...pricing.prices import CUSTOMER_OUTPUTS, OUTPUTS
from ..modules import TORCH, RowModule

OUTPUT_BOUND = 8.0
"""The output that an action of 1 stands for."""

_WIDTH = 48
_LONG_TERM_SCALE = 10  # returns are about this many periods' rewards
_GAINS = {
    "tell": 0.5,  # these two are added to other terms
    "advise": 0.5,
    "depot": 0.02,  # so an untrained policy keeps to the plain estimates of the prices
    "customer": 0.02,
}

# A row for each kind: a customer, and the depot.
_HAS_EFFECT = torch.stack([torch.arange(OUTPUTS) < CUSTOMER_OUTPUTS, torch.ones(OUTPUTS)]).float()
_FIRST_NOISE = torch.tensor([[0.4], [0.55]]).expand(2, OUTPUTS)


class PricingModule(RowModule):
    """The network of `run_network`, with weights that can be trained."""

    def __init__(self, outputs: int = OUTPUTS) -> None:
        super().__init__(layer_shapes(_WIDTH, outputs), _GAINS)

    def on_networks(self, inputs: Tensor) -> Tensor:
        """(lanes, nodes, outputs) of (lanes, nodes, INPUTS)."""
        return run_network(TORCH, self._parameters, inputs)


class Exploration(torch.nn.Module):
    """Normal noise on the outputs, whose size is learned for each output of each kind of row."""

    def __init__(self) -> None:
        super().__init__()
        self.log_std = torch.nn.Parameter(_FIRST_NOISE.log())

    def sample(self, rows: Tensor, outputs: Tensor) -> Tensor:
        """(rows, OUTPUTS) Actions drawn around the outputs."""
        noise = of_kind(rows, self.log_std.exp()) * torch.randn_like(outputs)
        return (outputs + noise) / OUTPUT_BOUND

    def log_probability(self, rows: Tensor, outputs: Tensor, actions: Tensor) -> Tensor:
        """(rows,) That of the parts of an action that have an effect, up to a constant."""
        log_std = of_kind(rows, self.log_std)
        scores = (actions * OUTPUT_BOUND - outputs) / log_std.exp()
        return -(has_effect(rows) * (scores**2 / 2 + log_std)).sum(dim=1)


def of_kind(rows: Tensor, table: Tensor) -> Tensor:
    """For each row, the first line of a table if it is a customer's, and else the second."""
    return table[0] + rows[:, IS_DEPOT, None] * (table[1] - table[0])


def has_effect(rows: Tensor) -> Tensor:
    """(rows, OUTPUTS) 1 for each output that moves a price, and else 0."""
    return of_kind(rows, _HAS_EFFECT)


def state_value(rows: Tensor, terms: Tensor) -> Tensor:
    """(rows, 1) A short-term value, plus one that grows with the periods left."""
    return terms[:, :1] + _LONG_TERM_SCALE * terms[:, 1:2] * rows[:, HORIZON, None]
