"""The record of one episode in a comparison, and of one that failed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from irp_env import Cost, Outcome
from irp_env.utils import TOLERANCE

from .stored_values import checked_values

_COST_KEYS = dict.fromkeys(Cost._fields, float)
_RUN_KEYS = {
    **dict.fromkeys(["source", "instance", "agent"], str),
    **dict.fromkeys(["episode", "seed"], int),
    **dict.fromkeys(["seconds", "demand", "lost"], float),
    **dict.fromkeys(["feasible", "oracle"], bool),
    "cost": dict,
}
_OPTIONAL_RUN_KEYS = {
    "opening_stock": float,
    "closing_stock": float,
    "notes": dict,
    "periods": list,
}
_PERIOD_KEYS = {"deliveries": list, "lost": list, "routes": list, "cost": dict}
_FAILURE_KEYS = {"source": str, "agent": str, "episode": int, "message": str, "user_error": bool}


@dataclass(frozen=True, kw_only=True)
class Run:
    """One finished episode of one agent on one source.

    Attributes:
        source: The instance's label, which is unique within a comparison.
        instance: The instance's own name.
        agent: The agent's label.
        episode: The episode's number, from 0.
        seed: `run_episode` repeats the run from it, and so do `env.reset` and `agent.reset`.
        seconds: The time of the agent and the environment together, without compiling.
        cost: The episode's cost, by its terms.
        demand: The units demanded.
        lost: The units of demand that were not served.
        opening_stock: The units at all customers before the first period.
        closing_stock: Those after the last. Both are `None` in a file of an earlier release.
        feasible: False if demand was lost where the instance forbids it.
        oracle: Whether the agent was told demand in advance.
        notes: What the agent reports of its own work, such as a solver's bound.
        periods: With `trace`, each period's deliveries, demand, lost sales, closing stock and
            cost, and its routes with their vehicles, trips and arrivals.
    """

    source: str
    instance: str
    agent: str
    episode: int
    seed: int
    seconds: float
    cost: Cost
    demand: float
    lost: float
    opening_stock: float | None = None
    closing_stock: float | None = None
    feasible: bool
    oracle: bool
    notes: Mapping[str, Any] = field(default_factory=dict)
    periods: Sequence[Mapping[str, Any]] | None = None

    @property
    def sold(self) -> float:
        """The units of demand that were served."""
        return self.demand - self.lost

    @property
    def fill_rate(self) -> float:
        """The share of demand that was served."""
        return 1 - self.lost / self.demand if self.demand else 1.0

    @property
    def cost_per_unit_sold(self) -> float | None:
        """The total cost over the units sold, or `None` if nothing was sold."""
        return per_unit(self.cost.total, self.sold)

    def to_dict(self) -> dict[str, Any]:
        """The run as plain values, without `periods` if it was not traced."""
        content = vars(self) | {"cost": self.cost._asdict()}
        return {key: value for key, value in content.items() if value is not None}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Make a run from plain values.

        Args:
            content: What `to_dict` returned.

        Returns:
            The run.

        Raises:
            InputError: A value is missing or of a wrong type, or a figure is not a finite number.
        """
        values = checked_values(content, "a run", _RUN_KEYS, _OPTIONAL_RUN_KEYS)
        owner = f"a run of {values['agent']}"
        terms = checked_values(values["cost"], f"the cost of {owner}", _COST_KEYS)
        for period in values.get("periods", ()):
            checked_values(period, f"a period of {owner}", _PERIOD_KEYS)
        values["cost"] = Cost(**terms)
        return cls(**values)


@dataclass(frozen=True, kw_only=True)
class Failure:
    """One episode that ended in an error.

    Attributes:
        source: The instance's label.
        agent: The agent's label.
        episode: The episode's number, from 0.
        message: The error.
        user_error: Whether it was an `IRPError`, such as a feature that the agent does not support.
    """

    source: str
    agent: str
    episode: int
    message: str
    user_error: bool

    def to_dict(self) -> dict[str, Any]:
        """The failure as plain values."""
        return asdict(self)

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Make a failure from plain values.

        Args:
            content: What `to_dict` returned.

        Returns:
            The failure.

        Raises:
            InputError: A value is missing or of a wrong type.
        """
        return cls(**checked_values(content, "a failure", _FAILURE_KEYS))


def per_unit(cost: float, units: float) -> float | None:
    """A cost for each unit, or `None` if there are no units."""
    return cost / units if units > TOLERANCE else None


def plain_number(value: float) -> float:
    """A whole number as an `int`, so that it is written without a decimal point."""
    return int(value) if float(value).is_integer() else float(value)


def trace_of(outcome: Outcome) -> dict[str, Any]:
    """A period's outcome as plain values."""
    return {
        "deliveries": [plain_number(units) for units in outcome.delivered.tolist()],
        "demand": [plain_number(units) for units in outcome.demand.tolist()],
        "lost": [plain_number(units) for units in outcome.lost.tolist()],
        "stock": [plain_number(units) for units in outcome.stock.tolist()],
        "routes": [list(route) for route in outcome.routes],
        "vehicles": list(outcome.vehicles),
        "trips": _trip_numbers(outcome.vehicles),
        "arrivals": [[plain_number(time) for time in times] for times in outcome.arrivals],
        "cost": outcome.cost._asdict(),
    }


def _trip_numbers(vehicles: Sequence[int]) -> list[int]:
    """Which of its vehicle's trips each route is, from 1."""
    return [vehicles[: index + 1].count(vehicle) for index, vehicle in enumerate(vehicles)]


def plain_notes(notes: Mapping[str, Any]) -> dict[str, Any]:
    """An agent's notes as JSON would give them back, so that a resumed run equals a fresh one."""
    text = json.dumps(notes, default=_plain_value, skipkeys=True)
    return dict(json.loads(text, parse_constant=lambda _: None))  # JSON has no NaN or infinity


def _plain_value(value: object) -> object:
    """A value that JSON lacks, as numbers if it is NumPy's and otherwise as text."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
