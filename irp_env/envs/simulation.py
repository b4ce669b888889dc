"""The running episodes behind the single and the vector environment."""

from collections.abc import Sequence

import numpy as np

from ..costs import Cost, Outcome
from ..decision import Decision, Routes
from ..dynamics import layout
from ..dynamics.cuts import ration
from ..dynamics.feasibility import check_plan, check_router, checked_routes
from ..dynamics.layout import RECENT, REQUESTED, Lanes, Networks, Results
from ..dynamics.loading import accept, add_obligations, decode_action, make_way
from ..dynamics.settlement import restart, settle
from ..errors import InputError
from ..instance import Instance
from ..rationing import RATIONING_RULES, RationingRule, apply_rule, check_rationing
from ..routing import Router, make_router
from ..state import State
from ..utils import TOLERANCE, FloatArray, IntArray, count, lean_kernel, round_half_up
from .observation import Observation, observation_size, observe_lane, template
from .supply import InstanceSupply, demand_stream

MAX_LANES = 65_536
MAX_BYTES = 8e9


class Simulation:
    """A step changes no lane before it has been routed, so an action or plan that is refused leaves no trace."""

    def __init__(
        self,
        supply: InstanceSupply,
        lanes: int,
        router: str | Router,
        rationing: str | RationingRule,
        threads: int = 1,
    ) -> None:
        self.customers, self.periods = supply.first.customers, supply.first.periods
        self._features = observation_size(self.customers)
        lanes = count("num_envs", lanes, high=MAX_LANES)
        slots = lanes if supply.resample else 1
        self._check_size(lanes, slots)
        check_rationing(rationing)
        self._supply, self._router, self._rationing = supply, make_router(router), rationing
        self._networks = layout.empty_networks(slots, self.customers, self.periods)
        self._distances = np.zeros((slots, self.customers + 1, self.customers + 1))
        self._templates = np.zeros((slots, self._features), np.float32)
        self._lanes = layout.empty_lanes(lanes, self.customers, self.periods)
        self._lanes.status["slot"] = np.arange(lanes) % slots
        self._streams: list[np.random.Generator | None] = [None] * lanes
        self._stepper = None
        if router == "fast" and isinstance(rationing, str):
            from .fast_step import FastStepper

            self._stepper = FastStepper(slots, lanes, self.customers, threads)
        self.instances = [supply.first] * lanes
        self._store(0, supply.first)

    def started(self, lane: int) -> bool:
        return self._streams[lane] is not None

    def ended(self) -> np.ndarray:
        return self._lanes.status["period"] == self.periods

    def seed(self, lane: int, seed: int | None) -> None:
        """Start the lane's demand stream from `seed`. With none, a stream that is running carries on."""
        if seed is not None or not self.started(lane):
            self._streams[lane] = demand_stream(
                seed if seed is None else count("seed", seed, low=0)
            )

    def restart(self, lanes: Sequence[int], observations: Observation) -> None:
        """Begin new episodes in some seeded lanes, and write their rows of `observations`."""
        for lane in lanes:
            stream = self._streams[lane]
            assert stream is not None
            if self._supply.resample:
                self._store(lane, self._supply.another(stream))
            self._lanes.demand[lane, RECENT:] = self.instances[lane].draw_demand(stream)
        _restart_lanes(
            self._networks, self._templates, self._lanes, np.array(lanes, np.int64), observations
        )

    def observe(self, observations: Observation) -> None:
        for lane, observation in enumerate(observations):
            observe_lane(self._networks, self._templates, self._lanes, lane, observation)

    def step(self, actions: FloatArray) -> Results:
        """Step every lane that has not ended, with its row of checked `actions`."""
        results = layout.empty_results(len(self.instances), self.customers, self._features)
        results.flows[REQUESTED] = actions
        if self._stepper is not None:
            rule = RATIONING_RULES.index(self._rationing)
            self._stepper.step(self._networks, self._templates, self._lanes, rule, results)
            return results
        running = np.flatnonzero(~self.ended()).tolist()
        for lane in running:
            network, requests = self.instances[lane].network, results.flows[REQUESTED, lane]
            decode_action(requests, network.capacity, network.divisible)
            self._dispatch(lane, requests, self._rationing)
        for lane in running:
            self._finish(lane, results)
        return results

    def decide(self, decision: Decision) -> Results:
        """Step a simulation of one lane with a decision."""
        network, quantities = self.instances[0].network, decision.quantities
        if quantities.shape != (self.customers,):
            raise InputError(
                f"The decision has shape {quantities.shape}. Give {self.customers} quantities in a row."
            )
        results = layout.empty_results(1, self.customers, self._features)
        requests = results.flows[REQUESTED, 0]
        requests[:] = (
            quantities * (quantities > TOLERANCE)
            if network.divisible
            else round_half_up(quantities)
        )
        if decision.routes is None:
            rule = self._rationing if decision.rationing is None else decision.rationing
            check_rationing(rule)
            self._dispatch(0, requests, rule)
        else:
            accept(self._networks, self._lanes, 0, requests)
            self._lanes.loads[0] = requests + self._lanes.sites[0]["passing"]
            check_plan(self.state(0), quantities, self._lanes.loads[0], decision.routes)
            self._store_routes(0, decision.routes)
        self._finish(0, results)
        return results

    def state(self, lane: int) -> State:
        instance, status, sites = (
            self.instances[lane],
            self._lanes.status[lane],
            self._lanes.sites[lane],
        )
        demand = self._lanes.demand[lane, RECENT:]
        return State(
            network=instance.network,
            period=int(status["period"]),
            stock=sites["stock"].copy(),
            depot_stock=float(status["depot_stock"]),
            seen=demand[: status["period"]].copy(),
            visited=sites["visited"].copy(),
            distribution=instance.distribution,
            schedule=demand.copy() if instance.demand_known else None,
        )

    def outcome(self, lane: int, results: Results) -> Outcome:
        """The lane's last period, given the results of the last step."""
        sequence = self._lanes.sequence[lane, : self._lanes.status[lane]["entries"]]
        routes = np.split(sequence, np.flatnonzero(sequence == 0) + 1)[:-1]
        return Outcome(
            **dict(zip(layout.FLOWS, results.flows[:, lane].copy(), strict=True)),
            stock=self._lanes.sites[lane]["stock"].copy(),
            routes=tuple(tuple(route[:-1].tolist()) for route in routes),
            cost=Cost(*results.costs[:, lane].tolist()),
        )

    def true_demand(self, lane: int) -> FloatArray:
        return self._lanes.demand[lane, RECENT:].copy()

    def _check_size(self, lanes: int, slots: int) -> None:
        per_lane = self.customers * (8 * self.periods + 600)
        per_slot = self.customers * (24 * self.customers + 16 * self.periods + 1000)
        if (size := lanes * per_lane + slots * per_slot) > MAX_BYTES:
            raise InputError(
                f"{lanes:,} lanes of {self.customers:,} customers and {self.periods:,} periods need about "
                f"{size / 1e9:,.0f} GB, above the limit of {MAX_BYTES / 1e9:.0f} GB. Use fewer of one of them."
            )

    def _store(self, slot: int, instance: Instance) -> None:
        network = instance.network
        check_router(self._router, network)
        layout.store_network(
            self._networks, slot, network, instance.distribution, instance.demand_known
        )
        layout.store_history(
            self._lanes.demand[slot] if self._supply.resample else self._lanes.demand, network
        )
        self._distances[slot] = network.distances
        self._templates[slot] = template(network, instance.demand_known)
        if self._stepper is not None:
            self._stepper.store(slot, network)
        self.instances[slot] = instance

    def _dispatch(self, lane: int, requests: FloatArray, rule: str | RationingRule) -> None:
        """Load and route a lane, calling Python routers and rules between the compiled stages."""
        networks, lanes, network = self._networks, self._lanes, self.instances[lane].network
        available = accept(networks, lanes, lane, requests)
        if isinstance(rule, str):
            ration(networks, lanes, lane, RATIONING_RULES.index(rule), available)
        else:
            lanes.loads[lane], lanes.priorities[lane] = apply_rule(
                rule, network, lanes.loads[lane], available
            )
        add_obligations(networks, lanes, lane)
        while True:
            self._store_routes(
                lane,
                checked_routes(self._router, network, lanes.loads[lane], lanes.priorities[lane]),
            )
            if not make_way(networks, lanes, lane):
                return

    def _store_routes(self, lane: int, routes: Routes) -> None:
        sequence = [stop for route in routes for stop in (*route, 0)]
        self._lanes.sequence[lane, : len(sequence)] = sequence
        self._lanes.status[lane]["entries"] = len(sequence)

    def _finish(self, lane: int, results: Results) -> None:
        settle(self._networks, self._distances, self._lanes, lane, results)
        observe_lane(self._networks, self._templates, self._lanes, lane, results.observations[lane])


@lean_kernel
def _restart_lanes(
    networks: Networks, templates: Observation, lanes: Lanes, which: IntArray, out: Observation
) -> None:
    for lane in which:
        restart(networks, lanes, lane)
        observe_lane(networks, templates, lanes, lane, out[lane])
