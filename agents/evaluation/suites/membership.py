"""Which of a comparison's instances come from suites, and whether they have been changed."""

from collections.abc import Iterable

import joblib

from irp_env import Instance
from irp_env.suites import member_named

CHANGES_SETTING = "changed_from_suite"
"""The key in a comparison's settings of the fields in which instances differ from a suite's."""


def changed_fields(instances: Iterable[Instance]) -> list[str]:
    """The fields in which any instance differs from the suite's member whose name it has."""
    changed = set()
    for instance in instances:
        member = member_named(instance.name)
        if member is not None:
            given = instance.arguments()
            given.pop("presentation", None)  # no result depends on it
            own = member.load().arguments()
            changed |= {name for name in given if not _is_same(given[name], own.get(name))}
    return sorted(changed)


def _is_same(one: object, other: object) -> bool:
    """Whether two values of a field are equal: numbers, arrays, fleets or demand models."""
    if isinstance(one, str | int | float | tuple):
        return isinstance(other, type(one)) and one == other
    return bool(joblib.hash(one) == joblib.hash(other))
