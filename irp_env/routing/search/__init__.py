"""Compiled routes and moves, shared by the routers and by the agents."""

from .chance import MODULUS, advance, first_state
from .clarke_wright import pairs_of, savings, sorted_pairs
from .descent import improve_route
from .insertion import detour, insert, may_remove, on_time_between, remove, set_load
from .roads import DEPOT, NodeArray, Roads, per_network, roads_of
from .routes import UNROUTED, RouteSet, as_tuples, copy_routes, new_routes, on_day, routes_cost
from .tours import tour_scratch

__all__ = [
    "DEPOT",
    "MODULUS",
    "UNROUTED",
    "NodeArray",
    "Roads",
    "RouteSet",
    "advance",
    "as_tuples",
    "copy_routes",
    "detour",
    "first_state",
    "improve_route",
    "insert",
    "may_remove",
    "new_routes",
    "on_day",
    "on_time_between",
    "pairs_of",
    "per_network",
    "remove",
    "roads_of",
    "routes_cost",
    "savings",
    "set_load",
    "sorted_pairs",
    "tour_scratch",
]
