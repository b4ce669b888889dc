"""A step of many lanes in one kernel, with a built-in rationing rule and the `fast` router."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np

from ..dynamics.lanes import REQUESTED, Lanes, StepResults
from ..dynamics.networks import Networks
from ..dynamics.obligations import add_obligations, shed_requests
from ..dynamics.rationing_rules import ration
from ..dynamics.requests import cut_requests, decode_action
from ..dynamics.settlement import settle
from ..network import Network
from ..routing.fast import (
    RoadMaps,
    Workspace,
    fast_routes,
    road_maps,
    set_road_map,
    with_room_for,
    workspace,
    workspace_for,
)
from ..utils import lean_kernel, specialised
from .observation import Templates, observe_lane

_LEAST_SHARE = 2_000  # customers × lanes; for less, waking a thread costs more than it saves


class FastStepper:
    """Runs `step_lanes`, with a share of the lanes on each thread.

    Lanes share nothing that is written, so the number of threads changes no result.
    """

    def __init__(self, slots: int, lanes: int, customers: int, threads: int) -> None:
        threads = max(min(threads, lanes, lanes * customers // _LEAST_SHARE), 1)
        bounds = np.linspace(0, lanes, threads + 1).astype(int).tolist()
        shares = [(first, last, workspace(customers)) for first, last in pairwise(bounds)]
        self._own_share = shares[0]
        self._other_shares = shares[1:]
        self._maps = road_maps(slots, customers)
        self._kernel: Callable[..., None] | None = None

    def store(self, slot: int, network: Network) -> None:
        """Prepare the router for the network of a slot."""
        maps = with_room_for(self._maps, network)
        if maps is not self._maps:
            self._maps = maps
            self._kernel = None
            shares = [self._own_share, *self._other_shares]
            shares = [(first, last, workspace_for(maps)) for first, last, _ in shares]
            self._own_share, *self._other_shares = shares
        set_road_map(maps, slot, network)

    def step(
        self,
        networks: Networks,
        templates: Templates,
        lanes: Lanes,
        rule: int,
        results: StepResults,
    ) -> None:
        """Step every lane that has not ended."""
        common = (networks, self._maps, templates, lanes, rule, results)
        if self._kernel is None:
            self._kernel = specialised(step_lanes, *common, *self._own_share)
        jobs = [
            _pool(os.getpid(), len(self._other_shares)).submit(self._kernel, *common, *share)
            for share in self._other_shares
        ]
        try:
            self._kernel(*common, *self._own_share)
        finally:
            for job in jobs:
                job.result()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_kernel": None}


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Plain threads, a pool to a process. numba's do not survive a fork, and fight torch's."""
    return ThreadPoolExecutor(threads, thread_name_prefix="irp_env")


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
