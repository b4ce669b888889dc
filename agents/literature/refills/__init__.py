"""The single-period methods of Juan, Grasman, Caceres-Cruz and Bektaş (2014).

Each fills every customer up to a refill level, which is a share of its storage (`levels`).
`Refill` gives all the same level, and `Decentralised` gives each the one that is best for it alone
(`rules`). `Simheuristic` searches for the levels that are best with the routes (`simheuristic`).

What a level is expected to bring comes from a formula (`closed_forms`) or a sample (`sampling`).
"""

from .expectation import expected_cost
from .rules import Decentralised, Refill
from .simheuristic import Simheuristic

__all__ = ["Decentralised", "Refill", "Simheuristic", "expected_cost"]
