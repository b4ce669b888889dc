"""A step of many lanes in one kernel, with a built-in rationing rule and the `fast` router."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..dynamics.lanes import REQUESTED, Lanes, StepResults
from ..dynamics.networks import Networks
from ..dynamics.obligations import add_obligations, shed_requests
from ..dynamics.rationing_rules import ration
from ..dynamics.requests import cut_requests, decode_action
from ..dynamics.settlement import settle
from ..routing.fast import RoadMaps, Workspace, fast_routes, workspace_for
from ..utils import lean_kernel, specialised
from .observation import Templates, observe_lane
from .slots import Slots
from .threads import run_shares


class FastStepper:
    """Runs `step_lanes`, with a share of the lanes on each thread.

    Lanes share nothing that is written, so the number of threads changes no result.
    """

    def __init__(self, slots: Slots, lanes: Lanes, rule: int, threads: int) -> None:
        self._slots = slots
        self._lanes = lanes
        self._rule = rule
        self._threads = threads
        self._maps: RoadMaps | None = None  # those for which the next two were made
        self._shares: list[tuple[int, int, Workspace]] = []
        self._kernel: Callable[..., None] = step_lanes

    def step(self, results: StepResults) -> None:
        """Step every lane that has not ended."""
        slots = self._slots
        assert slots.maps is not None
        common = (slots.networks, slots.maps, slots.templates, self._lanes, self._rule, results)
        if slots.maps is not self._maps:
            bounds = np.linspace(0, len(self._lanes.status), self._threads + 1).astype(int).tolist()
            self._shares = [(*ends, workspace_for(slots.maps)) for ends in pairwise(bounds)]
            self._kernel = specialised(step_lanes, *common, *self._shares[0])
            self._maps = slots.maps
        run_shares(self._kernel, [common + share for share in self._shares])

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_maps": None, "_kernel": None}


@lean_kernel
def step_lanes(
    networks: Networks,
    maps: RoadMaps,
    templates: Templates,
    lanes: Lanes,
    rule: int,
    results: StepResults,
    first: int,
    last: int,
    work: Workspace,
) -> None:
    """Step those of the lanes from `first` to before `last` that have not ended.

    Their actions come in the requested flow of `results`.
    """
    for lane in range(first, last):
        status = lanes.status[lane]
        if status.period == status.end:
            continue
        requests = results.flows[REQUESTED, lane]
        capacity = networks.customers[status.slot]["capacity"]
        decode_action(requests, capacity, networks.settings[status.slot].divisible)
        available = cut_requests(networks, lanes, lane, requests)
        ration(networks, lanes, lane, rule, available)
        add_obligations(networks, lanes, lane)

        customers = networks.settings[status.slot].customers
        loads = lanes.loads[lane, :customers]
        priorities = lanes.priorities[lane, :customers]
        sequence = lanes.sequence[lane]
        needs_routes = True
        while needs_routes:
            status.entries = fast_routes(maps, status.slot, loads, priorities, work, sequence)
            needs_routes = shed_requests(networks, lanes, lane)

        settle(networks, lanes, lane, results)
        observe_lane(networks, templates, lanes, lane, results.observations[lane])
