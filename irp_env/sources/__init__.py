"""From a file, a folder or a scenario's spec to instances."""

from .files import instance_files, natural_order, read_instance
from .loading import Source, expand_sources, load_instance, with_conventions
from .specs import is_scenario, scenario_maker, scenario_parameters

__all__ = [
    "Source",
    "expand_sources",
    "instance_files",
    "is_scenario",
    "load_instance",
    "natural_order",
    "read_instance",
    "scenario_maker",
    "scenario_parameters",
    "with_conventions",
]
