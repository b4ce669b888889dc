"""The planner beside published results and the rules, and on a huge network."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np

from irp_agents import compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.studies.study import find_files

from .commits import WORKING_TREE, check_out, serve
from .speed import run_python

RULES = [
    "fixed:theta=0.5",
    "order-up-to",
    "reorder-mean",
    "reorder-safety:service=0.95/0.99",
    "reorder:alpha=0.25/0.5/0.75,rationing=lsf/bof/eqd",
]

HUGE_SOURCES = ["dsirp:customers=2000", "dsirp:customers=2000,vehicles=40", "profit:customers=2000"]

# Prints the seconds and the peak megabytes of the last source. The small ones load the kernels.
_FIRST_DECISION = """
import resource
import time

from irp_agents import make_agent
from irp_env import InventoryRoutingEnv

for source in ("dsirp:customers=20", "profit:customers=3,periods=2", {source!r}):
    env = InventoryRoutingEnv(source, router="fast")
    env.reset(seed=0)
    agent = make_agent({agent!r})
    started = time.perf_counter()
    env.step(agent.act(env.state))
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


# Answers each file's name with an episode's cost and CPU seconds, through the released interface.
_EPISODES = """
import sys
import time

from irp_agents import run_episode

run_episode("dsirp:customers=30,periods=3", "planner", router="lk")  # loads the kernels
for line in sys.stdin:
    started = time.process_time()
    episode = run_episode(line.rstrip("\\n"), "planner", router="lk")
    print(episode.cost.total, time.process_time() - started, flush=True)
"""


def run(data: Path, quick: bool, commit: str | None = None) -> Iterator[Table]:
    """All the tables, or only the one beside a `commit`.

    A quick run takes only some of the instances, at the default effort.
    """
    if commit is not None:
        yield beside_commit(data, commit, stride=7 if quick else 1)
        return
    efforts = ["planner"] if quick else ["planner:effort=0.1", "planner", "planner:effort=5"]
    target = "Targets on all 150: a mean of 30,520, or 30,300 at effort=5; below HGS-DSIRP on 147."
    yield standard(data, efforts, stride=7 if quick else 1, note=target)
    yield cycles(data, stride=4 if quick else 1)
    yield dimacs(data, efforts, stride=5 if quick else 1)
    yield huge()


def standard(data: Path, agents: list[str], stride: int, note: str) -> Table:
    """Agents beside HGS-DSIRP's published costs, on every `stride`-th standard instance."""
    files = find_files(data, "dsirp/standard", "dirp-*.dat")[::stride]
    published = _read_costs(find_files(data, "dsirp", "published_costs.csv")[0], "hgs_dsirp_cost")
    comparison = compare(files, agents, router="lk").require_complete()
    lowest = comparison.ranking[0].mean
    theirs = fmean(published[path.stem] for path in files)
    rows: list[list[Cell]] = [
        ["HGS-DSIRP, published", theirs, 100 * (theirs / lowest - 1), None, None]
    ]
    for entry in comparison.summary:
        runs = [run for run in comparison.runs if run.agent == entry.agent]
        wins = sum(run.cost.total < published[run.instance] for run in runs)
        rows.append([entry.agent, entry.mean, 100 * (entry.mean / lowest - 1), wins, entry.seconds])
    columns = ["Agent", "Mean cost", "% above the best", "Below HGS", "Seconds"]
    return Table(f"{len(files)} standard instances", columns, rows, [note])


def beside_commit(data: Path, commit: str, stride: int) -> Table:
    """The default planner of the working tree and of a commit, in turns on each instance."""
    files = find_files(data, "dsirp/standard", "dirp-*.dat")[::stride]
    with serve(WORKING_TREE, _EPISODES) as ours, serve(check_out(commit), _EPISODES) as theirs:
        results = np.array([[ours(path), theirs(path)] for path in files])
    (cost, seconds), (their_cost, their_seconds) = results.mean(axis=0).tolist()
    rows: list[list[Cell]] = [
        ["Working tree", cost, seconds, seconds / their_seconds],
        [commit, their_cost, their_seconds, 1.0],
    ]
    columns = ["planner", "Mean cost", "CPU seconds", f"× {commit}"]
    note = "Target on all 150: at most 30,520, in at most 0.4 of the time of 3173f6c."
    return Table(f"{len(files)} standard instances", columns, rows, [note])


def cycles(data: Path, stride: int) -> Table:
    """The planner beside the best rule, on the instances whose demand has a cycle."""
    rows = []
    for family in ("seasonal", "correlated"):
        files = find_files(data, f"dsirp/{family}", "*.dat")[::stride]
        comparison = compare(files, ["planner", *RULES], router="lk:kicks=3").require_complete()
        planner, *rules = comparison.summary
        best = min(rules, key=lambda entry: entry.mean)
        saved = 100 * (1 - planner.mean / best.mean)
        rows.append([family, planner.mean, best.agent, best.mean, saved])
    columns = ["Family", "planner", "Best rule", "Its cost", "% saved"]
    return Table("Demand with a cycle (target: 15% saved)", columns, rows)


def dimacs(data: Path, agents: list[str], stride: int) -> Table:
    """Agents beside the best known costs of the DIMACS instances, whose demand is known."""
    best_known = _read_costs(find_files(data, "dimacs", "best_known.csv")[0], "best_known")
    files = find_files(data, "dimacs", "*.dat")[::stride]
    comparison = compare(files, agents, router="fast").require_complete()
    rows = []
    for entry in comparison.summary:
        runs = [run for run in comparison.runs if run.agent == entry.agent]
        gaps = [100 * (run.cost.total / best_known[run.instance] - 1) for run in runs]
        rows.append([entry.agent, fmean(gaps), max(gaps), entry.infeasible_runs, entry.seconds])
    columns = ["Agent", "% above best known", "Worst %", "With stock-outs", "Seconds"]
    return Table(
        f"{len(files)} DIMACS instances (targets: 0.5% if small, 1% if large)", columns, rows
    )


def huge() -> Table:
    """The time and memory of one decision for 2,000 customers, beside a simple rule's."""
    rows = [
        [source, *_first_decision(source, "planner"), *_first_decision(source, "order-up-to")]
        for source in HUGE_SOURCES
    ]
    columns = ["Source", "Seconds", "Peak MB", "order-up-to seconds", "order-up-to MB"]
    title = "The first decision for 2,000 customers (targets: 10 seconds, 1 GB)"
    return Table(title, columns, rows)


def _first_decision(source: str, agent: str) -> tuple[float, int]:
    """The seconds and the peak megabytes of an agent's first decision, in a new process."""
    _, output = run_python("-c", _FIRST_DECISION.format(source=source, agent=agent))
    seconds, megabytes = output.split()
    return float(seconds), int(megabytes)


def _read_costs(path: Path, column: str) -> dict[str, float]:
    """A column of a CSV file, by instance."""
    rows = csv.DictReader(path.read_text().splitlines())
    return {row["instance"]: float(row[column]) for row in rows}
