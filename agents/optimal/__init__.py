"""The optimal policy of a small instance, by backward induction (Bellman, 1957).

The state is every customer's stock, in whole units. From the last period back to the first:

1. `stores.expected_value` gives the cost of each stock after delivery: the period's expected
   holding and shortage, and the value of what demand leaves.
2. `tours.fleet_plans` lists each way to group customers into routes, each route in its best order.
3. `induction.best_values` gives each opening stock the best of those plans, with its best loads.

`solve` checks the instance (`limits`) and returns a `ValueFunction`, which the agent `Optimal`
follows and by which any other agent's regret is measured.
"""

from .agent import Optimal
from .solving import solve
from .value_function import ValueFunction

__all__ = ["Optimal", "ValueFunction", "solve"]
