from .exact import ExactRouter
from .fast import FastRouter
from .genetic import SELECTIONS, GeneticRouter
from .ils import IteratedLocalSearchRouter
from .lk import LinKernighanRouter
from .measures import arrival_times, route_length, transport_cost
from .or_tools import ORToolsRouter
from .protocol import Router, Routing
from .py_vrp import PyVRPRouter
from .registry import ROUTERS, make_router, router_class
from .savings import SavingsRouter
from .single_tour import chained_tour
from .timetable import Trip, time_trips

__all__ = [
    "ROUTERS",
    "SELECTIONS",
    "ExactRouter",
    "FastRouter",
    "GeneticRouter",
    "IteratedLocalSearchRouter",
    "LinKernighanRouter",
    "ORToolsRouter",
    "PyVRPRouter",
    "Router",
    "Routing",
    "SavingsRouter",
    "Trip",
    "arrival_times",
    "chained_tour",
    "make_router",
    "route_length",
    "router_class",
    "time_trips",
    "transport_cost",
]
