"""Where an environment's instances and demand come from."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..sources import Source, is_scenario, load_instance, scenario_maker, with_conventions

InstanceArgument = Source | Callable[..., Instance] | None

_DEMAND_STREAM = 0x1D


def demand_stream(seed: int | None) -> np.random.Generator:
    """A generator of its own, which a policy's `default_rng(seed)` cannot echo. No seed gives a random one."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_DEMAND_STREAM,)))


class InstanceSupply:
    """The same instance for every episode, or with `resample` a new one of the same size."""

    def __init__(
        self,
        instance: InstanceArgument,
        scenario: str,
        parameters: Mapping[str, Any],
        *,
        replay: bool,
        resample: bool,
        accounting: Accounting | None,
        rounding: Rounding | None,
    ) -> None:
        self.resample = resample
        self._replay, self._accounting, self._rounding = replay, accounting, rounding
        self._make: Callable[..., Instance]
        if callable(instance):
            self._make, self._parameters = instance, {"network_seed": 0, **parameters}
        elif instance is None or is_scenario(instance):
            self._make, self._parameters = (
                scenario_maker(str(instance or scenario), **parameters),
                {},
            )
        elif parameters or resample:
            names = ", ".join([*parameters, *["resample"] * resample])
            raise InputError(
                f"A given instance takes no {names}: such arguments describe a generated network. "
                "Leave them out, or change the instance with Instance.replace."
            )
        else:
            self.first = self._adapt(load_instance(instance))
            return
        self.first = self._adapt(self._make(**self._parameters))

    def another(self, stream: np.random.Generator) -> Instance:
        instance = self._adapt(
            self._make(**self._parameters | {"network_seed": int(stream.integers(2**62))})
        )
        if (instance.customers, instance.periods) != (self.first.customers, self.first.periods):
            raise InputError(
                f"Resampling gave {instance} after {self.first}. Keep the customers and periods the same."
            )
        return instance

    def _adapt(self, instance: Instance) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(
                f"A function given as `instance` must return an Instance, not {type(instance).__name__}."
            )
        instance = with_conventions(instance, self._accounting, self._rounding)
        return instance if self._replay else instance.with_fresh_demand()
