"""The routers by name."""

import importlib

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


def make_router(router: str | Router = "ortools") -> Router:
    """The router that a spec such as `lk` or `genetic:selection=roulette` names. A `Router` comes back as it is."""
    if isinstance(router, Router) and not isinstance(router, type):
        return router
    if not isinstance(router, str):
        raise InputError(
            f"A router must be an object with a method route(network, quantities, priorities), or one of "
            f"{', '.join(ROUTERS)}, not {router!r}."
        )
    name, parameters = parse_spec(router)
    require_choice("router", name, ROUTERS)
    module, kind = _CLASSES[name]
    return build(
        f"the router {name}",
        getattr(importlib.import_module(module, __package__), kind),
        parameters,
    )
