"""Compiled routes and moves, shared by the routers and by the agents.

Make the `RoutingData` of a network with `routing_data`, and a `RouteSet` for it with `new_routes`.
The functions that take these can be called from a kernel or from Python.

| Files | What they hold |
|---|---|
| `data` | The network, packed into arrays. |
| `segments` | Whether a route is feasible, and what it costs. All the rest ask it. |
| `routes`, `timing`, `editing` | A day's routes, their time segments, and changes to them. |
| `insertion`, `indirect` | Positions for one more customer. |
| `clarke_wright`, `priorities`, `packing` | First routes, and fitting them into the fleet. |
| `paths`, `exchanges`, `local_search` | Moves within a route, moves between two, and descent. |
| `tours`, `or_three_opt`, `chaining` | The search on one long tour. |
| `short_tours` | The moves of `paths`, made quicker for a short, symmetric tour with no times. |
| `prizes` | Choosing the stops of one tour, where each has a prize. |
| `ruin_and_recreate`, `annealing` | The steps of a large neighbourhood search. |
| `trips`, `trip_savings`, `day_steps`, `working_day` | The search of a working day. |
| `random_numbers`, `workspace` | What the kernels run on. |
"""

from .annealing import acceptance_threshold, temperature_at
from .clarke_wright import savings, savings_pairs, sorted_pairs
from .data import DEPOT, NodeArray, RoutingData, is_working_day, per_network, routing_data
from .editing import detour, insert, remove, set_load
from .indirect import route_indirectly
from .insertion import (
    best_insertion,
    insertion_cost,
    is_feasible_but_for_load,
    may_remove,
    routes_to_try,
)
from .local_search import improve_route
from .prizes import PathLabels, insert_cheapest, keep_profitable, path_labels
from .random_numbers import new_generator, random_fraction, random_index
from .routes import (
    UNROUTED,
    RouteSet,
    as_tuples,
    copy_routes,
    is_routed,
    lightest_route,
    new_routes,
    on_day,
    opening_cost,
    route_vehicles,
    routes_cost,
    spare_capacity,
)
from .ruin_and_recreate import (
    AT_RANDOM,
    FARTHEST_FIRST,
    LARGEST_FIRST,
    MOST_URGENT_FIRST,
    order_customers,
    select_neighbours,
    select_strings,
)
from .segments import driving_cost
from .short_tours import shorten_path
from .tours import tour_scratch

__all__ = [
    "AT_RANDOM",
    "DEPOT",
    "FARTHEST_FIRST",
    "LARGEST_FIRST",
    "MOST_URGENT_FIRST",
    "UNROUTED",
    "NodeArray",
    "PathLabels",
    "RouteSet",
    "RoutingData",
    "acceptance_threshold",
    "as_tuples",
    "best_insertion",
    "copy_routes",
    "detour",
    "driving_cost",
    "improve_route",
    "insert",
    "insert_cheapest",
    "insertion_cost",
    "is_feasible_but_for_load",
    "is_routed",
    "is_working_day",
    "keep_profitable",
    "lightest_route",
    "may_remove",
    "new_generator",
    "new_routes",
    "on_day",
    "opening_cost",
    "order_customers",
    "path_labels",
    "per_network",
    "random_fraction",
    "random_index",
    "remove",
    "route_indirectly",
    "route_vehicles",
    "routes_cost",
    "routes_to_try",
    "routing_data",
    "savings",
    "savings_pairs",
    "select_neighbours",
    "select_strings",
    "set_load",
    "shorten_path",
    "sorted_pairs",
    "spare_capacity",
    "temperature_at",
    "tour_scratch",
]
