"""From a file, a folder or a scenario's spec to instances."""

from .files import instance_files, natural_order, read_instance
from .loading import Source, load_instance, with_conventions
from .specs import is_scenario, scenario_maker

__all__ = [
    "Source",
    "instance_files",
    "is_scenario",
    "load_instance",
    "natural_order",
    "read_instance",
    "scenario_maker",
    "with_conventions",
]
