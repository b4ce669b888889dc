"""Routers, which turn a period's deliveries into routes. Each is imported when it is first used."""

from typing import TYPE_CHECKING

from ..lazy import lazy_names
from .measures import arrival_times, route_length, transport_cost
from .protocol import Router, Routing
from .registry import MODULES, ROUTERS, make_router

if TYPE_CHECKING:
    from .exact import ExactRouter
    from .fast import FastRouter
    from .genetic import GeneticRouter
    from .ils import IteratedLocalSearchRouter
    from .lk import LinKernighanRouter
    from .or_tools import ORToolsRouter
    from .py_vrp import PyVRPRouter
    from .savings import SavingsRouter

__all__ = [
    "ROUTERS",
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
    "arrival_times",
    "make_router",
    "route_length",
    "transport_cost",
]
__getattr__ = lazy_names(__name__, MODULES)
