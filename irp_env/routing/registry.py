"""The routers by name. Each is imported only when it is asked for."""

import importlib
from typing import Any

from ..errors import InputError
from ..utils import build, parse_spec, require_choice
from .protocol import Router

_CLASSES = {
    "ortools": (".or_tools", "ORToolsRouter"),
    "fast": (".fast", "FastRouter"),
    "lk": (".lk", "LinKernighanRouter"),
    "exact": (".exact", "ExactRouter"),
    "genetic": (".genetic", "GeneticRouter"),
    "savings": (".savings", "SavingsRouter"),
    "ils": (".ils", "IteratedLocalSearchRouter"),
    "pyvrp": (".py_vrp", "PyVRPRouter"),
}

ROUTERS = tuple(_CLASSES)
"""The names of the built-in routers."""


def router_class(name: str) -> type[Any]:
    """Find the class of a built-in router. That needs none of its optional packages.

    Args:
        name: One of `ROUTERS`.

    Returns:
        The class. Its attribute `supports` lists the features that it handles.

    Raises:
        InputError: If no router has that name.
    """
    require_choice("router", name, ROUTERS)
    module, class_name = _CLASSES[name]
    found: type[Any] = getattr(importlib.import_module(module, __package__), class_name)
    return found


def make_router(router: str | Router = "ortools") -> Router:
    """Make the router that a spec names.

    Args:
        router: A spec, such as `lk` or `genetic:selection=roulette`, or a `Router`.

    Returns:
        A new router or, if it was given one, that very one.

    Raises:
        InputError: If the name or a parameter is unknown, or a value is out of its range.
    """
    if isinstance(router, Router) and not isinstance(router, type):
        return router
    if not isinstance(router, str):
        raise InputError(
            "A router must be an object with a method route(network, quantities, priorities), "
            f"or one of {', '.join(ROUTERS)}, not {router!r}."
        )
    name, parameters = parse_spec(router)
    made: Router = build(f"the router {name}", router_class(name), parameters)
    return made
