"""A step of many lanes in one kernel, with a built-in rationing rule and the `fast` router."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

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
_CACHE_LINE = 16  # integers; counters that lie closer would slow each other's threads
_SMALL_MATRIX = 40  # nodes; of a longer row, routing reads too small a part to send for it all
_NO_ACTIONS = np.empty((0, 0), np.float32)


class Shares(NamedTuple):
    """The threads' shares of the lanes, as one of them sees them.

    Attributes:
        bounds: (threads + 1,) Each share's first lane, and then the number of lanes.
        next_lanes: (threads, padding) Each row begins with its share's first untaken lane.
        own: This thread's share. The calling thread's is 0.
        left_to_caller: This thread takes no more from share 0 once so few lanes are left of it.
    """

    bounds: IntArray
    next_lanes: IntArray
    own: int
    left_to_caller: int


class FastStepper:
    """Runs `step_lanes` on some threads.

    Each thread steps its own share of the lanes, which so stay in its core's cache. It then helps
    with the other shares, so a thread that wakes late or is held up delays no other. Lanes have
    nothing in common that is written, so who takes which changes no result.
    """

    def __init__(self, slots: Slots, lanes: Lanes, rule: int, threads: int) -> None:
        self._slots = slots
        self._lanes = lanes
        self._rule = rule
        self._threads = threads
        self._bounds = np.linspace(0, len(lanes.status), threads + 1).astype(np.int64)
        self._next_lanes = np.zeros((threads, _CACHE_LINE), np.int64)
        self._maps: RoadMaps | None = None  # those for which the next two were made
        self._arguments: list[tuple[Any, ...]] = []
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
        self._next_lanes[:, 0] = self._bounds[:-1]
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
        self._kernel(actions, results, *self._arguments[thread])

    def _prepare(self, results: StepResults) -> None:
        """Make each thread's arguments for the current maps, and compile the kernel for them."""
        slots = self._slots
        assert slots.maps is not None
        episodes = (slots.networks, slots.maps, slots.templates, self._lanes, self._rule)
        last_lanes = _LAST_CUSTOMERS // self._lanes.loads.shape[1]
        self._arguments = []
        for thread in range(self._threads):
            shares = Shares(self._bounds, self._next_lanes, thread, last_lanes if thread else 0)
            self._arguments.append((*episodes, workspace_for(slots.maps), shares))
        self._kernel = specialised(step_lanes, _NO_ACTIONS, results, *self._arguments[0])
        self._maps = slots.maps

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_maps": None, "_kernel": None, "_arguments": []}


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
    shares: Shares,
) -> None:
    """Take blocks of lanes from each share in turn, beginning with one's own, and step them.

    A lane that has ended is left out. If `actions` has no rows, they are in the requested flow.
    """
    threads = len(shares.next_lanes)
    for turn in range(threads):
        share = (shares.own + turn) % threads
        next_lane = shares.next_lanes[share]
        end = shares.bounds[share + 1]
        limit = end - shares.left_to_caller if share == 0 else end
        while next_lane[0] < limit:
            first = fetch_and_add(next_lane, _BLOCK)
            for lane in range(first, min(first + _BLOCK, end)):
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
