"""The search half of the planner: whom to visit on which day, and in what order.

From the bottom up:

- `data`: what the search must respect, laid out for compiled code.
- `schedule`: several days' routes and quantities, with their running cost.
- `shortlist`: which of a mixed fleet's many routes are worth trying.
- `insertion`: where one customer could join each day's routes.
- `visit_days`: that customer's best days and quantities, as a shortest path.
- `journal`: changing a schedule so that the change can be undone.
- `replanning`: taking one customer off the schedule, and giving it those visits.
- `moves`: ruin and recreate, over all days or within one.
- `fleet_moves`: moves that begin by giving a trip to another vehicle, or by emptying one.
- `waypoints`: a move for customers who can only be reached by way of others.
- `record`: the best schedule that a run has passed through.
- `annealing`: rounds of moves, under a falling temperature and an adaptive overload penalty.
- `budgets`: how much work a period gets.
- `multi_start`: spending it on independent runs, from the patterns that `scouting` finds.
- `rolling`: spending it on yesterday's plan, and on other `patterns` of days.
- `thorough`: spending more of it on a large tour, by `racing` patterns and improving `regions`.
- `recourse`: deciding today's visits once more, under uncertain demand.
- `finishing`: from the search's result to routes that can be driven.

Customers are numbered from 1, as on a route. Whether a route is feasible, and what it costs, is
always asked of `irp_env`. The search itself reasons only about loads, because it chooses them.
"""
