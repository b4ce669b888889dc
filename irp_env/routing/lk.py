"""Chained Or-3opt, in the role that the chained Lin-Kernighan heuristic has in the papers."""

from ..network import Network
from ..utils import IntArray, count
from .single_tour import TourRouter, chained_tour


class LinKernighanRouter(TourRouter):
    """Chained Or-3opt with neighbour lists, for a single tour. `kicks` is the count of double bridges for each stop."""

    def __init__(self, *, kicks: int = 30, seed: int = 0) -> None:
        super().__init__()
        self.kicks = count("kicks", kicks, low=0, high=1_000_000)
        self.seed = count("seed", seed, low=0)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        return chained_tour(network, stops, self.kicks * len(stops), self.seed)
