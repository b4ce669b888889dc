"""The methods of the papers."""

from .genetic import Genetic
from .milp import Milp
from .problems import park_problems
from .refills import Decentralised, Refill, Simheuristic, expected_cost
from .weekly import Weekly, expected_daily_costs

__all__ = [
    "Decentralised",
    "Genetic",
    "Milp",
    "Refill",
    "Simheuristic",
    "Weekly",
    "expected_cost",
    "expected_daily_costs",
    "park_problems",
]
