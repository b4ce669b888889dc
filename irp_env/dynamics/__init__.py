"""The rules of one period.

A period runs in these stages, each a kernel on one lane. A lane is one running episode.

1. `requests.cut_requests` cuts each request to the free room and to one vehicle.
2. `rationing_rules.ration` cuts the requests to what the fleet and the depot can cover.
3. `obligations.add_obligations` adds the fixed orders and the required visits.
4. A router routes the loads. If it misses an obligation, `obligations.shed_requests` lightens
   the loads, and it routes them again.
5. `settlement.settle` makes the deliveries, reveals demand and charges the costs, by the rule in
   `stock`.

Only the last stage changes the lane's state. `order_up_to` has what that rule adds to the stages.
`networks` and `lanes` hold the arrays that they work on, and `feasibility` audits finished plans
and routers' answers in plain Python.
"""

import lazy_loader

# `__init__.pyi` lists the exports. Each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
