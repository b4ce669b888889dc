"""Demand whose periods differ: recorded, known in advance, seasonal, or resampled from the past."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FieldError
from ..utils import FloatArray, amounts
from .cycles import detect_cycle
from .protocol import DemandModel


class RecordedDemand:
    """The same demand in every episode, hidden until each period ends.

    Args:
        values: (periods, customers) The demand. A shorter episode takes the first rows.

    Raises:
        InputError: A value is negative, or they are not a table.
    """

    def __init__(self, values: ArrayLike) -> None:
        self.values = _table("demand", values)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """The first `periods` rows, whatever `rng` is."""
        return self.values[..., :periods, :]


class KnownDemand:
    """Demand that agents see from the start of the episode.

    Args:
        source: (periods, customers) values, or a model from which each episode draws its own.

    Raises:
        InputError: A value is negative, or they are not a table.
    """

    def __init__(self, source: DemandModel | ArrayLike) -> None:
        self.source = as_model(source)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        return self.source.sample(rng, periods)


class SeasonalDemand:
    """Normal demand in whole units, whose parameters repeat in a cycle from the first period.

    Args:
        mean: (cycle, customers) The mean at each point of the cycle.
        deviation: The standard deviation: of the same shape, or one row, or one number.

    Raises:
        InputError: A parameter is negative or of a wrong shape.
    """

    def __init__(self, mean: ArrayLike, deviation: ArrayLike) -> None:
        self.mean = _table("mean demand", mean)
        self.deviation = amounts("deviation of demand", deviation, self.mean.shape)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        cycle, customers = self.mean.shape[-2:]
        phase = np.arange(periods) % cycle
        mean = self.mean[..., phase, :]
        demand = rng.normal(mean, self.deviation[..., phase, :], (periods, customers))
        return np.rint(np.maximum(demand, 0.0))


class ResampledDemand:
    """Each customer's demand is drawn from its own past, at the same point of any cycle in it.

    Args:
        history: (past periods, customers) The past, the oldest first. Episodes follow on from it.

    Raises:
        InputError: A value is negative, or they are not a table.
    """

    def __init__(self, history: ArrayLike) -> None:
        self.history = _table("history", history)
        self._cycle = detect_cycle(self.history)

    def sample(self, rng: np.random.Generator, periods: int) -> FloatArray:
        """Draw (periods, customers) demand from `rng`."""
        past, customers = self.history.shape[-2:]
        phase = ((past + np.arange(periods)) % self._cycle)[:, None]
        cycles_seen = (past - 1 - phase) // self._cycle + 1
        cycle = (rng.random((periods, customers)) * cycles_seen).astype(np.int64)
        history = np.broadcast_to(self.history, (*cycle.shape[:-2], past, customers))
        return np.take_along_axis(history, phase + self._cycle * cycle, axis=-2)


def as_model(demand: DemandModel | ArrayLike) -> DemandModel:
    """`demand` itself if it is a model, and otherwise its values as recorded demand."""
    is_array = hasattr(demand, "__array__")  # a data frame has a method `sample` too
    if isinstance(demand, DemandModel) and not is_array:
        return demand
    return RecordedDemand(demand)  # type: ignore[arg-type]


def _table(name: str, values: ArrayLike) -> FloatArray:
    table = amounts(name, values)
    if table.ndim != 2 or not table.size:
        raise FieldError(
            f"The {name} has shape {table.shape}. "
            "Give a row for each period and a column for each customer.",
            "demand",
        )
    return table
