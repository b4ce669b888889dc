"""An instance from whatever a user gave for one."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError
from ..instance import Instance
from ..network import Accounting, Rounding
from ..suites import is_suite, suite_members
from ..utils import PathLike, expand_sweep
from .files import instance_files, read_instance
from .specs import is_scenario, scenario_maker

Source = Instance | PathLike
"""An instance, a file's path or a scenario's spec."""


def load_instance(source: Source) -> Instance:
    """Get an instance from a file or a scenario.

    Args:
        source: A file's path, a scenario's spec such as `"dsirp:customers=50,periods=20"` or
            `"package.module:function"`, one instance of a suite, or an instance, which is returned
            as it is.

    Returns:
        The instance.

    Raises:
        InputError: If the file or the spec is wrong, or the source is of another type.
    """
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "Expected an Instance, a file's path or a scenario's spec, "
            f"not {type(source).__name__}."
        )
    if is_scenario(source):
        make_scenario = scenario_maker(str(source))
        return make_scenario()
    return read_instance(source)


def with_conventions(
    instance: Instance, accounting: Accounting | None, rounding: Rounding | None
) -> Instance:
    """Put an instance under other conventions for its costs.

    Args:
        instance: Any instance.
        accounting: How the depot's stock is charged. `None` keeps the instance's own way.
        rounding: How distances are rounded. `None` keeps the instance's own way.

    Returns:
        A changed copy, or the instance itself if nothing changes.

    Raises:
        InputError: If a convention is unknown.
    """
    accounting = accounting or instance.accounting
    rounding = rounding or instance.rounding
    if accounting == instance.accounting and rounding == instance.rounding:
        return instance
    return instance.replace(accounting=accounting, rounding=rounding)


def expand_sources(sources: Any) -> list[Any]:
    """List the single sources that a user's argument stands for.

    Args:
        sources: A source, a folder, a suite, a spec that sweeps, or a list of any of these.

    Returns:
        The sources, none of them loaded yet.

    Raises:
        InputError: If a folder holds no instance, or a spec is malformed.
    """
    if is_suite(sources):
        return [member.spec for spec in expand_sweep(sources) for member in suite_members(spec)]
    if is_scenario(sources):
        return list(expand_sweep(sources))
    if isinstance(sources, str | os.PathLike):
        return list(instance_files(sources)) if os.path.isdir(sources) else [sources]
    if isinstance(sources, Iterable) and not isinstance(sources, Mapping):
        return [single for source in sources for single in expand_sources(source)]
    return [sources]
