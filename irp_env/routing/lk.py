"""The router `lk`, which has the role of the chained Lin-Kernighan heuristic in the papers.

The method itself is in `search.chaining` and `search.or_three_opt`.
"""

from ..features import Feature
from ..network import Network
from ..utils import IntArray, count
from .single_tour import TourRouter, chained_tour


class LinKernighanRouter(TourRouter):
    """Chained Or-3opt with neighbour lists, for a single tour.

    Args:
        kicks: The count of double bridges, for each stop.
        seed: The seed of the kicks.

    Raises:
        InputError: If an argument is not a whole number in its range.
    """

    supports = frozenset({Feature.LIMITED_FLEET})

    def __init__(self, *, kicks: int = 30, seed: int = 0) -> None:
        super().__init__()
        self.kicks = count("kicks", kicks, low=0, high=1_000_000)
        self.seed = count("seed", seed, low=0)

    def _tour(self, network: Network, stops: IntArray) -> IntArray:
        return chained_tour(network, stops, self.kicks * len(stops), self.seed)
