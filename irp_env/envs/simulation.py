"""The running episodes behind the single and the vector environment."""

import numpy as np
from numpy.typing import NDArray

from ..costs import Cost, Outcome
from ..decision import Decision, Routes, Vehicles
from ..demand import DemandModel
from ..dynamics.feasibility import check_plan, check_router, checked_routes
from ..dynamics.lanes import (
    FLOWS,
    RECENT,
    REQUESTED,
    StepResults,
    empty_lanes,
    empty_results,
    restart,
    unwritten_results,
)
from ..dynamics.networks import store_start
from ..dynamics.obligations import add_obligations, shed_requests
from ..dynamics.order_up_to import drop_whole
from ..dynamics.rationing_rules import ration
from ..dynamics.requests import cut_requests, decode_action
from ..dynamics.settlement import settle
from ..errors import InputError
from ..instance import Instance
from ..rationing import RATIONING_RULES, RationingRule, apply_rule, check_rationing
from ..routing import FastRouter, Router, make_router
from ..routing.sequences import decode_routes, encode_routes
from ..routing.timetable import timetable
from ..state import State, has_usable_room
from ..utils import BoolArray, FloatArray, IntArray, count, round_down
from .actions import checked_requests
from .batch_resets import BatchResets, can_batch
from .fast_step import FastStepper
from .layouts import Observation, ObservationLayout
from .observation import observe_lane, observe_lanes
from .rehearsal import compile_step_meanwhile
from .resets import Resets, SeparateResets
from .slots import Slots
from .supply import InstanceSupply
from .threads import Job, useful_threads

MAX_LANES = 65_536
MAX_BYTES = 8e9

_NO_LIMIT = 10**9  # periods


