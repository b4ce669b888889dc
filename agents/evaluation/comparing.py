"""Comparing agents: every agent on every source, on the same demand."""

import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib import metadata

import numpy as np

import irp_env
from irp_env import Accounting, InputError, Rounding
from irp_env.dynamics import check_router
from irp_env.routing import Router, make_router
from irp_env.sources import with_conventions
from irp_env.utils import PathLike, count

from ..progress import track
from ..protocol import Agent
from . import lineup
from .comparison import HINDSIGHT, Comparison
from .episode import Episode
from .execution.journal import Journal
from .execution.tasks import Task
from .execution.workers import execute, job_count
from .runs import Failure, Run
from .storage import check_results_path

MAX_RUNS = 1_000_000
_FIRST_LOOK_EPISODES = 5


def compare(
    sources: lineup.Sources | None = None,
    agents: lineup.Agents | None = None,
    *,
    episodes: int | None = None,
    seed: int = 0,
    router: str | Router = "ortools",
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
        sources: Instances, files, folders or scenario specs, or a dictionary of them by label. Specs may sweep.
        agents: Agents or specs, or a dictionary of them by label. By default, a set that suits the sources.
        episodes: For each source. By default 1 where demand is recorded or known, and otherwise 10; but 5
            with neither sources nor agents, for a quick first look.
        seed: Seeds demand and agents.
        router: Routes the decisions that bring no routes of their own.
        accounting, rounding: In place of each source's own.
        capacity_scale: Multiplies the vehicles' capacity. Several scales make a source of each.
        hindsight: Add the cost of planning with all demand known.
        trace: Keep each period's deliveries and routes.
        jobs: The number of processes, or -1 for one on each core.
        cluster: The address of a Dask scheduler, to use in place of `jobs`.
        out: A .json or .csv file. Runs are saved as they finish, and the same call resumes after an interruption.
        progress: Show a bar on standard error if the study is long.

    An agent's failure does not stop the study: it is listed in `Comparison.failures`.
    """
    if sources is None and agents is None and episodes is None:
        episodes = _FIRST_LOOK_EPISODES
    sources = (
        "dsirp" if sources is None else list(sources) if isinstance(sources, Iterator) else sources
    )
    seed = count("seed", seed, low=0)
    jobs = job_count(jobs)
    if out is not None:
        check_results_path(out, lineup.input_files(sources))
    scales = list(capacity_scale) if isinstance(capacity_scale, Iterable) else [capacity_scale]
    instances = lineup.scale_capacity(lineup.gather_sources(sources), scales)
    instances = {
        label: with_conventions(instance, accounting, rounding)
        for label, instance in instances.items()
    }
    chosen = lineup.default_agents(instances.values()) if agents is None else agents
    contenders: dict[str, Agent | None] = {
        **lineup.gather_agents(chosen),
        **({HINDSIGHT: None} if hindsight else {}),
    }
    solver = make_router(router)
    for instance in instances.values():
        check_router(solver, instance.network)

    lengths = {
        label: lineup.default_episodes(instance)
        if episodes is None
        else count("episodes", episodes)
        for label, instance in instances.items()
    }
    if (total := sum(lengths.values()) * len(contenders)) > MAX_RUNS:
        raise InputError(
            f"The study has {total:,} runs, above the limit of {MAX_RUNS:,}. Split it."
        )
    tasks = {
        (source, label, episode): Task(
            source=source,
            instance=instance,
            label=label,
            agent=agent,
            episode=episode,
            seed=episode_seed(seed, episode),
            router=router,
            trace=trace,
        )
        for source, instance in instances.items()
        for label, agent in contenders.items()
        for episode in range(lengths[source])
    }
    versions = _versions()
    journal = None if out is None else Journal(out, versions)
    results = _run_tasks(list(tasks.values()), journal, jobs, cluster, progress)
    comparison = Comparison(
        runs=[result for result in results if isinstance(result, Run)],
        failures=[result for result in results if isinstance(result, Failure)],
        settings={
            "sources": list(instances),
            "agents": list(contenders),
            "episodes": max(lengths.values()),
            "seed": seed,
            "router": router if isinstance(router, str) else type(router).__name__,
            "accounting": " and ".join(
                sorted({instance.accounting for instance in instances.values()})
            ),
            "rounding": " and ".join(
                sorted({instance.rounding for instance in instances.values()})
            ),
        },
        versions=versions,
        replay=partial(_replay, tasks),
    )
    if journal is not None and out is not None and comparison.runs:
        comparison.save(out)
        if not comparison.failures:  # otherwise the next try need only repeat what failed
            journal.finish()
    return comparison


def episode_seed(seed: int, episode: int) -> int:
    """The first episode has the study's seed. The others are scattered, so that nearby seeds share none."""
    return (
        int(np.random.SeedSequence([seed, episode]).generate_state(1)[0] >> 1) if episode else seed
    )


def _run_tasks(
    tasks: Sequence[Task], journal: Journal | None, jobs: int, cluster: str | None, progress: bool
) -> list[Run | Failure]:
    results: dict[Task, Run | Failure] = {}
    if journal is not None:
        results = {task: run for task in tasks if (run := journal.recall(task))}
        journal.announce(len(results), len(tasks))
    pending = [task for task in tasks if task not in results]
    finished = execute(pending, jobs, cluster)
    for task, result in (
        track(finished, total=len(pending), description="Runs") if progress else finished
    ):
        results[task] = result
        if journal is not None and isinstance(result, Run):
            journal.record(task, result)
    return [results[task] for task in tasks]


def _replay(tasks: Mapping[tuple[str, str, int], Task], run: Run) -> Episode:
    return tasks[run.source, run.agent, run.episode].play()


def _versions() -> dict[str, str]:
    libraries = {
        name: metadata.version(name) for name in ("gymnasium", "numba", "numpy", "ortools", "scipy")
    }
    return {"irp-env": irp_env.__version__, "python": platform.python_version(), **libraries}
