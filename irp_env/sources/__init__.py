"""From a file, a folder or a scenario's spec to instances."""

from .loading import (
    Source,
    instance_files,
    is_scenario,
    load_instance,
    natural_order,
    read_instance,
    scenario_maker,
    with_conventions,
)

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
