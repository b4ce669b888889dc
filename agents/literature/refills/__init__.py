"""The single-period methods of Juan, Grasman, Caceres-Cruz and Bektaş (2014)."""

from .expectation import expected_cost
from .rules import Decentralised, Refill
from .simheuristic import Simheuristic

__all__ = ["Decentralised", "Refill", "Simheuristic", "expected_cost"]
