"""The methods of three papers, a folder for each method.

| Folder    | Paper                       | Method                                           |
|-----------|-----------------------------|--------------------------------------------------|
| `refills` | Juan et al. (2014)          | One period, and a refill level for each customer |
| `weekly`  | Ribeiro and Lourenço (2003) | A week under exponential demand                  |
| `genetic` | Park, Yoo and Park (2016)   | Their genetic algorithm, for known demand        |
| `milp`    | Park, Yoo and Park (2016)   | Their exact model                                |

The last three fix the whole horizon in advance, as subclasses of `plans.AdvancePlanner`.
"""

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
