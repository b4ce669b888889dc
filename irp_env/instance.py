"""A whole problem: a network, and the demand that it will meet."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .demand import DemandModel, Distribution, KnownDemand, RecordedDemand, ResampledDemand
from .demand.series import as_model
from .errors import FieldError
from .features import Feature, demand_feature
from .network import Network
from .utils import FloatArray, PathLike, amounts


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance(Network):
    """A `Network` with its demand, checked when it is made. `Network` documents the other fields.

    >>> Instance(periods=5, coordinates=[(0, 0), (3, 4), (6, 0)], capacity=[40, 60], vehicle_capacity=80,
    ...          holding_cost=0.05, shortage_cost=10, demand=PoissonDemand([10, 20]))
    """

    demand: DemandModel
    """A demand model, or a (periods, customers) array of recorded demand to replay."""
    demand_stated: bool | None = None
    """Whether agents may see the demand model. By default they see a built-in distribution if there is no history."""

    if TYPE_CHECKING:

        def __init__(
            self, *, periods: int, demand: DemandModel | ArrayLike, **others: Any
        ) -> None: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store("demand", as_model(self.demand))
        if self.demand_stated and isinstance(self.demand, RecordedDemand):
            raise FieldError(
                "Recorded demand cannot be stated. To show it to agents, use KnownDemand.", "demand"
            )
        if self.depot_holds_demand and not self.demand_known:
            raise FieldError(
                "depot_holds_demand would reveal the total demand. Use KnownDemand with it.",
                "demand",
            )
        self._checked_demand(np.random.default_rng(0))

    @cached_property
    def network(self) -> Network:
        """A copy from which the future demand cannot be reached."""
        network = object.__new__(Network)  # the fields are checked and read-only already
        vars(network).update({field.name: getattr(self, field.name) for field in fields(Network)})
        return network

    @cached_property
    def features(self) -> frozenset[Feature]:
        """The optional features that this instance uses."""
        return self.network.features | {demand_feature(self.demand_known)}

    @property
    def demand_known(self) -> bool:
        """Whether agents see the episode's demand in advance."""
        return isinstance(self.demand, KnownDemand)

    @property
    def distribution(self) -> DemandModel | None:
        """The demand model, if agents may see it."""
        by_default = isinstance(self.demand, Distribution) and not self.history.size
        stated = by_default if self.demand_stated is None else self.demand_stated
        return self.demand if stated and not self.demand_known else None

    def draw_demand(self, rng: np.random.Generator) -> FloatArray:
        """(periods, customers) One episode's demand."""
        # Checking a draw takes longer than making it, and a built-in model has been checked once and for all.
        return (
            self.demand.sample(rng, self.periods)
            if self._built_in_demand
            else self._checked_demand(rng)
        )

    def with_fresh_demand(self) -> Self:
        """This instance with its recorded demand replaced by fresh draws like its history."""
        if not isinstance(self.demand, RecordedDemand):
            return self
        return self.replace(
            demand=ResampledDemand(self.history if self.history.size else self.demand.values)
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON file. Two instances are the same if these are equal."""
        from .formats.native import to_dict

        return to_dict(self)

    def save(self, path: PathLike) -> None:
        """Write a versioned JSON file, which `read_instance` opens."""
        from .formats.native import write_json

        write_json(self, path)

    @cached_property
    def _built_in_demand(self) -> bool:
        model = self.demand.source if type(self.demand) is KnownDemand else self.demand
        return type(model).__module__.startswith(f"{__package__}.demand.")

    def _checked_demand(self, rng: np.random.Generator) -> FloatArray:
        demand = amounts("demand", self.demand.sample(rng, self.periods))
        if demand.shape != (self.periods, self.customers):
            raise FieldError(
                f"The demand has shape {demand.shape}. Give a value for each of {self.customers} customers in each of "
                f"{self.periods} periods: shape {(self.periods, self.customers)}.",
                "demand",
            )
        return demand
