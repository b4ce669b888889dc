"""A step of many lanes in one kernel, with a built-in rationing rule and the `fast` router."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dynamics.lanes import RECENT, REQUESTED, Lanes, StepResults
from ..dynamics.networks import Networks
from ..dynamics.obligations import add_obligations, shed_requests
from ..dynamics.rationing_rules import ration
from ..dynamics.requests import cut_requests, decode_action
from ..dynamics.settlement import settle
from ..routing.fast import RoadMaps, Workspace, fast_routes, workspace_for
from ..utils import IntArray, inlined, lean_kernel, no_negative_indices, specialised
from ..utils.processor import fetch_and_add, prefetch
from .observation import Templates, observe_lane
from .slots import Slots
from .threads import Job, run_jobs

_BLOCK = 16  # lanes that a thread takes at a time
# The last lanes are left to the calling thread. Were it to finish first, it would fall asleep, and
# waking it takes as long as stepping so many customers.
_LAST_CUSTOMERS = 600
_SMALL_MATRIX = 40  # nodes; of a longer row, routing reads too small a part to send for it all
_NO_ACTIONS = np.empty((0, 0), np.float32)


class FastStepper:
    """Runs `step_lanes` on some threads.

    Each thread takes the next block of lanes until none is left, so one that wakes late or is held
    up delays no other. Lanes share nothing that is written, so who takes which changes no result.
    """

    def __init__(self, slots: Slots, lanes: Lanes, rule: int, threads: int) -> None:
        self._slots = slots
        self._lanes = lanes
        self._rule = rule
        self._threads = threads
        self._next_lane = np.zeros(1, np.int64)
        self._maps: RoadMaps | None = None  # those for which the next two were made
        self._shares: list[tuple[Any, ...]] = []
        self._kernel: Callable[..., None] = step_lanes

    def step(
        self, actions: NDArray[np.floating], results: StepResults, meanwhile: Job | None
    ) -> None:
        """Step every lane that has not ended, with its row of the (lanes, customers) `actions`.

        `meanwhile` is Python that needs none of the results' values. The last thread runs it first.
        """
        # The threads read the usual kind of array themselves. Any other is converted here.
        if actions.dtype != np.float32 or actions.ndim != 2 or not actions.flags.carray:
            results.flows[REQUESTED] = actions
            actions = _NO_ACTIONS
        if self._slots.maps is not self._maps:
            self._prepare(results)
        self._next_lane[0] = 0
        if self._threads == 1:
            self._take_part(actions, results, 0, meanwhile)
            return
        last = self._threads - 1
        jobs = [partial(self._take_part, actions, results, thread, None) for thread in range(last)]
        run_jobs([*jobs, partial(self._take_part, actions, results, last, meanwhile)])

    def _take_part(
        self, actions: NDArray[np.floating], results: StepResults, thread: int, first: Job | None
    ) -> None:
        if first is not None:
            first()
        self._kernel(actions, results, *self._shares[thread])

    def _prepare(self, results: StepResults) -> None:
        """Make each thread's arguments for the current maps, and compile the kernel for them."""
        slots = self._slots
        assert slots.maps is not None
        episodes = (slots.networks, slots.maps, slots.templates, self._lanes, self._rule)
        lanes, customers = self._lanes.loads.shape
        limits = [lanes] + [lanes - _LAST_CUSTOMERS // customers] * (self._threads - 1)
        self._shares = [
            (*episodes, workspace_for(slots.maps), self._next_lane, limit) for limit in limits
        ]
        self._kernel = specialised(step_lanes, _NO_ACTIONS, results, *self._shares[0])
        self._maps = slots.maps

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_maps": None, "_kernel": None, "_shares": []}


@lean_kernel
@no_negative_indices
def step_lanes(
    actions: NDArray[np.float32],
    results: StepResults,
    networks: Networks,
    maps: RoadMaps,
    templates: Templates,
    lanes: Lanes,
    rule: int,
    work: Workspace,
    next_lane: IntArray,
    limit: int,
) -> None:
    """Take blocks of lanes from `next_lane[0]` on, until one reaches `limit`, and step them.

    A lane that has ended is left out. If `actions` has no rows, they are in the requested flow.
    """
    end = 0
    while end < limit:
        first = fetch_and_add(next_lane, _BLOCK)
        end = first + _BLOCK
        for lane in range(first, min(end, len(lanes.status))):
            if lanes.status[lane].period < lanes.status[lane].end:
                for index in range(actions.shape[1]):
                    results.flows[REQUESTED, lane, index] = actions[lane, index]
                _step_lane(networks, maps, templates, lanes, rule, results, lane, work)


@inlined
@no_negative_indices
def _step_lane(
    networks: Networks,
    maps: RoadMaps,
    templates: Templates,
    lanes: Lanes,
    rule: int,
    results: StepResults,
    lane: int,
    work: Workspace,
) -> None:
    """Run the stages of a period in one lane."""
    status = lanes.status[lane]
    settings = networks.settings[status.slot]
    _prefetch_lane(networks, templates, lanes, lane)
    requests = results.flows[REQUESTED, lane]
    decode_action(requests, networks.capacities[status.slot], settings.divisible)
    available = cut_requests(networks, lanes, lane, requests)
    if len(networks.settings) > 1:  # an only network stays in the cache
        _prefetch_roads(networks, lanes, lane)
    ration(networks, lanes, lane, rule, available)
    add_obligations(networks, lanes, lane)

    prefetch(results.observations[lane])
    loads = lanes.loads[lane, : settings.customers]
    priorities = lanes.priorities[lane, : settings.customers]
    sequence = lanes.sequence[lane]
    needs_routes = True
    while needs_routes:
        status.entries = fast_routes(maps, status.slot, loads, priorities, work, sequence)
        needs_routes = shed_requests(networks, lanes, lane)

    settle(networks, lanes, lane, results)
    observe_lane(networks, templates, lanes, lane, results.observations[lane])


@inlined
@no_negative_indices
def _prefetch_lane(networks: Networks, templates: Templates, lanes: Lanes, lane: int) -> None:
    """Send for what a lane's later stages read, and for what the next lane reads first.

    A thousand lanes do not fit the cache, and waiting for each line would take a fifth of a step.
    """
    status = lanes.status[lane]
    following = min(lane + 1, len(lanes.status) - 1)
    prefetch(lanes.demand[lane, RECENT + status.period])
    prefetch(lanes.scaled_demand[lane, status.period + 1 : status.period + RECENT + 1])
    prefetch(lanes.customers[following])
    if lanes.status[following].slot != status.slot:
        prefetch(networks.customers[lanes.status[following].slot])
        prefetch(templates.observations[status.slot])


@inlined
@no_negative_indices
def _prefetch_roads(networks: Networks, lanes: Lanes, lane: int) -> None:
    """Send for the distances from the depot and from each customer who has a load."""
    distances = networks.distances[lanes.status[lane].slot]
    if len(distances) <= _SMALL_MATRIX:
        prefetch(distances[0])
        for index, load in enumerate(lanes.loads[lane]):
            prefetch(distances[(index + 1) * (load > 0)])  # a branch could not be predicted
