"""One day's plan, as far as the policy has built it."""

from dataclasses import dataclass

import numpy as np

from ...decision import Decision
from ...routing.search.data import DEPOT
from ...state import State
from ...utils import BoolArray, FloatArray
from .masks import Offers, WitnessSearch, allow_stops, run, witness_after
from .moves import SAME_VEHICLE, make_move, time_unit, today
from .required_visits import Agenda, Appointments, agendas
from .witnesses import first_witness


@dataclass
class _Completion:
    """A way to finish the day, and to make the required visits that it leaves.

    Attributes:
        search: Today's witness.
        agenda: The later periods' visits.
        proven: (customers,) The largest load at the next stop that has a witness, or -1.
    """

    search: WitnessSearch
    agenda: Agenda
    proven: FloatArray


class DayBuilder:
    """Takes a day's choices one at a time, and knows which are feasible next.

    Its methods take only the choices that it allows.

    Args:
        state: The state at the start of the period.
        levels: The number of steps from an empty store to a full one.
        agenda: Yesterday's, for the required visits.

    Attributes:
        state: As given.
        day: The day, as kernels read it.
        offers: What each stop that is allowed would bring.
        stops: (customers, levels + 1) The stops that are allowed.
        fresh_types: The types of which a fresh vehicle may be taken, by their positions.
        may_return: Whether the depot is allowed: to end the route or, there, the day.
        kind: The position of the type of the vehicle in hand, or `None` if one has to be taken.
        is_chosen: Whether the last choice took that vehicle, which must then make a stop.
        node: Where it is.
        trips: The trips that it has begun.
        load: What it has delivered on this trip.
        supply: What the depot can spare beyond all that is owed.
    """

    def __init__(self, state: State, levels: int, agenda: Agenda) -> None:
        network = state.network
        self.state = state
        self.day = today(state)
        shares = np.arange(levels + 1) / levels
        wanted = np.outer(network.capacity, shares) - state.stock[:, None]
        orders = network.fixed_orders[state.period].copy()
        self.offers = Offers(
            wanted,
            orders,
            network.divisible,
            network.order_up_to,
            np.zeros_like(wanted),
            np.zeros_like(wanted),
        )
        self.kind: int | None = None
        self.node = 0
        self.trips = 0
        self.load = 0.0
        self.supply = float(state.depot_supply[0] - self.day.nodes["owed"].sum())
        self.is_chosen = False
        self._quantities = np.zeros(network.customers)
        self._routes: list[list[int]] = []
        self._vehicles: list[int] = []
        self._completions = self._first_completions(agenda)
        self._find_choices()

    @property
    def has_plan(self) -> bool:
        """Whether any routes were found that carry the day's obligations."""
        return bool(self._completions)

    @property
    def has_agenda(self) -> bool:
        """Whether a way was found to make all the required visits that are still owed."""
        if not self.state.network.must_visit.any():
            return self.has_plan
        return any(each.agenda for each in self._completions)

    @property
    def needed(self) -> set[int]:
        """The customers without whom the day cannot end."""
        if not self._completions:
            return set()
        first, *others = self._completions
        needed = set(first.search.needed.tolist())
        for other in others:
            needed.intersection_update(other.search.needed.tolist())
        return needed

    @property
    def time(self) -> float:
        """When the vehicle in hand can leave its place."""
        if not self.trips:
            return 0.0
        return float(self.day.stack["duration"][0]) / time_unit(self.state.network)

    @property
    def agenda(self) -> Agenda:
        """The agenda for the later periods, if the day ends here."""
        return next((each.agenda for each in self._completions if not each.search.needed.size), {})

    def decision(self) -> Decision:
        """The plan so far. On a day that has none, it leaves the routes to the environment."""
        if not self.has_plan:
            return Decision(self._quantities)
        return Decision(self._quantities, routes=self._routes, vehicles=self._vehicles)

    def take_vehicle(self, kind: int) -> None:
        """Go on with a fresh vehicle of a type, given by its position in the fleet."""
        self.kind = kind
        self.trips = 0
        self.is_chosen = True
        self._find_choices()

    def stop_at(self, customer: int, level: int) -> tuple[float, float]:
        """Drive to a customer, and deliver. Returns the costs of the distance and the vehicle."""
        assert self.kind is not None
        index = customer - 1
        fleet = self.state.network.fleet
        load = float(self.offers.loads[index, level])
        fresh = self._fresh()
        vehicle_cost = 0.0
        if fresh != SAME_VEHICLE:
            vehicle_cost = fleet[fresh].cost
            self._vehicles.append(fleet.numbers[fresh][-self.day.types["fresh"][fresh]])
        elif self.node == DEPOT:
            self._vehicles.append(self._vehicles[-1])
        if self.node == DEPOT:
            self._routes.append([])
            self.trips += 1
        self._routes[-1].append(customer)
        self._quantities[index] = self.offers.quantities[index, level]
        self.load += load
        self.supply -= load - float(self.day.nodes["owed"][customer])

        self._completions = [each for each in self._completions if load <= each.proven[index]]
        for each in self._completions:
            self._follow(each, fresh, customer, float(each.proven[index]))
        return self._drive(fresh, customer, load), vehicle_cost

    def end_route(self) -> float:
        """Drive back to the depot. Returns the cost of the distance."""
        self._completions = [each for each in self._completions if self._can_return(each)]
        for each in self._completions:
            self._follow(each, SAME_VEHICLE, DEPOT, 0.0)
        self.load = 0.0
        return self._drive(SAME_VEHICLE, DEPOT, 0.0)

    def _first_completions(self, yesterdays: Agenda) -> list[_Completion]:
        """The ways to finish the day that have a witness, each with other visits to make."""
        network = self.state.network
        period = self.state.period
        listed = agendas(self.state, yesterdays) if network.must_visit.any() else []
        completions = {}

        def add(agenda: Agenda, *, last_resort: bool) -> None:
            customers, known = agenda.get(period, Appointments())
            if customers in completions:
                return
            search = first_witness(self.day, customers, known, network if last_resort else None)
            if search is not None:
                completions[customers] = _Completion(search, agenda, np.zeros(network.customers))

        for agenda in listed:
            add(agenda, last_resort=False)
        # If the required visits cannot all be made, today's own obligations are all that counts.
        for agenda in [*listed[:1], {}]:
            if not completions:
                add(agenda, last_resort=True)
        return list(completions.values())

    def _fresh(self) -> int:
        """The type of the vehicle in hand if it has not gone out, or else `SAME_VEHICLE`."""
        return SAME_VEHICLE if self.trips or self.kind is None else self.kind

    def _follow(self, completion: _Completion, fresh: int, node: int, load: float) -> None:
        """Take the witness that allowed a move. The search finds it again, for it is not random."""
        needed, _, effort, found = completion.search
        length = run(witness_after, self.day, completion.search, fresh, node, load)
        if needed.size:
            needed = needed[needed != node]
        completion.search = WitnessSearch(needed, found[:length].copy(), effort, found)

    def _drive(self, fresh: int, node: int, load: float) -> float:
        """Make a move, and return the cost of its distance."""
        assert self.kind is not None
        network = self.state.network
        cost = network.fleet[self.kind].distance_cost * float(network.distances[self.node, node])
        run(make_move, self.day, fresh, node, load)
        self.node = int(node)
        self.is_chosen = False
        self._find_choices()
        return cost

    def _can_return(self, completion: _Completion) -> bool:
        return bool(run(witness_after, self.day, completion.search, SAME_VEHICLE, DEPOT, 0.0) >= 0)

    def _find_choices(self) -> None:
        """Work out `stops`, `fresh_types` and `may_return`."""
        self.fresh_types: list[int] = []
        if self.node != DEPOT:
            self.may_return = any(map(self._can_return, self._completions))
        elif self.is_chosen:
            self.may_return = False
        else:
            is_done = any(not each.search.needed.size for each in self._completions)
            self.may_return = is_done or not self.has_plan
            self._offer_vehicles()
        # This comes last, for it leaves the offers and the proofs of the vehicle in hand.
        self.stops: BoolArray = np.zeros(self.offers.wanted.shape, bool)
        if self.kind is not None:
            self._allow_stops(self._fresh(), self.stops)

    def _offer_vehicles(self) -> None:
        """At the depot, put a spent vehicle away, and list the types that could go out."""
        fleet = self.state.network.fleet
        if self.kind is not None and self.trips == fleet[self.kind].trips:
            self.kind = None
            self.trips = 0
        left = self.day.types["fresh"].nonzero()[0].tolist()
        if self.kind is None and len(fleet) == 1:
            self.kind = 0 if left else None  # there is nothing to choose
            return
        unused = np.zeros(self.offers.wanted.shape, bool)
        self.fresh_types = [kind for kind in left if self._allow_stops(kind, unused)]

    def _allow_stops(self, fresh: int, allowed: BoolArray) -> bool:
        """Mark the stops that a vehicle can make next. Returns whether there are any."""
        reachable = 0
        for each in self._completions:
            arguments = (self.day, each.search, self.offers, fresh, self.supply)
            reachable += run(allow_stops, *arguments, allowed, each.proven)
        return reachable > 0
