"""The running episodes behind the single and the vector environment."""

from collections.abc import Sequence

import numpy as np

from ..costs import Cost, Outcome
from ..decision import Decision, Routes, Vehicles
from ..dynamics.feasibility import check_plan, check_router, checked_routes
from ..dynamics.lanes import (
    FLOWS,
    RECENT,
    REQUESTED,
    Lanes,
    StepResults,
    empty_lanes,
    empty_results,
    restart,
    store_history,
)
from ..dynamics.networks import Networks, empty_networks, store_network
from ..dynamics.obligations import add_obligations, shed_requests
from ..dynamics.rationing_rules import ration
from ..dynamics.requests import cut_requests, decode_action
from ..dynamics.settlement import settle
from ..errors import InputError
from ..instance import Instance
from ..rationing import RATIONING_RULES, RationingRule, apply_rule, check_rationing
from ..routing import FastRouter, Router, make_router
from ..routing.sequences import decode_routes, encode_routes
from ..routing.timetable import timetable
from ..state import State
from ..utils import TOLERANCE, BoolArray, FloatArray, IntArray, count, lean_kernel, round_half_up
from .fast_step import FastStepper
from .observation import Observation, observation_size, observe_lane, template
from .seeding import DemandStreams
from .supply import InstanceSupply

MAX_LANES = 65_536
MAX_BYTES = 8e9


