"""A warm start by dataset aggregation (Ross, Gordon and Bagnell, 2011), with the planner as the teacher."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from irp_env import InventoryRoutingVectorEnv

from ..features import NEED, ROOM, X, Y, node_features
from ..policy import Policy
from .examination import as_actions
from .modules import Chooser
from .sources import TrainingSet

_EFFORT = 0.1
_EPOCHS = 6
_BATCH_ROWS = 1024
_LEARNING_RATE = 2e-3


class Imitation:
    def __init__(self, sources: TrainingSet) -> None:
        self._envs = sources.environments(1 for _ in sources.labels)
        self.lessons: dict[int, Tensor] = {}
        """By number of nodes, (states, nodes, FEATURES + 1): the features, then the planner's action."""

    @property
    def labels(self) -> int:
        return sum(map(len, self.lessons.values()))

    def collect(self, states: int, driver: Policy | None, seed: int) -> Iterator[None]:
        """Label whole episodes of the sources in turn, pausing after each state. With no driver, the planner drives."""
        found: dict[int, list[Tensor]] = {
            nodes: [lessons] for nodes, lessons in self.lessons.items()
        }
        first, episode = int(torch.randint(len(self._envs), ())), 0
        while states > 0:
            env = self._envs[(first + episode) % len(self._envs)]
            for _, lesson in zip(
                range(states), _episode(env, driver, seed + episode), strict=False
            ):
                found.setdefault(lesson.shape[1], []).append(lesson)
                yield
            states, episode = states - env.instances[0].periods, episode + 1
        self.lessons = {nodes: torch.cat(lessons) for nodes, lessons in found.items()}

    def teach(self, chooser: Chooser) -> None:
        optimiser = torch.optim.AdamW(
            chooser.parameters(), _LEARNING_RATE, weight_decay=0.05, fused=True
        )
        batches = [batch for _ in range(_EPOCHS) for batch in self._batches()]
        for done, (nodes, states) in enumerate(batches):
            optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min(
                (done + 1) / 10, 1 - done / len(batches)
            )
            lessons = _turned(self.lessons[nodes][states])
            optimiser.zero_grad()
            _loss(chooser, lessons[..., :-1], lessons[..., -1]).backward()
            torch.nn.utils.clip_grad_norm_(chooser.parameters(), 1.0)
            optimiser.step()

    def _batches(self) -> list[tuple[int, Tensor]]:
        batches = [
            (nodes, states)
            for nodes, lessons in self.lessons.items()
            for states in torch.randperm(len(lessons)).split(math.ceil(_BATCH_ROWS / nodes))
        ]
        return [batches[index] for index in torch.randperm(len(batches)).tolist()]


def _episode(env: InventoryRoutingVectorEnv, driver: Policy | None, seed: int) -> Iterator[Tensor]:
    from ...planner import Planner

    teacher: Any = Planner(effort=_EFFORT)
    teacher.reset(seed)
    observations, _ = env.reset(seed=seed)
    for _ in range(env.instances[0].periods):
        advice = as_actions(env, [teacher.act(env.state(0)).quantities])
        label = np.column_stack([advice.max(), advice]).astype(np.float32)
        yield torch.from_numpy(
            np.concatenate([node_features(observations), label[..., None]], axis=-1)
        )
        observations, *_ = env.step(advice if driver is None else driver(observations))


def _turned(lessons: Tensor) -> Tensor:
    """Turn and mirror each map at random, which changes no good decision."""
    angle, side = 2 * math.pi * torch.rand(len(lessons), 1), torch.randn(len(lessons), 1).sign()
    x, y = lessons[..., X].clone(), side * lessons[..., Y]
    lessons[..., X], lessons[..., Y] = (
        x * angle.cos() - y * angle.sin(),
        x * angle.sin() + y * angle.cos(),
    )
    return lessons


def _loss(chooser: Chooser, features: Tensor, advice: Tensor) -> Tensor:
    visits, fills = chooser.on_lanes(features).unbind(dim=-1)
    visited, need, room = (advice > 0).float(), features[..., NEED], features[..., ROOM]
    # Missing a customer in need costs far more than a spare visit. A day at home says nothing of whom to visit.
    visit_loss = binary_cross_entropy_with_logits(
        visits, visited, 1 + 2 * visited * (need > 0), reduction="none"
    )
    share = ((advice - need) / (room - need + 1e-3)).clip(0.02, 0.98)
    fill_loss = binary_cross_entropy_with_logits(
        fills, share, visited * 2 * (room - need), reduction="none"
    )
    return 0.3 * visit_loss[:, 0].mean() + ((visit_loss + fill_loss) * visited[:, :1])[:, 1:].mean()
