"""A whole step of many lanes in compiled code, with a built-in rationing rule and the `fast` router."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np

from ..dynamics.cuts import ration
from ..dynamics.layout import REQUESTED, Lanes, Networks, Results
from ..dynamics.loading import accept, add_obligations, decode_action, make_way
from ..dynamics.settlement import settle
from ..network import Network
from ..routing.fast import RoadMaps, Workspace, fast_routes, road_maps, set_road_map, workspace
from ..utils import lean_kernel, specialised
from .observation import Observation, observe_lane

_LEAST_SHARE = 2_000  # customers × lanes; for less, waking a thread costs more than it saves


class FastStepper:
    """Splits the lanes between threads. Lanes share nothing that is written, so the split changes no result."""

    def __init__(self, slots: int, lanes: int, customers: int, threads: int) -> None:
        shares = max(min(threads, lanes, lanes * customers // _LEAST_SHARE), 1)
        self._maps = road_maps(slots, customers)
        bounds = np.linspace(0, lanes, shares + 1).astype(int).tolist()
        self._own, *self._others = (
            (first, last, workspace(customers)) for first, last in pairwise(bounds)
        )
        self._kernel: Callable[..., None] | None = None

    def store(self, slot: int, network: Network) -> None:
        set_road_map(self._maps, slot, network)

    def step(
        self, networks: Networks, templates: Observation, lanes: Lanes, rule: int, results: Results
    ) -> None:
        common = networks, self._maps, templates, lanes, rule, results
        if self._kernel is None:
            self._kernel = specialised(step_lanes, *common, *self._own)
        jobs = [
            _pool(os.getpid(), len(self._others)).submit(self._kernel, *common, *share)
            for share in self._others
        ]
        try:
            self._kernel(*common, *self._own)
        finally:
            for job in jobs:
                job.result()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_kernel": None}


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Plain threads, one pool to a process: numba's own do not survive a fork, and they fight torch's for the cores."""
    return ThreadPoolExecutor(threads, thread_name_prefix="irp_env")


@lean_kernel
def step_lanes(
    networks: Networks,
    maps: RoadMaps,
    templates: Observation,
    lanes: Lanes,
    rule: int,
    results: Results,
    first: int,
    last: int,
    work: Workspace,
) -> None:
    """Step the lanes from `first` to before `last` that have not ended. Their actions come in the requested flow."""
    for lane in range(first, last):
        status, requests = lanes.status[lane], results.flows[REQUESTED, lane]
        if status.period == networks.days.shape[1]:
            continue
        decode_action(
            requests,
            networks.customers[status.slot]["capacity"],
            networks.terms[status.slot].divisible,
        )
        ration(networks, lanes, lane, rule, accept(networks, lanes, lane, requests))
        add_obligations(networks, lanes, lane)
        while True:
            loads, priorities, sequence = (
                lanes.loads[lane],
                lanes.priorities[lane],
                lanes.sequence[lane],
            )
            status.entries = fast_routes(maps, status.slot, loads, priorities, work, sequence)
            if not make_way(networks, lanes, lane):
                break
        settle(networks, maps.distances, lanes, lane, results)
        observe_lane(networks, templates, lanes, lane, results.observations[lane])
