"""From a spec such as `suite:name=steady-20,split=train` to a suite's members."""

import os
from functools import cache

from ..errors import InputError
from ..utils import build, parse_spec, require_choice
from .catalogue import SUITES
from .suite import SPLITS, Split, SuiteMember

SUITE_SPEC_NAME = "suite"
"""What a suite's spec begins with, as in `suite:name=tiny`."""


def is_suite(source: object) -> bool:
    """Tell whether a source is a suite's spec.

    Args:
        source: Anything that a user gave for an instance.

    Returns:
        Whether it is text that starts with `suite:`, or that word alone, and is no existing path.
    """
    if not isinstance(source, str) or source.partition(":")[0].strip() != SUITE_SPEC_NAME:
        return False
    return not os.path.exists(source)


def suite_members(spec: str) -> list[SuiteMember]:
    """List the members that a suite's spec stands for.

    Args:
        spec: `suite:name=NAME`, perhaps with a `split`, by default `test`, and with `instance=K`
            for the K-th of that split alone, from 0.

    Returns:
        The members, in order.

    Raises:
        InputError: The spec is malformed, or names no suite, split or instance.
    """
    head, parameters = parse_spec(spec)
    if head != SUITE_SPEC_NAME or "name" not in parameters:
        raise InputError(
            f"{spec!r} names no suite. Write suite:name=NAME, with one of {', '.join(SUITES)}."
        )
    return build(SUITE_SPEC_NAME, _select, parameters)


def member_named(name: str) -> SuiteMember | None:
    """Find the member that an instance comes from, even if it has since been saved or changed.

    Args:
        name: The instance's name.

    Returns:
        The member with that name, if there is one.
    """
    return _members_by_name().get(name)


@cache
def _members_by_name() -> dict[str, SuiteMember]:
    """The members of every split of every suite."""
    splits = [suite.members(split) for suite in SUITES.values() for split in SPLITS]
    return {member.name: member for members in splits for member in members}


def _select(*, name: str, split: Split = "test", instance: int | None = None) -> list[SuiteMember]:
    """The members that a spec's parameters choose."""
    require_choice("suite", name, SUITES)
    members = SUITES[name].members(split)
    if instance is None:
        return members
    if not 0 <= instance < len(members):
        raise InputError(
            f"The {split} split of {name} has no instance {instance}. "
            f"They are numbered from 0 to {len(members) - 1}."
        )
    return [members[instance]]
