"""Another name of `irp_agents.studies`, for callers that have yet to import from there."""

import importlib
import sys

__path__: list[str] = []
for _name in ("dsirp_instances", "juan", "park", "roldan_published", "routers", "study"):
    globals()[_name] = importlib.import_module(f"irp_agents.studies.{_name}")
    sys.modules[f"{__name__}.{_name}"] = globals()[_name]
