"""Comparing agents: every agent on every source, on the same demand.

`compare` gathers the instances and agents (`lineup`, `defaults`), makes a task of each episode,
does those that the journal lacks (`execution`), and returns a `Comparison`.
"""

import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib import metadata
from typing import Any

import numpy as np

import irp_env
from irp_env import Accounting, InputError, Instance, Rounding
from irp_env.dynamics import check_router
from irp_env.routing import Router, make_router
from irp_env.sources import with_conventions
from irp_env.suites import member_named
from irp_env.utils import PathLike, count

from ..progress import track
from ..protocol import Agent
from . import lineup
from .comparison import Comparison
from .defaults import default_agents, default_episodes
from .episode import Episode
from .execution.journal import Journal
from .execution.tasks import Task
from .execution.workers import execute, job_count
from .hindsight import HINDSIGHT
from .results import UNTOLD_END_SETTING
from .runs import Failure, Run
from .storage import check_results_path
from .suites.membership import CHANGES_SETTING, changed_fields

DEFAULT_SOURCE = "dsirp"
DEFAULT_ROUTER = "ortools"
MAX_RUNS = 1_000_000

_FIRST_LOOK_EPISODES = 5
_RECORDED_LIBRARIES = ("gymnasium", "numba", "numpy", "ortools", "scipy")


def compare(
    sources: lineup.Sources | None = None,
    agents: lineup.Agents | None = None,
    *,
    episodes: int | None = None,
    seed: int = 0,
    router: str | Router = DEFAULT_ROUTER,
    accounting: Accounting | None = None,
    rounding: Rounding | None = None,
    capacity_scale: float | Sequence[float] = 1.0,
    hindsight: bool = False,
    trace: bool = False,
    jobs: int = 1,
    cluster: str | None = None,
    out: PathLike | None = None,
    progress: bool = True,
) -> Comparison:
    """Run every agent on every source. The figures do not depend on `jobs` or `cluster`.

    Args:
        sources: Instances, files, folders, suites or scenario specs, or a dictionary of them by
            label. Specs may sweep.
        agents: Agents, specs or functions from a state to a decision, or a dictionary of them by
            label. By default, a set that suits the sources.
        episodes: For each source. By default a suite's own number, 1 where demand is recorded or
            known, and otherwise 10; but 5 with neither sources nor agents, for a quick first look.
        seed: Seeds demand and agents.
        router: Routes the decisions that bring no routes of their own.
        accounting: In place of each source's own.
        rounding: In place of each source's own.
        capacity_scale: Multiplies the vehicles' capacity. Several scales make a source of each.
        hindsight: Add the cost of planning with all demand known.
        trace: Keep each period's deliveries and routes.
        jobs: The number of processes, or -1 for one on each core.
        cluster: The address of a Dask scheduler, to use in place of `jobs`.
        out: A .json or .csv file. Runs are saved as they finish, and the same call resumes after an
            interruption.
        progress: Show a bar on standard error if the comparison is long.

    Returns:
        The runs and their summary. An agent that fails, or that refuses an instance, does not stop
        the others: it is listed in `Comparison.failures`.

    Raises:
        InputError: An argument is wrong, or the router does not support a source.
        IRPError: A worker process died, or the cluster was lost.
    """
    if sources is None and agents is None and episodes is None:
        episodes = _FIRST_LOOK_EPISODES
    if sources is None:
        sources = DEFAULT_SOURCE
    elif isinstance(sources, Iterator):
        sources = list(sources)  # they are gone through twice
    seed = count("seed", seed, low=0)
    jobs = job_count(jobs)
    if out is not None:
        check_results_path(out, lineup.input_files(sources))

    scaled = lineup.scale_capacity(lineup.gather_sources(sources), lineup.as_list(capacity_scale))
    instances = {
        label: with_conventions(instance, accounting, rounding)
        for label, instance in scaled.items()
    }
    if agents is None:
        agents = default_agents(instances.values())
    contenders: dict[str, Agent | None] = dict(lineup.gather_agents(agents))
    if hindsight:
        contenders[HINDSIGHT] = None
    checked_router = make_router(router)
    for instance in instances.values():
        check_router(checked_router, instance.network)
    episode_counts = _episode_counts(instances, episodes, len(contenders))

    tasks = [
        Task(
            source=source,
            instance=instance,
            label=label,
            agent=agent,
            episode=episode,
            seed=_demand_seed(instance, seed, episode),
            router=router,
            trace=trace,
        )
        for source, instance in instances.items()
        for label, agent in contenders.items()
        for episode in range(episode_counts[source])
    ]
    versions = library_versions()
    journal = None if out is None else Journal(out, versions)
    results = _run_tasks(tasks, journal, jobs, cluster, progress)
    comparison = Comparison(
        runs=[result for result in results if isinstance(result, Run)],
        failures=[result for result in results if isinstance(result, Failure)],
        settings=_settings(instances, contenders, max(episode_counts.values()), seed, router),
        versions=versions,
        replay=partial(_replay, {(task.source, task.label, task.episode): task for task in tasks}),
    )
    if journal is not None and out is not None and comparison.runs:
        comparison.save(out)
        if not comparison.failures:  # otherwise the next try need only repeat what failed
            journal.finish()
    return comparison


