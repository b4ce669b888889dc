"""The instances and agents of a comparison, each under a label of its own."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from irp_env import InputError, Instance, load_instance
from irp_env.sources import Source, expand_sources, instance_files, is_scenario
from irp_env.suites import is_suite
from irp_env.utils import expand_sweep, number, parse_spec

from ..protocol import Agent, Decide
from ..registry import as_agent, label_of

Sources = Source | Iterable[Source] | Mapping[str, Source]
AnyAgent = str | Agent | Decide
Agents = AnyAgent | Iterable[AnyAgent] | Mapping[str, AnyAgent]
Item = TypeVar("Item")


def gather_sources(sources: Sources) -> dict[str, Instance]:
    """Read every file and build every scenario, so that a fault is found before any work."""
    if isinstance(sources, Mapping):
        return {label: load_instance(source) for label, source in _expand_suites(sources)}
    return _by_unique_label(
        (label, load_instance(source)) for label, source in _expand_sources(sources)
    )


def gather_agents(agents: Agents) -> dict[str, Agent]:
    """Make and check every agent. A spec that is given twice runs once."""
    if isinstance(agents, Mapping):
        return {label: as_agent(agent, label) for label, agent in agents.items()}
    expanded: list[AnyAgent] = []
    for agent in as_list(agents):
        if isinstance(agent, str):
            expanded += [spec for spec in expand_sweep(agent) if spec not in expanded]
        else:
            expanded.append(agent)
    return _by_unique_label(
        (label_of(agent), as_agent(agent, label_of(agent))) for agent in expanded
    )


def input_files(sources: Sources) -> list[Path]:
    """The files that the sources read, which no output may replace."""
    given = sources.values() if isinstance(sources, Mapping) else sources
    files = []
    for label, source in _expand_sources(given):
        if is_scenario(source):
            _, parameters = parse_spec(label)
            if "file" in parameters:
                files.append(Path(parameters["file"]))
        elif isinstance(source, str | os.PathLike):
            files.append(Path(source))
    return files


def scale_capacity(
    instances: Mapping[str, Instance], scales: Sequence[float]
) -> dict[str, Instance]:
    """Each instance with its vehicles' capacity multiplied by each scale."""
    if list(scales) == [1]:
        return dict(instances)
    factors = [number("capacity_scale", scale, strict=True) for scale in scales]
    scaled = {}
    for label, instance in instances.items():
        for factor in factors:
            fleet = instance.fleet.scaled(factor)
            scaled[f"{label} (capacity × {factor:g})"] = instance.replace(fleet=fleet)
    return scaled


def as_list(one_or_many: Any) -> list[Any]:
    """The members of an iterable, or a list of the one thing that was given in its place."""
    if isinstance(one_or_many, str) or not isinstance(one_or_many, Iterable):
        return [one_or_many]
    return list(one_or_many)


def _expand_sources(sources: Source | Iterable[Source]) -> Iterator[tuple[str, Source]]:
    """Each single source with its label: each of a sweep, of a suite or of a folder."""
    for source in as_list(sources):
        if is_scenario(source):
            for spec in expand_sources(source):
                yield spec, spec
        elif not isinstance(source, str | os.PathLike):
            yield getattr(source, "name", ""), source
        elif os.path.isdir(source):
            for path in instance_files(source):
                yield str(path), path
        else:
            yield str(source), source


def _expand_suites(sources: Mapping[str, Source]) -> Iterator[tuple[str, Source]]:
    """A dictionary's sources with their labels. Those of a suite's members are numbered."""
    for label, source in sources.items():
        members = expand_sources(source) if is_suite(source) else [source]
        for position, member in enumerate(members):
            yield label if len(members) == 1 else f"{label} {position}", member


def _by_unique_label(entries: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """The entries as a dictionary, with a number added to each label that is repeated."""
    seen: Counter[str] = Counter()
    labelled = {}
    for label, item in entries:
        seen[label] += 1
        unique = label if seen[label] == 1 else f"{label} #{seen[label]}"
        labelled[unique] = item
    if not labelled:
        raise InputError(
            "A comparison needs at least one source and one agent. "
            "Give some, or None for the defaults."
        )
    return labelled
