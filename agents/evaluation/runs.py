"""The record of one episode in a study, and of one that failed."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from irp_env import Cost, Outcome


@dataclass(frozen=True, kw_only=True)
class Run:
    source: str
    """Unique within a study."""
    instance: str
    agent: str
    episode: int
    seed: int
    """`run_episode` repeats the run from this seed, and so do `env.reset` and `agent.reset`."""
    seconds: float
    cost: Cost
    demand: float
    lost: float
    feasible: bool
    oracle: bool
    notes: Mapping[str, Any] = field(default_factory=dict)
    periods: Sequence[Mapping[str, Any]] | None = None
    """With `trace`: each period's deliveries, routes, demand, lost sales, closing stock and cost."""

    def to_dict(self) -> dict[str, Any]:
        content = vars(self) | {"cost": self.cost._asdict()}
        return {key: value for key, value in content.items() if value is not None}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        run = cls(**{**content, "cost": Cost(**content["cost"])})
        for value in (*run.cost, run.episode, run.seconds, run.demand, run.lost):
            if not isinstance(value, int | float) or not math.isfinite(value):
                raise ValueError(f"a run of {run.agent} has {value!r} in place of a number")
        return run


@dataclass(frozen=True, kw_only=True)
class Failure:
    source: str
    agent: str
    episode: int
    message: str
    user_error: bool
    """Whether it was one of our own errors, such as a feature that the agent does not support."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def trace_of(outcome: Outcome) -> dict[str, Any]:
    flows = {
        "deliveries": outcome.delivered,
        "demand": outcome.demand,
        "lost": outcome.lost,
        "stock": outcome.stock,
    }
    lists = {
        name: [int(x) if x.is_integer() else x for x in values.tolist()]
        for name, values in flows.items()
    }
    return lists | {
        "routes": [list(route) for route in outcome.routes],
        "cost": outcome.cost._asdict(),
    }


def plain_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """An agent's notes as they come back from a JSON file, so that a resumed study equals a fresh one."""

    def convert(value: object) -> object:
        return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)

    return dict(
        json.loads(json.dumps(notes, default=convert, skipkeys=True), parse_constant=lambda _: None)
    )
