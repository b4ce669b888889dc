"""Demand whose periods differ: recorded, known in advance, seasonal, or resampled from the past."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError
from ..utils import FloatArray, amounts
from .cycles import detect_cycle
from .protocol import DemandModel


class RecordedDemand:
    """The same (periods, customers) values in every episode, hidden until each period ends."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = _table("demand", values)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        return self.values[:periods]


class KnownDemand:
    """Demand that agents see from the start: given (periods, customers) values, or each episode's draw of a model."""

    def __init__(self, source: DemandModel | ArrayLike) -> None:
        self.source = as_model(source)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        return self.source.sample(rng, periods)


class SeasonalDemand:
    """Normal demand in whole units, whose (cycle, customers) means and deviations repeat from the first period."""

    def __init__(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self.mean = _table("mean demand", mean)
        self.deviation = amounts("deviation of demand", deviation, self.mean.shape)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        phase = np.arange(periods) % len(self.mean)
        return np.rint(np.maximum(rng.normal(self.mean[phase], self.deviation[phase]), 0.0))


class ResampledDemand:
    """Each customer's demand is drawn from its own past, at the same point of the cycle if the past has one."""

    def __init__(self, history: ArrayLike) -> None:
        self.history = _table("history", history)
        self._cycle = detect_cycle(self.history)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        past, customers = self.history.shape
        first = ((past + np.arange(periods)) % self._cycle)[:, None]
        choices = (past - 1 - first) // self._cycle + 1
        rows = first + self._cycle * (rng.random((periods, customers)) * choices).astype(np.int64)
        return self.history[rows, np.arange(customers)]


def as_model(demand: DemandModel | ArrayLike) -> DemandModel:
    """`demand` itself if it is a model, and otherwise its values as recorded demand."""
    if isinstance(demand, DemandModel) and not hasattr(
        demand, "__array__"
    ):  # a data frame has a `sample` too
        return demand
    return RecordedDemand(demand)  # type: ignore[arg-type]


def _table(name: str, values: ArrayLike) -> FloatArray:
    table = amounts(name, values)
    if table.ndim != 2 or not table.size:
        message = f"The {name} has shape {table.shape}. Give a row for each period and a column for each customer."
        raise FieldError(message, "demand")
    return table
