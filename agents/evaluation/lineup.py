"""The instances and agents of a study, each under a label of its own."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from irp_env import InputError, Instance, load_instance
from irp_env.demand import RecordedDemand
from irp_env.sources import Source, instance_files, is_scenario
from irp_env.utils import expand_sweep, number, parse_spec

from ..protocol import Agent
from ..registry import check_agent, make_agent

Sources = Source | Iterable[Source] | Mapping[str, Source]
Agents = str | Agent | Iterable[str | Agent] | Mapping[str, str | Agent]
Item = TypeVar("Item")

DEFAULT_EPISODES = 10


def gather_sources(sources: Sources) -> dict[str, Instance]:
    """Read every file and build every scenario now, so that a fault is found before any work is done."""
    if isinstance(sources, Mapping):
        return {label: load_instance(source) for label, source in sources.items()}
    return _labelled((label, load_instance(source)) for label, source in _expand_sources(sources))


def input_files(sources: Sources) -> list[Path]:
    """The files that the sources read, which no output may replace."""
    given = sources.values() if isinstance(sources, Mapping) else sources
    named = (
        parse_spec(label)[1].get("file") if is_scenario(source) else source
        for label, source in _expand_sources(given)
    )
    return [Path(path) for path in named if isinstance(path, str | os.PathLike)]


def scale_capacity(
    instances: Mapping[str, Instance], scales: Sequence[float]
) -> dict[str, Instance]:
    """Each instance with its vehicles' capacity multiplied by each scale."""
    if list(scales) == [1]:
        return dict(instances)
    return {
        f"{label} (capacity × {scale:g})": instance.replace(
            vehicle_capacity=instance.vehicle_capacity * scale
        )
        for label, instance in instances.items()
        for scale in (number("capacity_scale", scale, strict=True) for scale in scales)
    }


def gather_agents(agents: Agents) -> dict[str, Agent]:
    if isinstance(agents, Mapping):
        return {label: _as_agent(agent, label) for label, agent in agents.items()}
    entries: list[tuple[str, str | Agent]] = []
    for agent in (
        [agents] if isinstance(agents, str) or not isinstance(agents, Iterable) else agents
    ):
        if isinstance(agent, str):
            entries += [(spec, spec) for spec in expand_sweep(agent) if (spec, spec) not in entries]
        else:
            entries.append((getattr(agent, "__name__", type(agent).__name__), agent))
    return _labelled((label, _as_agent(agent, label)) for label, agent in entries)


def default_agents(instances: Iterable[Instance]) -> list[str]:
    """A few rules, the paper's method where all instances are of one scenario, and the planner."""
    rules = ["order-up-to", "reorder:alpha=0.5", "reorder-mean", "reorder-safety"]
    instances = list(instances)
    by_scenario = {
        "weekly": ["reorder-safety", "decentralised", "weekly"],
        "profit": ["order-up-to", "reorder-safety", "genetic"],
        "single-period": ["refill:level=0.75", "decentralised", "simheuristic"],
    }
    for scenario, agents in by_scenario.items():
        if all(instance.name == scenario for instance in instances):
            return [*agents, "planner"]
    return [*rules, "planner"]


def default_episodes(instance: Instance) -> int:
    return (
        1
        if instance.demand_known or isinstance(instance.demand, RecordedDemand)
        else DEFAULT_EPISODES
    )


def _expand_sources(sources: Source | Iterable[Source]) -> Iterator[tuple[str, Source]]:
    for source in (
        [sources] if isinstance(sources, str) or not isinstance(sources, Iterable) else sources
    ):
        if is_scenario(source):
            yield from ((spec, spec) for spec in expand_sweep(str(source)))
        elif isinstance(source, str | os.PathLike):
            yield from (
                (str(path), path)
                for path in (instance_files(source) if os.path.isdir(source) else [source])
            )
        else:
            yield getattr(source, "name", ""), source


def _as_agent(agent: str | Agent, label: str) -> Agent:
    if isinstance(agent, str):
        return make_agent(agent)
    check_agent(agent, label)
    return agent


def _labelled(entries: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """The entries as a dictionary, with a number added to each label that is repeated."""
    seen: Counter[str] = Counter()
    labelled = {}
    for label, item in entries:
        seen[label] += 1
        labelled[label if seen[label] == 1 else f"{label} #{seen[label]}"] = item
    if not labelled:
        raise InputError(
            "A comparison needs at least one source and one agent. Give some, or None for the defaults."
        )
    return labelled