def episode_seed(seed: int, episode: int) -> int:
    """The seed of an episode of a comparison.

    The first has the comparison's own. The others are scattered, so that nearby seeds share none.
    """
    if episode == 0:
        return seed
    (word,) = np.random.SeedSequence([seed, episode]).generate_state(1)
    return int(word >> 1)  # 31 bits, which every library takes as a seed


def _demand_seed(instance: Instance, seed: int, episode: int) -> int:
    """The seed of an episode of one instance. Each member of a suite has seeds of its own."""
    member = member_named(instance.name)
    return episode_seed(seed, episode) if member is None else member.demand_seed(episode, seed)


def _episode_counts(
    instances: Mapping[str, Instance], episodes: int | None, agents: int
) -> dict[str, int]:
    """The number of episodes of each source, if the comparison is not too large."""
    if episodes is None:
        counts = {label: default_episodes(instance) for label, instance in instances.items()}
    else:
        counts = dict.fromkeys(instances, count("episodes", episodes))
    runs = sum(counts.values()) * agents
    if runs > MAX_RUNS:
        raise InputError(f"The study has {runs:,} runs, above the limit of {MAX_RUNS:,}. Split it.")
    return counts


def _run_tasks(
    tasks: Sequence[Task], journal: Journal | None, jobs: int, cluster: str | None, progress: bool
) -> list[Run | Failure]:
    """The result of each task, from the journal where it has one."""
    results: dict[Task, Run | Failure] = {}
    if journal is not None:
        for task in tasks:
            run = journal.recall(task)
            if run is not None:
                results[task] = run
        journal.announce(len(results), len(tasks))

    pending = [task for task in tasks if task not in results]
    finished = execute(pending, jobs, cluster)
    if progress:
        finished = track(finished, total=len(pending), description="Runs")
    for task, result in finished:
        results[task] = result
        if journal is not None and isinstance(result, Run):
            journal.record(task, result)
    return [results[task] for task in tasks]


def _replay(tasks: Mapping[tuple[str, str, int], Task], run: Run) -> Episode:
    """Play the task of a run again."""
    return tasks[run.source, run.agent, run.episode].play()


def _settings(
    instances: Mapping[str, Instance],
    agents: Iterable[str],
    episodes: int,
    seed: int,
    router: str | Router,
) -> dict[str, Any]:
    """The settings as they are stored with the results."""
    accountings = {instance.accounting for instance in instances.values()}
    roundings = {instance.rounding for instance in instances.values()}
    settings: dict[str, Any] = {
        "sources": list(instances),
        "agents": list(agents),
        "episodes": episodes,
        "seed": seed,
        "router": router if isinstance(router, str) else type(router).__name__,
        "accounting": " and ".join(sorted(accountings)),
        "rounding": " and ".join(sorted(roundings)),
    }
    if any(instance.stated_periods for instance in instances.values()):
        settings[UNTOLD_END_SETTING] = True
    changed = changed_fields(instances.values())
    if changed:
        settings[CHANGES_SETTING] = changed
    return settings


def library_versions() -> dict[str, str]:
    """The versions of all that decides the figures."""
    libraries = {name: metadata.version(name) for name in _RECORDED_LIBRARIES}
    return {"irp-env": irp_env.__version__, "python": platform.python_version(), **libraries}
