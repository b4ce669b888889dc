"""The weekly plan of Ribeiro and Lourenço (2003)."""

from .agent import Round, Weekly, WeeklyRouter
from .expectation import expected_daily_costs

__all__ = ["Round", "Weekly", "WeeklyRouter", "expected_daily_costs"]
