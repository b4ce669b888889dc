"""Where an environment's instances come from."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..sources import Source, is_scenario, load_instance, scenario_maker, with_conventions

InstanceArgument = Source | Callable[..., Instance] | None


class InstanceSupply:
    """The same instance for every episode, or with `resample` a new one of the same size.

    The arguments are those of `InventoryRoutingEnv`.

    Attributes:
        first: The instance that the arguments describe.
        resample: Whether each episode takes `another`.
    """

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
        self._replay = replay
        self._accounting = accounting
        self._rounding = rounding
        self._generate: Callable[..., Instance]
        if callable(instance):
            self._generate = partial(instance, **{"network_seed": 0, **parameters})
            self.first = self._adapt(self._generate())
        elif instance is None or is_scenario(instance):
            self._generate = scenario_maker(str(instance or scenario), **parameters)
            self.first = self._adapt(self._generate())
        else:
            _refuse_generator_arguments(parameters, resample)
            self.first = self._adapt(load_instance(instance))

    def another(self, stream: np.random.Generator) -> Instance:
        """A new instance, whose `network_seed` is drawn from `stream`."""
        instance = self._adapt(self._generate(network_seed=int(stream.integers(2**62))))
        if (instance.customers, instance.periods) != (self.first.customers, self.first.periods):
            raise InputError(
                f"Resampling gave {instance} after {self.first}. "
                "Keep the customers and periods the same."
            )
        return instance

    def _adapt(self, instance: Instance) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(
                "A function given as `instance` must return an Instance, "
                f"not {type(instance).__name__}."
            )
        instance = with_conventions(instance, self._accounting, self._rounding)
        return instance if self._replay else instance.with_fresh_demand()


def _refuse_generator_arguments(parameters: Mapping[str, Any], resample: bool) -> None:
    names = list(parameters)
    if resample:
        names.append("resample")
    if names:
        raise InputError(
            f"A given instance takes no {', '.join(names)}: such arguments describe a generated "
            "network. Leave them out, or change the instance with Instance.replace."
        )
