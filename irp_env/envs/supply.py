"""Where an environment's instances come from: one, a list to draw from, or generators."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, UnknownArgumentError
from ..instance import Instance
from ..network import MAX_CUSTOMERS, Accounting, Rounding
from ..scenarios import SCENARIOS
from ..scenarios.recipes import Recipe, recipe_of
from ..sources import (
    Source,
    expand_sources,
    is_scenario,
    load_instance,
    scenario_maker,
    scenario_parameters,
    with_conventions,
)
from ..utils import count, parse_spec, require_choice
from ..utils.specs import converted_arguments
from .futures import Resumption
from .layouts import WEEK

NETWORK_SEEDS = 2**62
"""With resampling, a lane draws each `network_seed` from so many."""

Generate = Callable[..., Instance]
InstanceArgument = Source | Generate | Iterable[Source | Generate] | Resumption | None


class InstanceSupply:
    """The choices from which each episode takes its instance.

    The arguments are those of `InventoryRoutingEnv`.

    Attributes:
        choices: The instances that the arguments describe.
        resample: Whether each episode takes `another` in place of its choice.
        start: The state from which every episode starts, if not from period 0.
        customers: The most customers of any episode.
        periods: The most periods of any episode.
        periods_shown: The most periods that any episode's observations tell of.
    """

    def __init__(
        self,
        instance: InstanceArgument,
        scenario: str,
        parameters: Mapping[str, Any],
        *,
        replay: bool = True,
        resample: bool = False,
        accounting: Accounting | None = None,
        rounding: Rounding | None = None,
        max_customers: int | None = None,
    ) -> None:
        self.resample = resample
        self.start = None
        self._replay = replay
        self._accounting = accounting
        self._rounding = rounding
        if isinstance(instance, Resumption):
            self.start = instance.state
            instance = instance.instance

        sources = [scenario] if instance is None else expand_sources(instance)
        if not sources:
            raise InputError("The list of instances is empty. Give at least one.")
        self._sources = sources
        self._parameters = parameters
        self._generators = [_generator(source, parameters, resample) for source in sources]
        self.choices = [self._adapt(generate()) for generate in self._generators]
        self.periods = max(choice.periods for choice in self.choices)
        self.periods_shown = max(map(_periods_shown, self.choices))
        self.customers = max(choice.customers for choice in self.choices)
        if max_customers is not None:
            self.customers = count("max_customers", max_customers, high=MAX_CUSTOMERS)
        for choice in self.choices:
            self._check_size(choice)

    def checked_choice(self, choice: object) -> int:
        """The position of an instance that a user has picked."""
        position = count("The option instance", choice, low=0)
        if position >= len(self.choices):
            raise InputError(
                f"The option instance is {position}, but the environment has {len(self.choices)}. "
                f"Number them from 0 to {len(self.choices) - 1}."
            )
        return position

    def draw_choice(self, stream: np.random.Generator) -> int:
        """The position of the next episode's instance. With only one, nothing is drawn."""
        return int(stream.integers(len(self.choices))) if len(self.choices) > 1 else 0

    def another(self, choice: int, network_seed: int) -> Instance:
        """A new instance like a choice."""
        instance = self._adapt(self._generators[choice](network_seed=network_seed))
        self._check_size(instance)
        return instance

    def recipe(self, choice: int) -> Recipe | None:
        """What draws the fields of many instances like a choice at once, if anything does."""
        source = self._sources[choice]
        arguments = dict(self._parameters)
        if isinstance(source, partial) and not source.args:
            return recipe_of(source.func, source.keywords | arguments)
        if callable(source):
            return recipe_of(source, arguments)
        name, in_spec = parse_spec(source)
        scenario = SCENARIOS[name]
        return recipe_of(scenario, converted_arguments(name, scenario, in_spec | arguments))

    def _adapt(self, instance: Instance) -> Instance:
        if not isinstance(instance, Instance):
            raise InputError(
                "A function given as `instance` must return an Instance, "
                f"not {type(instance).__name__}."
            )
        instance = with_conventions(instance, self._accounting, self._rounding)
        return instance if self._replay else instance.with_fresh_demand()

    def _check_size(self, instance: Instance) -> None:
        if instance.customers > self.customers:
            raise InputError(
                f"{instance.name} has {instance.customers} customers, above max_customers, which "
                f"is {self.customers}. Set max_customers to the most that any instance has."
            )
        if instance.periods > self.periods or _periods_shown(instance) > self.periods_shown:
            raise InputError(
                f"Resampling gave {instance}, with more than the first one's {self.periods} "
                "periods. Let network_seed=0 give the longest horizon."
            )


def _periods_shown(instance: Instance) -> int:
    """An episode's periods, and up to a week more if agents are told that it goes on."""
    return min(instance.network.periods, instance.periods + WEEK)


def _generator(source: Any, parameters: Mapping[str, Any], resample: bool) -> Generate:
    """A function that gives a source's instance, and takes a `network_seed` if it generates it."""
    if callable(source):
        return partial(source, **{"network_seed": 0, **parameters})
    if is_scenario(source):
        known = scenario_parameters(source)
        for name in parameters:
            try:
                require_choice(f"parameter of {source}:", name, known)
            except InputError as error:
                raise UnknownArgumentError(f"{error} {_unexpected([name])}") from None
        return scenario_maker(source, **parameters)

    names = [*parameters, "resample"] if resample else list(parameters)
    if names:
        raise UnknownArgumentError(
            f"A given instance takes no {', '.join(names)}: such arguments describe a generated "
            "network. Leave them out, or change the instance with Instance.replace. "
            + _unexpected(names)
        )
    return partial(load_instance, source)


def _unexpected(names: list[str]) -> str:
    """Python's own words, which TorchRL looks for to learn that it must not pass an argument."""
    return " ".join(f"It got an unexpected keyword argument {name!r}." for name in names)
