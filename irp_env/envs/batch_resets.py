"""Resets of many lanes at once, on the lanes' threads, with the episodes of `SeparateResets`.

The demand models and the scenarios' recipes are the very same functions. Here they are given a
`GeneratorBatch`, so that each of their steps is one call of a kernel or of NumPy for all the lanes.

1. `BatchResets.restart` draws each lane's choice of instance, and any `network_seed`.
2. `_restart_share` parts a thread's lanes into batches that are alike.
3. `_generate_networks` fills the slots of a batch, if each episode has a new network.
4. `_draw_demand` writes the episodes' demand.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ..demand import DemandModel
from ..demand.stacks import STACKABLE, source_of, stack_of, stacking_key, take_from
from ..dynamics.feasibility import check_router
from ..dynamics.lanes import RECENT, Lanes
from ..instance import Instance
from ..network_batch import NetworkBatch
from ..routing import FastRouter
from ..routing.road_maps import RoadMaps, road_maps, set_road_map
from ..scenarios.recipes import Recipe
from ..utils import IntArray
from ..utils.generator_batch import GeneratorBatch
from ..utils.pcg64 import STATE
from .futures import ContinuedDemand
from .layouts import Observation
from .resets import Resets
from .seeding import DEMAND_SPAWN_KEY, DemandStreams
from .slots import Slots
from .supply import NETWORK_SEEDS, InstanceSupply
from .threads import run_jobs, useful_threads

FEWEST_LANES = 16
"""With fewer lanes, batches would not repay the time that their kernels take to compile."""

_NUMBERS_IN_A_BATCH = 2**19  # of its largest array, which bounds the memory of a reset
_LARGEST_KEPT_BLOCK = 31 * 2**20  # bytes


def can_batch(supply: InstanceSupply, lanes: int) -> bool:
    """Whether `BatchResets` can serve a supply, and pays."""
    if lanes < FEWEST_LANES:
        return False
    if supply.resample:
        return all(
            supply.recipe(position) is not None and choice.direct_access.all()
            for position, choice in enumerate(supply.choices)
        )
    return all(_is_built_in(choice.demand) for choice in supply.choices)


def _is_built_in(model: DemandModel) -> bool:
    source = source_of(model)
    if type(source) is ContinuedDemand:
        return _is_built_in(source.model)
    return type(source) in STACKABLE


class BatchStreams(DemandStreams):
    """Streams whose states are records in one array."""

    def __init__(self, lanes: int) -> None:
        super().__init__(lanes)
        self._states = np.zeros(lanes, STATE)

    def draw(self, lanes: IntArray, function: Callable[..., Any], *arguments: Any) -> Any:
        """The result of a function whose first argument is the generators of some lanes."""
        generators = GeneratorBatch(self._states[lanes])
        drawn = function(generators, *arguments)
        self._states[lanes] = generators.states
        return drawn

    def _start(self, lanes: list[int], seeds: list[int]) -> None:
        self._states[lanes] = GeneratorBatch.seeded(seeds, DEMAND_SPAWN_KEY).states


class _Family(NamedTuple):
    """Choices of instance whose lanes can be reset in one batch.

    Attributes:
        first: The first of them. All have its size and horizon.
        members: Their positions among the supply's choices, in order.
        demand: The stack of their models, or the model of an only member.
        recipe: With resampling, that of the only member.
        road_map: With resampling, maps whose one slot holds the only member.
    """

    first: Instance
    members: IntArray
    demand: DemandModel
    recipe: Recipe | None = None
    road_map: RoadMaps | None = None


class BatchResets(Resets):
    """Resets for the compiled step, if `can_batch`. A new `Instance` is built only on request."""

    streams: BatchStreams

    def __init__(self, supply: InstanceSupply, slots: Slots, lanes: Lanes, threads: int) -> None:
        super().__init__(supply, slots, lanes)
        _keep_freed_memory()
        count = len(lanes.status)
        self.streams = BatchStreams(count)
        self._threads = threads
        self._choices = np.zeros(count, np.int64)
        self._network_seeds = np.zeros(count, np.int64)
        self._instances: list[Instance | None] = [supply.choices[0]] * count

        self._families = _resampled_families(supply) if supply.resample else _families(supply)
        self._family_of_choice = np.empty(len(supply.choices), np.int64)
        for index, family in enumerate(self._families):
            self._family_of_choice[family.members] = index

    def restart(
        self, lanes: IntArray, observations: Observation, choices: Sequence[int] | None
    ) -> None:
        """Begin new episodes in some lanes, and write their rows of `observations`."""
        supply = self._supply
        if not len(lanes):
            return
        if choices is not None:
            self._choices[lanes] = np.take(choices, lanes)
        elif len(supply.choices) > 1:
            self._choices[lanes] = self._draw_below(lanes, len(supply.choices))

        if supply.resample:
            self._network_seeds[lanes] = self._draw_below(lanes, NETWORK_SEEDS)
            self._lanes.status["slot"][lanes] = lanes
            for lane in lanes.tolist():
                self._instances[lane] = None
        elif len(supply.choices) > 1:
            self._lanes.status["slot"][lanes] = self._choices[lanes]
            for choice in np.unique(self._choices[lanes]).tolist():
                self._store_choice(choice)

        threads = useful_threads(self._threads, len(lanes), supply.customers)
        shares = np.array_split(lanes, threads)
        run_jobs([partial(self._restart_share, share, observations) for share in shares])

    def instance(self, lane: int) -> Instance:
        """The instance of a lane's episode."""
        choice = int(self._choices[lane])
        if not self._supply.resample:
            return self._supply.choices[choice]
        instance = self._instances[lane]
        if instance is None:
            instance = self._supply.another(choice, int(self._network_seeds[lane]))
            self._instances[lane] = instance
        return instance

    def _draw_below(self, lanes: IntArray, limit: int) -> IntArray:
        return cast(IntArray, self.streams.draw(lanes, GeneratorBatch.integers, limit))

    def _restart_share(self, lanes: IntArray, observations: Observation) -> None:
        for family, batch in self._batches(lanes):
            demand = family.demand
            if self._supply.resample:
                demand = self._generate_networks(family, batch)
            elif len(family.members) > 1:
                demand = take_from(demand, family.members.searchsorted(self._choices[batch]))
            self._draw_demand(batch, demand, family.first)
            self._open_episodes(batch, observations)

    def _batches(self, lanes: IntArray) -> Iterator[tuple[_Family, IntArray]]:
        """The lanes by family, and in parts if they are very many."""
        indices = self._family_of_choice[self._choices[lanes]]
        for index in set(indices.tolist()):
            family = self._families[index]
            own = lanes[indices == index]
            rows = family.first.periods
            if self._supply.resample:
                rows = max(rows, len(family.first.history), family.first.customers)
            size = max(_NUMBERS_IN_A_BATCH // (rows * family.first.customers), 1)
            for start in range(0, len(own), size):
                yield family, own[start : start + size]

    def _generate_networks(self, family: _Family, lanes: IntArray) -> DemandModel:
        """Put a new network in each lane's slot, and return the stack of their demand models."""
        assert family.recipe is not None
        assert family.road_map is not None
        prototype = family.first
        drawn = family.recipe(GeneratorBatch.seeded(self._network_seeds[lanes].tolist()))
        demand: DemandModel = drawn.pop("demand", family.demand)
        batch = NetworkBatch(prototype, drawn)
        stated = None if prototype.distribution is None else demand
        self._slots.store_batch(lanes, batch, stated, prototype.demand_known, family.road_map)

        for lane in lanes[batch.is_doubtful].tolist():
            instance = self.instance(lane)
            check_router(FastRouter(), instance.network)
            self._slots.store(lane, instance)
        return demand

    def _draw_demand(self, lanes: IntArray, model: DemandModel, like: Instance) -> None:
        demand = self.streams.draw(lanes, model.sample, like.periods)
        self._lanes.demand[lanes, RECENT : RECENT + like.periods, : like.customers] = demand


def _keep_freed_memory() -> None:
    """Spare steps and resets the page faults of memory that is new from the system.

    glibc keeps up to twice the largest block that has been freed, if that is within 32 MiB. This
    block is never touched, so it costs nothing, under any allocator.
    """
    np.empty(_LARGEST_KEPT_BLOCK, np.uint8)


def _families(supply: InstanceSupply) -> list[_Family]:
    """The choices, grouped by their horizon and by the kind and the size of their demand model."""
    choices = supply.choices
    if len(choices) == 1:
        return [_Family(choices[0], np.array([0]), choices[0].demand)]
    models = [source_of(choice.demand) for choice in choices]
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for position, choice in enumerate(choices):
        groups[choice.periods, stacking_key(models[position])].append(position)
    return [
        _Family(choices[group[0]], np.array(group), stack_of([models[each] for each in group]))
        for group in groups.values()
    ]


def _resampled_families(supply: InstanceSupply) -> list[_Family]:
    """A family for each choice."""
    families = []
    for position, choice in enumerate(supply.choices):
        road_map = road_maps(1, supply.customers)
        set_road_map(road_map, 0, choice.network)
        recipe = supply.recipe(position)
        families.append(_Family(choice, np.array([position]), choice.demand, recipe, road_map))
    return families
