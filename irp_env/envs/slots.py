"""The networks of a simulation, in all the forms that its kernels read."""

import numpy as np

from ..demand import DemandModel
from ..dynamics.networks import empty_networks, store_network, store_start
from ..instance import Instance
from ..network_batch import NetworkBatch
from ..routing.road_map_batches import set_road_maps
from ..routing.road_maps import RoadMaps, road_maps, set_road_map, with_room_for
from ..state import State
from ..utils import IntArray
from .layouts import ObservationLayout
from .observation import Templates
from .template import template


class Slots:
    """A slot for each network that lanes may be using at one time.

    Attributes:
        networks: For the stages of a period.
        templates: For the observation.
        maps: For the `fast` router, if it runs inside the compiled step. Storing a network may
            replace them.
    """

    def __init__(
        self, slots: int, periods: int, layout: ObservationLayout, with_maps: bool
    ) -> None:
        self._layout = layout
        self.networks = empty_networks(slots, layout.customers, periods)
        self.templates = Templates(np.zeros((slots, layout.size), np.float32), layout.columns)
        self.maps: RoadMaps | None = None
        if with_maps:
            maps = road_maps(slots, layout.customers, fleets=False)
            # With one copy, a step finds in the cache the distances that it has just routed on.
            self.maps = maps._replace(distances=self.networks.distances)

    def store(self, slot: int, instance: Instance, start: State | None = None) -> None:
        """Fill a slot with an instance, whose episodes go on from a state if there is one."""
        network = instance.network
        known = instance.demand_known
        store_network(self.networks, slot, network, (start or instance).distribution, known)
        self.networks.settings["periods"][slot] = instance.periods  # the network may state more
        if start is not None:
            store_start(self.networks, slot, start)
        self.templates.observations[slot] = template(network, known, self._layout)
        if self.maps is not None:
            self.maps = with_room_for(self.maps, network)
            set_road_map(self.maps, slot, network)

    def store_batch(
        self,
        slots: IntArray,
        batch: NetworkBatch,
        distribution: DemandModel | None,
        demand_known: bool,
        like: RoadMaps,
    ) -> None:
        """Fill some slots with a batch. `like` has the road map of the batch's prototype."""
        assert self.maps is not None
        store_network(self.networks, slots, batch, distribution, demand_known)
        self.templates.observations[slots] = template(batch, demand_known, self._layout)
        if not like.terms[0].single_tour and not self.maps.fleets:
            self.maps = self.maps._replace(fleets=True)
        set_road_maps(self.maps, slots, batch, like)