class Simulation:
    """Lanes of episodes, and the stages of `irp_env.dynamics` run on them.

    With the `fast` router and a built-in rationing rule, one kernel chains the stages. Otherwise
    Python calls them, with the router or the user's rule in between. No lane changes before all
    have been routed, so an action or a plan that is refused leaves no trace.

    Attributes:
        supply: Where the instances come from.
        layout: How observations are laid out.
        customers: The number of customers in the arrays, with the padding.
        resets: What begins episodes, and knows each lane's instance.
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
        self.supply = supply
        self.customers = supply.customers
        self.layout = ObservationLayout(layout, self.customers)
        lanes = count("num_envs", lanes, high=MAX_LANES)
        slots = lanes if supply.resample else len(supply.choices)
        self._check_memory(lanes, slots)
        check_rationing(rationing)
        self._router = make_router(router)
        self._rationing = rationing
        for choice in supply.choices:
            check_router(self._router, choice.network)

        # A subclass may route in its own way, so it is called from Python.
        is_compiled = type(self._router) is FastRouter and isinstance(rationing, str)
        if not is_compiled:
            compile_step_meanwhile(self._router, supply.choices[0].network)
        self._slots = Slots(slots, supply.periods_shown, self.layout, with_maps=is_compiled)
        self._networks = self._slots.networks
        self._templates = self._slots.templates
        self._lanes = empty_lanes(lanes, self.customers, supply.periods)
        self._lanes.status["time_limit"] = min(time_limit or _NO_LIMIT, _NO_LIMIT)

        threads = useful_threads(threads, lanes, self.customers)
        self._stepper = None
        if is_compiled:
            rule = RATIONING_RULES.index(rationing)
            self._stepper = FastStepper(self._slots, self._lanes, rule, threads)
        self.resets: Resets
        if is_compiled and can_batch(supply, lanes):
            self.resets = BatchResets(supply, self._slots, self._lanes, threads)
        else:
            self.resets = SeparateResets(supply, self._slots, self._lanes, self._router)

    def ended(self) -> BoolArray:
        """(lanes,) Which lanes have reached the horizon or the time limit."""
        return self._lanes.status["period"] == self._lanes.status["end"]

    def steps_to_first_end(self) -> int:
        """The fewest steps that any lane has left."""
        return int((self._lanes.status["end"] - self._lanes.status["period"]).min())

    def at_horizon(self) -> BoolArray:
        """(lanes,) Which lanes have finished their last period."""
        status = self._lanes.status
        return status["period"] == self._networks.settings["periods"][status["slot"]]

    def at_time_limit(self) -> BoolArray:
        """(lanes,) Which lanes have made as many steps as they may."""
        return self._lanes.status["period"] > self._lanes.status["last_allowed"]

    def real_customers(self) -> IntArray:
        """(lanes,) Each lane's number of customers, without the padding."""
        return self._networks.settings["customers"][self._lanes.status["slot"]]

    def storage(self) -> FloatArray:
        """(lanes, customers) The customers' storage capacities."""
        return self._networks.capacities[self._lanes.status["slot"]]

    def can_receive(self) -> BoolArray:
        """(lanes, customers) Who is open in this period, and has room that a vehicle may fill."""
        slots = self._lanes.status["slot"]
        periods = np.minimum(self._lanes.status["period"], self.supply.periods_shown - 1)
        room = self.storage() - self._lanes.customers["stock"]
        divisible = self._networks.settings["divisible"][slots, None]
        room = np.where(divisible, room, round_down(room))
        order_up_to = self._networks.settings["order_up_to"][slots, None]
        largest = self._networks.customers["largest_delivery"][slots]
        on_vehicle = largest - self._networks.fixed_orders[slots, periods]
        has_room = has_usable_room(room, on_vehicle, order_up_to)
        goes_on = self._lanes.status["period"] < self._networks.settings["stated_periods"][slots]
        return has_room & self._networks.open_days[slots, periods] & goes_on[:, None]

    def jump_to(self, state: State, demand: FloatArray) -> None:
        """Put a simulation of one lane in a state of its network, before a given demand."""
        store_start(self._networks, 0, state)
        self._lanes.demand[0, RECENT + state.period] = demand
        restart(self._networks, self._lanes, 0)

    def observe(self, observations: Observation) -> None:
        """Write every lane's row of `observations`."""
        observe_lanes(self._networks, self._templates, self._lanes, observations)

    def unwritten_results(self) -> StepResults:
        """Memory for the results of a step."""
        return unwritten_results(len(self._lanes.status), self.customers, self.layout.size)

    def step(
        self, actions: NDArray[np.floating], results: StepResults, meanwhile: Job | None = None
    ) -> None:
        """Step each lane with its row of checked `actions`. One that has ended gets no results.

        `meanwhile` is called once, perhaps on another thread while the results are being written.
        """
        if self._stepper is not None:
            self._stepper.step(actions, results, meanwhile)
            return

        if meanwhile is not None:
            meanwhile()
        results.flows[REQUESTED] = actions
        running = np.flatnonzero(~self.ended()).tolist()
        storage = self.storage()
        for lane in running:
            requests = results.flows[REQUESTED, lane]
            decode_action(requests, storage[lane], self.resets.instance(lane).divisible)
            self._load_and_route(lane, requests, self._rationing)
        for lane in running:
            self._finish_period(lane, results)

    def decide(self, decision: Decision) -> StepResults:
        """Step a simulation of one lane with a decision."""
        network = self.resets.instance(0).network
        real = slice(network.customers)
        results = empty_results(1, self.customers, self.layout.size)
        requests = results.flows[REQUESTED, 0]
        requests[real] = checked_requests(decision, network)

        if decision.routes is None:
            rule = self._rationing if decision.rationing is None else decision.rationing
            check_rationing(rule)
            self._load_and_route(0, requests, rule)
        else:
            # A finished plan is never cut: this only finds the obligations that it must carry.
            cut_requests(self._networks, self._lanes, 0, requests)
            self._lanes.loads[0] = requests + self._lanes.customers[0]["passing"]
            loads = self._lanes.loads[0, real]
            check_plan(
                self.state(0), decision.quantities, loads, decision.routes, decision.vehicles
            )
            self._store_routes(0, decision.routes, decision.vehicles)
        self._finish_period(0, results)
        return results

    def state(self, lane: int) -> State:
        """What an agent may know now in a lane."""
        instance = self.resets.instance(lane)
        status = self._lanes.status[lane]
        customers = self._lanes.customers[lane, : instance.customers]
        demand = self._episode_demand(lane)
        return State(
            network=instance.network,
            period=int(status["period"]),
            stock=customers["stock"].copy(),
            depot_stock=float(status["depot_stock"]),
            seen=demand[: status["period"]].copy(),
            visited=customers["visited"].copy(),
            distribution=self._stated_distribution(instance),
            schedule=demand.copy() if instance.demand_known else None,
        )

    def outcome(self, lane: int, results: StepResults) -> Outcome:
        """A lane's last period, given the results of the last step."""
        real = slice(self.resets.instance(lane).customers)
        flows = dict(zip(FLOWS, results.flows[:, lane, real].copy(), strict=True))
        sequence = self._lanes.sequence[lane, : self._lanes.status[lane]["entries"]]
        routes, vehicles = decode_routes(sequence.tolist())
        trips = timetable(self.resets.instance(lane).network, routes, vehicles)
        return Outcome(
            **flows,
            stock=self._lanes.customers[lane, real]["stock"].copy(),
            routes=routes,
            vehicles=tuple(trip.vehicle for trip in trips),
            arrivals=tuple(trip.arrivals for trip in trips),
            cost=Cost(*results.costs[:, lane].tolist()),
        )

    def true_demand(self, lane: int) -> FloatArray:
        """(periods, customers) A lane's demand, the unrevealed included."""
        return self._episode_demand(lane).copy()

    def _episode_demand(self, lane: int) -> FloatArray:
        instance = self.resets.instance(lane)
        return self._lanes.demand[lane, RECENT : RECENT + instance.periods, : instance.customers]

    def _stated_distribution(self, instance: Instance) -> DemandModel | None:
        """An episode that goes on from a state is told what that state was."""
        return (self.supply.start or instance).distribution

    def _check_memory(self, lanes: int, slots: int) -> None:
        customers = self.customers
        periods = self.supply.periods
        bytes_per_lane = customers * (12 * periods + 500) + 4 * self.layout.size
        bytes_per_slot = customers * (16 * customers + 16 * periods + 900) + 4 * self.layout.size
        size = lanes * bytes_per_lane + slots * bytes_per_slot
        if size > MAX_BYTES:
            raise InputError(
                f"{lanes:,} lanes on {slots:,} networks of {customers:,} customers and {periods:,} "
                f"periods need about {size / 1e9:,.0f} GB, above the limit of "
                f"{MAX_BYTES / 1e9:.0f} GB. Use fewer of one of them."
            )

    def _load_and_route(self, lane: int, requests: FloatArray, rule: str | RationingRule) -> None:
        """The stages before `settle`, with Python's routers and rules between the compiled ones."""
        networks = self._networks
        lanes = self._lanes
        network = self.resets.instance(lane).network
        loads = lanes.loads[lane, : network.customers]
        priorities = lanes.priorities[lane, : network.customers]

        available = cut_requests(networks, lanes, lane, requests)
        if isinstance(rule, str):
            ration(networks, lanes, lane, RATIONING_RULES.index(rule), available)
        elif network.order_up_to:
            quantities, priorities[:] = apply_rule(rule, network, loads, available)
            loads[quantities == 0] = 0.0
            drop_whole(loads, priorities, available, lanes.scratch[lane])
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
        settle(self._networks, self._lanes, lane, results)
        observe_lane(self._networks, self._templates, self._lanes, lane, results.observations[lane])