class Simulation:
    """Lanes of episodes, and the stages of `irp_env.dynamics` run on them.

    With the `fast` router and a built-in rationing rule, one kernel chains the stages. Otherwise
    Python calls them, with the router or the user's rule in between. No lane changes before all
    have been routed, so an action or a plan that is refused leaves no trace.

    Attributes:
        customers: The number of customers in every lane.
        periods: The horizon of every lane.
        features: The length of an observation.
        instances: Each lane's instance.
        streams: Each lane's source of demand, which must be seeded before it is restarted.
    """

    def __init__(
        self,
        supply: InstanceSupply,
        lanes: int,
        router: str | Router,
        rationing: str | RationingRule,
        layout: str = "flat",
        threads: int = 1,
        time_limit: int | None = None,
    ) -> None:
        self.customers = supply.first.customers
        self.periods = supply.first.periods
        lanes = count("num_envs", lanes, high=MAX_LANES)
        slots = lanes if supply.resample else 1
        self._check_memory(lanes, slots)
        check_rationing(rationing)
        self._supply = supply
        self._router = make_router(router)
        self._rationing = rationing

        nodes = self.customers + 1
        self.features = observation_size(self.customers, layout)
        self._layout = layout
        self._networks = empty_networks(slots, self.customers, self.periods)
        self._distances = np.zeros((slots, nodes, nodes))
        self._templates = np.zeros((slots, self.features), np.float32)
        self._lanes = empty_lanes(lanes, self.customers, self.periods)
        self._lanes.status["slot"] = np.arange(lanes) % slots
        self._lanes.status["end"] = min(time_limit or self.periods, self.periods)

        self._stepper = None
        # A subclass may route in its own way, so it is called from Python.
        if type(self._router) is FastRouter and isinstance(rationing, str):
            self._stepper = FastStepper(slots, lanes, self.customers, threads)
        self.streams = DemandStreams(lanes)
        self.instances = [supply.first] * lanes
        self._store_instance(0, supply.first)

    def periods_done(self) -> IntArray:
        """(lanes,) The periods that each lane has finished. This is a view, which steps change."""
        return self._lanes.status["period"]

    def ended(self) -> BoolArray:
        """(lanes,) Which lanes have reached the horizon or the time limit."""
        return self._lanes.status["period"] == self._lanes.status["end"]

    def restart(self, lanes: Sequence[int], observations: Observation) -> None:
        """Begin new episodes in some lanes, and write their rows of `observations`."""
        for lane in lanes:
            stream = self.streams[lane]
            if self._supply.resample:
                self._store_instance(lane, self._supply.another(stream))
            self._lanes.demand[lane, RECENT:] = self.instances[lane].draw_demand(stream)
        chosen = np.array(lanes, np.int64)
        _restart_lanes(self._networks, self._templates, self._lanes, chosen, observations)

    def observe(self, observations: Observation) -> None:
        """Write every lane's row of `observations`."""
        for lane, observation in enumerate(observations):
            observe_lane(self._networks, self._templates, self._lanes, lane, observation)

    def step(self, actions: FloatArray) -> StepResults:
        """Step every lane that has not ended, with its row of checked `actions`."""
        results = empty_results(len(self.instances), self.customers, self.features)
        results.flows[REQUESTED] = actions
        if self._stepper is not None:
            rule = RATIONING_RULES.index(self._rationing)
            self._stepper.step(self._networks, self._templates, self._lanes, rule, results)
            return results

        running = np.flatnonzero(~self.ended()).tolist()
        for lane in running:
            network = self.instances[lane].network
            requests = results.flows[REQUESTED, lane]
            decode_action(requests, network.capacity, network.divisible)
            self._load_and_route(lane, requests, self._rationing)
        for lane in running:
            self._finish_period(lane, results)
        return results

    def decide(self, decision: Decision) -> StepResults:
        """Step a simulation of one lane with a decision."""
        quantities = decision.quantities
        if quantities.shape != (self.customers,):
            raise InputError(
                f"The decision has shape {quantities.shape}. "
                f"Give {self.customers} quantities in a row."
            )
        results = empty_results(1, self.customers, self.features)
        requests = results.flows[REQUESTED, 0]
        if self.instances[0].divisible:
            requests[:] = np.where(quantities > TOLERANCE, quantities, 0.0)
        else:
            requests[:] = round_half_up(quantities)

        if decision.routes is None:
            rule = self._rationing if decision.rationing is None else decision.rationing
            check_rationing(rule)
            self._load_and_route(0, requests, rule)
        else:
            # A finished plan is never cut: this only finds the obligations that it must carry.
            cut_requests(self._networks, self._lanes, 0, requests)
            self._lanes.loads[0] = requests + self._lanes.customers[0]["passing"]
            loads = self._lanes.loads[0]
            check_plan(self.state(0), quantities, loads, decision.routes, decision.vehicles)
            self._store_routes(0, decision.routes, decision.vehicles)
        self._finish_period(0, results)
        return results

    def state(self, lane: int) -> State:
        """What an agent may know now in a lane."""
        instance = self.instances[lane]
        status = self._lanes.status[lane]
        customers = self._lanes.customers[lane]
        demand = self._lanes.demand[lane, RECENT:]
        return State(
            network=instance.network,
            period=int(status["period"]),
            stock=customers["stock"].copy(),
            depot_stock=float(status["depot_stock"]),
            seen=demand[: status["period"]].copy(),
            visited=customers["visited"].copy(),
            distribution=instance.distribution,
            schedule=demand.copy() if instance.demand_known else None,
        )

    def outcome(self, lane: int, results: StepResults) -> Outcome:
        """A lane's last period, given the results of the last step."""
        flows = dict(zip(FLOWS, results.flows[:, lane].copy(), strict=True))
        sequence = self._lanes.sequence[lane, : self._lanes.status[lane]["entries"]]
        routes, vehicles = decode_routes(sequence.tolist())
        trips = timetable(self.instances[lane].network, routes, vehicles)
        return Outcome(
            **flows,
            stock=self._lanes.customers[lane]["stock"].copy(),
            routes=routes,
            vehicles=tuple(trip.vehicle for trip in trips),
            arrivals=tuple(trip.arrivals for trip in trips),
            cost=Cost(*results.costs[:, lane].tolist()),
        )

    def true_demand(self, lane: int) -> FloatArray:
        """(periods, customers) A lane's demand, the unrevealed included."""
        return self._lanes.demand[lane, RECENT:].copy()

    def _check_memory(self, lanes: int, slots: int) -> None:
        bytes_per_lane = self.customers * (8 * self.periods + 600)
        bytes_per_slot = self.customers * (24 * self.customers + 16 * self.periods + 1000)
        size = lanes * bytes_per_lane + slots * bytes_per_slot
        if size > MAX_BYTES:
            raise InputError(
                f"{lanes:,} lanes of {self.customers:,} customers and {self.periods:,} periods "
                f"need about {size / 1e9:,.0f} GB, above the limit of {MAX_BYTES / 1e9:.0f} GB. "
                "Use fewer of one of them."
            )

    def _store_instance(self, slot: int, instance: Instance) -> None:
        network = instance.network
        check_router(self._router, network)
        store_network(self._networks, slot, network, instance.distribution, instance.demand_known)
        demand = self._lanes.demand[slot] if self._supply.resample else self._lanes.demand
        store_history(demand, network)
        self._distances[slot] = network.distances
        self._templates[slot] = template(network, instance.demand_known, self._layout)
        if self._stepper is not None:
            self._stepper.store(slot, network)
        self.instances[slot] = instance

    def _load_and_route(self, lane: int, requests: FloatArray, rule: str | RationingRule) -> None:
        """The stages before `settle`, with Python's routers and rules between the compiled ones."""
        networks = self._networks
        lanes = self._lanes
        network = self.instances[lane].network
        loads = lanes.loads[lane]
        priorities = lanes.priorities[lane]

        available = cut_requests(networks, lanes, lane, requests)
        if isinstance(rule, str):
            ration(networks, lanes, lane, RATIONING_RULES.index(rule), available)
        else:
            loads[:], priorities[:] = apply_rule(rule, network, loads, available)
        add_obligations(networks, lanes, lane)
        needs_routes = True
        while needs_routes:
            self._store_routes(lane, *checked_routes(self._router, network, loads, priorities))
            needs_routes = shed_requests(networks, lanes, lane)

    def _store_routes(self, lane: int, routes: Routes, vehicles: Vehicles | None) -> None:
        sequence = encode_routes(routes, vehicles)
        self._lanes.sequence[lane, : len(sequence)] = sequence
        self._lanes.status[lane]["entries"] = len(sequence)

    def _finish_period(self, lane: int, results: StepResults) -> None:
        settle(self._networks, self._distances, self._lanes, lane, results)
        observe_lane(self._networks, self._templates, self._lanes, lane, results.observations[lane])


@lean_kernel
def _restart_lanes(
    networks: Networks,
    templates: Observation,
    lanes: Lanes,
    chosen: IntArray,
    observations: Observation,
) -> None:
    for lane in chosen:
        restart(networks, lanes, lane)
        observe_lane(networks, templates, lanes, lane, observations[lane])
