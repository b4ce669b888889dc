"""Beginning episodes: each lane draws its instance, any new network, and then its demand."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..dynamics.feasibility import check_router
from ..dynamics.lanes import RECENT, Lanes, restart
from ..dynamics.networks import Networks
from ..instance import Instance
from ..routing import Router
from ..utils import IntArray, lean_kernel
from .layouts import Observation
from .observation import Templates, observe_lane
from .seeding import DemandStreams, SeparateStreams
from .slots import Slots
from .supply import NETWORK_SEEDS, InstanceSupply


class Resets(ABC):
    """What begins a simulation's episodes, and knows each lane's instance.

    Each choice of instance has a slot of its own, which lanes share. With resampling, each lane has
    one instead.

    Attributes:
        streams: Each lane's source of randomness, which must be seeded before it is restarted.
    """

    streams: DemandStreams

    def __init__(self, supply: InstanceSupply, slots: Slots, lanes: Lanes) -> None:
        self._supply = supply
        self._slots = slots
        self._lanes = lanes
        self._stored_choices: set[int] = set()
        if not supply.resample:
            self._store_choice(0)

    @abstractmethod
    def restart(
        self, lanes: IntArray, observations: Observation, choices: Sequence[int] | None
    ) -> None:
        """Begin new episodes in some lanes, and write their rows of `observations`.

        `choices` has the position of every lane's instance. Without it, each lane draws one.
        """

    @abstractmethod
    def instance(self, lane: int) -> Instance:
        """The instance of a lane's episode, or the first choice if it has had none."""

    def _store_choice(self, choice: int) -> None:
        """Put one of the supply's instances in its slot, when it is first needed."""
        if choice not in self._stored_choices:
            self._slots.store(choice, self._supply.choices[choice], self._supply.start)
            self._stored_choices.add(choice)

    def _open_episodes(self, lanes: IntArray, observations: Observation) -> None:
        """Start and observe lanes that have their networks and their demand."""
        slots = self._slots
        _restart_lanes(slots.networks, slots.templates, self._lanes, lanes, observations)


class SeparateResets(Resets):
    """Resets in Python, one lane after another, which suit any model, scenario and router."""

    streams: SeparateStreams

    def __init__(self, supply: InstanceSupply, slots: Slots, lanes: Lanes, router: Router) -> None:
        super().__init__(supply, slots, lanes)
        self.streams = SeparateStreams(len(lanes.status))
        self._router = router
        self._instances = [supply.choices[0]] * len(lanes.status)

    def restart(
        self, lanes: IntArray, observations: Observation, choices: Sequence[int] | None
    ) -> None:
        """Begin new episodes in some lanes, and write their rows of `observations`."""
        supply = self._supply
        is_fixed = len(supply.choices) == 1 and not supply.resample
        for lane in lanes.tolist():
            stream = self.streams.generators[lane]
            if not is_fixed:
                choice = supply.draw_choice(stream) if choices is None else choices[lane]
                if supply.resample:
                    network_seed = int(stream.integers(NETWORK_SEEDS))
                    self._assign_new(lane, supply.another(choice, network_seed))
                else:
                    self._assign_choice(lane, choice)
            demand = self._instances[lane].draw_demand(stream)
            periods, customers = demand.shape
            self._lanes.demand[lane, RECENT : RECENT + periods, :customers] = demand
        self._open_episodes(lanes, observations)

    def instance(self, lane: int) -> Instance:
        """The instance of a lane's episode."""
        return self._instances[lane]

    def _assign_choice(self, lane: int, choice: int) -> None:
        self._store_choice(choice)
        self._lanes.status["slot"][lane] = choice
        self._instances[lane] = self._supply.choices[choice]

    def _assign_new(self, lane: int, instance: Instance) -> None:
        check_router(self._router, instance.network)
        self._slots.store(lane, instance)
        self._lanes.status["slot"][lane] = lane
        self._instances[lane] = instance


@lean_kernel
def _restart_lanes(
    networks: Networks,
    templates: Templates,
    lanes: Lanes,
    chosen: IntArray,
    observations: Observation,
) -> None:
    for lane in chosen:
        restart(networks, lanes, lane)
        observe_lane(networks, templates, lanes, lane, observations[lane])
