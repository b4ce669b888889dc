"""The weekly plan of Ribeiro and Lourenço (2003), for exponential demand.

The paper decomposes the problem into five steps, which `Weekly.rounds` runs.

1. Find each day's quantities of least expected inventory cost: `quantities.best_quantities`.
2. Route each day: `routes.DailyRouter`.
3. Price the plan: `expectation.expected_stock_cost`, and the routes.
4. Drop the visits with the longest detours: `visits.drop_visits`.
5. Concentrate the quantities on the visits that are left, route again, and repeat.
"""

from .agent import Round, Weekly, WeeklyRouter
from .expectation import expected_daily_costs

__all__ = ["Round", "Weekly", "WeeklyRouter", "expected_daily_costs"]
