"""The methods of the papers."""

from .genetic import Genetic
from .milp import Milp
from .problems import park_problems
from .refills import Decentralised, Refill, Simheuristic, expected_cost
from .weekly import Round, Weekly, WeeklyRouter, expected_daily_costs

__all__ = [
    "Decentralised",
    "Genetic",
    "Milp",
    "Refill",
    "Round",
    "Simheuristic",
    "Weekly",
    "WeeklyRouter",
    "expected_cost",
    "expected_daily_costs",
    "park_problems",
]
