"""An optimiser that lets an actor learn more slowly than its critic."""

from collections.abc import Iterable
from typing import Any

import torch


class UnevenAdam(torch.optim.Adam):
    """Adam, where each group of weights learns at its own share of the rate.

    Stable-Baselines3 sets one rate for all, but an actor that keeps pace with its critic follows
    the critic's errors.

    Args:
        groups: Pairs of some weights and their share.
        rate: The first learning rate.
    """

    def __init__(self, groups: Iterable[tuple[Iterable[torch.Tensor], float]], rate: float) -> None:
        settings = [{"params": list(weights), "share": share} for weights, share in groups]
        super().__init__(settings, rate, eps=1e-7, fused=True)

    def step(self, closure: Any = None) -> Any:
        """Take a step."""
        rate = self.param_groups[0]["lr"]
        for group in self.param_groups:
            group["lr"] = rate * group["share"]
        loss = super().step(closure)
        for group in self.param_groups:
            group["lr"] = rate
        return loss
