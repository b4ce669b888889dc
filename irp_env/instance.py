"""A whole problem: a network, and the demand that it will meet."""

import logging
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import serialisation
from .demand import DemandModel, Distribution, KnownDemand, RecordedDemand, ResampledDemand
from .demand.series import as_model
from .errors import FieldError
from .features import Feature, demand_feature
from .fields import MAX_PERIODS, PER_PERIOD
from .network import Network
from .stated_horizon import continued, shortened
from .utils import FloatArray, PathLike, amounts, count

_NAME_FOR_AGENTS = "the replay"  # an instance's own name may have the date of its last record


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance(Network):
    """A `Network` with its demand, checked when it is made. `Network` documents the other fields.

    Example:
        >>> Instance(
        ...     periods=5,
        ...     coordinates=[(0, 0), (3, 4), (6, 0)],
        ...     capacity=[40, 60],
        ...     vehicle_capacity=80,
        ...     shortage_cost=10,
        ...     demand=PoissonDemand([10, 20]),
        ... )

    Attributes:
        demand: A demand model, or a (periods, customers) array of recorded demand to replay.
        demand_stated: Whether agents may see the demand model. By default they see a built-in
            distribution, if there is no history.
        stated_periods: A horizon beyond `periods`, which agents are told in its place, so that they
            cannot tell when the episode ends. `open_days`, `fixed_orders` and `production` may then
            be given up to it. It becomes `None` with known demand or required visits, which need
            the true horizon.

    Raises:
        InputError: A field is wrong. The message names it, and the customer if there is one.
    """

    demand: DemandModel
    demand_stated: bool | None = None
    stated_periods: int | None = None

    if TYPE_CHECKING:

        def __init__(
            self, *, periods: int, demand: DemandModel | ArrayLike, **others: Any
        ) -> None: ...

    def __post_init__(self) -> None:
        if self.stated_periods is None:
            super().__post_init__()
        else:
            self._check_with_stated_horizon()
        object.__setattr__(self, "demand", as_model(self.demand))
        if self.demand_stated and isinstance(self.demand, RecordedDemand):
            message = "Recorded demand cannot be stated. To show it to agents, use KnownDemand."
            raise FieldError(message, "demand")
        if self.depot_holds_demand and not self.demand_known:
            message = "depot_holds_demand would reveal the total demand. Use KnownDemand with it."
            raise FieldError(message, "demand")
        self._checked_demand(np.random.default_rng(0))

    @classmethod
    def of_network(cls, network: Network, demand: DemandModel) -> Self:
        """The instance of a network, which it shares, and so all that has been worked out for it.

        Args:
            network: The network.
            demand: The demand model.

        Returns:
            The instance.

        Raises:
            InputError: The model's demand does not fit the network.
        """
        if isinstance(network, cls) and network.stated_periods is not None:
            return network.replace(demand=demand, demand_stated=None, history=network.history)
        instance = object.__new__(cls)  # the fields are checked and read-only already
        vars(instance).update({each.name: getattr(network, each.name) for each in fields(Network)})
        vars(instance).update(demand=demand, demand_stated=None, stated_periods=None)
        vars(instance)["network"] = getattr(network, "network", network)
        instance._checked_demand(np.random.default_rng(0))
        return instance

    @cached_property
    def network(self) -> Network:
        """A copy from which the future demand cannot be reached, with the stated horizon."""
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
        stated = self.demand_stated
        if stated is None:
            stated = isinstance(self.demand, Distribution) and not self.history.size
        return self.demand if stated and not self.demand_known else None

    def draw_demand(self, rng: np.random.Generator) -> FloatArray:
        """Draw one episode's demand.

        Args:
            rng: The only source of randomness.

        Returns:
            The demand, of shape (periods, customers).

        Raises:
            InputError: A user's model gave a wrong shape or value.
        """
        if self._built_in_demand:  # checked once and for all, as a check takes longer than a draw
            return self.demand.sample(rng, self.periods)
        return self._checked_demand(rng)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this object again."""
        arguments = super().arguments()
        if self.stated_periods is None:
            del arguments["stated_periods"]
            return arguments
        return arguments | {name: getattr(self.network, name) for name in PER_PERIOD}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed, as by `Network.replace`.

        A new `demand` keeps the history, from which agents forecast, and a notice says so. Give
        `history` too: the new demand's, `()` for none, or this instance's to keep it in silence.

        Args:
            **changes: New values, by the names of the fields.

        Returns:
            The copy.

        Raises:
            InputError: There is no such field, or the copy would be wrong.
        """
        changed = super().replace(**changes)
        if changed.demand is not self.demand and self.history.size and "history" not in changes:
            logging.getLogger("irp_env").warning(
                "%s has new demand, but keeps the old demand's %d periods of history, from which "
                "agents forecast. Give replace a history too: the new demand's, history=() for "
                "none, or history=instance.history to keep it.",
                self.name,
                len(self.history),
            )
        return changed

    def with_fresh_demand(self) -> Self:
        """This instance, with any recorded demand replaced by fresh draws like its history.

        Agents are then told the true horizon, for there are no records whose end is to be hidden.
        """
        if not isinstance(self.demand, RecordedDemand):
            return self
        past = self.history if self.history.size else self.demand.values
        return self.replace(demand=ResampledDemand(past), history=self.history, stated_periods=None)

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON file. Two instances are the same if these are equal.

        Raises:
            InputError: The demand model is not a built-in one.
        """
        return serialisation.to_content(self.arguments())

    def save(self, path: PathLike) -> None:
        """Write a versioned JSON file, which `read_instance` opens.

        Args:
            path: The file, which is replaced whole or not at all.

        Raises:
            InputError: The demand model is not a built-in one, or the file cannot be written.
        """
        serialisation.write_content(self.to_dict(), path)

    @cached_property
    def _built_in_demand(self) -> bool:
        model = self.demand.source if type(self.demand) is KnownDemand else self.demand
        return type(model).__module__.startswith(f"{__package__}.demand.")

    def _horizon_after(self, changes: dict[str, Any]) -> Any:
        periods = count("periods", changes.get("periods", self.periods), high=MAX_PERIODS)
        stated = changes.get("stated_periods", self.stated_periods)
        return periods if stated is None else max(count("stated_periods", stated), periods)

    def _check_with_stated_horizon(self) -> None:
        """Check the fields as the network that agents see, and keep the episode's part of them."""
        periods = count("periods", self.periods, high=MAX_PERIODS)
        stated = max(count("stated_periods", self.stated_periods, high=MAX_PERIODS), periods)
        given = {field.name: getattr(self, field.name) for field in fields(Network)}
        network = Network(**given | continued(given, periods, stated) | {"periods": stated})

        checked = {name: getattr(network, name) for name in given}
        vars(self).update(checked | shortened(checked, periods))
        if stated == periods or self.demand_known or network.must_visit.any():
            vars(self).update(stated_periods=None)
            self._check_obligations()
        else:
            vars(network).update(name=_NAME_FOR_AGENTS)
            vars(self).update(stated_periods=stated, network=network)

    def _checked_demand(self, rng: np.random.Generator) -> FloatArray:
        demand = amounts("demand", self.demand.sample(rng, self.periods))
        shape = (self.periods, self.customers)
        if demand.shape != shape:
            raise FieldError(
                f"The demand has shape {demand.shape}. Give a value for each of {self.customers} "
                f"customers in each of {self.periods} periods: shape {shape}.",
                "demand",
            )
        return demand
