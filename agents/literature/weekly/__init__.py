"""The weekly plan of Ribeiro and Lourenço (2003)."""

from .agent import Round, Weekly
from .expectation import expected_daily_costs

__all__ = ["Round", "Weekly", "expected_daily_costs"]
