"""The exact model of Park, Yoo and Park (2016) for known demand, as a mixed-integer program.

The model has two parts.

1. Stocks, sales, loads and visits: `inventory`, with `stock_constraints` and `load_constraints`.
2. The routes, in one of two forms of `formulation.Formulation`: a variable for each whole route
   where `route_list` can list them (`routes`), and otherwise for each arc (`arcs`).

`search` solves it: a first plan from `construction`, improved within `neighbourhoods`, and then
branch and bound for a proof. `program` holds a program as arrays, and `highs` solves one.
"""

from .agent import Milp

__all__ = ["Milp"]
