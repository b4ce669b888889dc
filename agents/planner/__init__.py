"""The planner: it forecasts demand, and chooses visit days, quantities and routes together.

It works on a rolling horizon. In each period it plans several days and carries out the first.

**The idea.** Once the routes of all other customers are fixed, one customer's best visit days and
quantities are a lot-sizing problem, which is a shortest path over the gaps between visits (Wagner
and Whitin, 1958). The set-up cost of a day is the cost of joining that day's routes. The planner
uses this as the recreate step of ruin and recreate under simulated annealing (Christiaens and
Vanden Berghe, 2020). As in Vidal, Crainic, Gendreau and Prins (2013), a vehicle may be overloaded
during the search, at a penalty that adapts.

**The steps,** and the modules that take them:

1. Forecast demand: `irp_agents.forecasting`.
2. Restate all costs of stock as marginal costs at each customer: `inventory.economics`.
3. Price every gap between two visits, by the stock that the first leaves: `inventory.gaps`. Under
   uncertain demand this rests on a stochastic dynamic program: `inventory.grid`.
4. Search. A move takes some neighbouring customers off all days' routes, and gives each its best
   visits again: `search.moves` and `search.visit_days`, run by `search.annealing`. A plan that will
   be carried out as it stands is the best of several runs: `search.multi_start`. One that will be
   made again tomorrow starts from yesterday's: `search.rolling`, or `search.thorough` for a large
   tour at a high effort. That of a single-period instance is made only once: `memory`.
5. Set the exact quantities for the routes. Under known demand that is a minimum-cost flow:
   `inventory.flows`. Under uncertain demand, today's visits are decided once more in the light of
   later recourse, and the vehicles are then loaded by marginal allocation: `search.recourse` and
   `inventory.loading`. Under the order-up-to rule, stores are just filled: `inventory.filling`.
6. Where demand varies much and there is one vehicle, compare today's decision with a few others,
   by simulating the days that follow: `rollouts`.
7. Drop the stops that deliver nothing, and audit the routes: `search.finishing` and `plan`.

Start reading at `agent`, and go on to `known_demand` and `uncertain_demand`, which put these steps
together.
"""

from ..forecasting import Forecast, forecast, stockout_risk
from .agent import Planner
from .plan import Plan

__all__ = ["Forecast", "Plan", "Planner", "forecast", "stockout_risk"]
