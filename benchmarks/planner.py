"""The planner beside published results and the rules, on the DSIRP and DIMACS instances, and on a huge network."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from irp_agents import compare
from irp_agents.evaluation.studies.study import find_files
from irp_agents.evaluation.tables import Table

from .speed import run_python

RULES = ["fixed:theta=0.5", "order-up-to", "reorder-mean", "reorder-safety:service=0.95/0.99"]
RULES += ["reorder:alpha=0.25/0.5/0.75,rationing=lsf/bof/eqd"]

_DECISION = """import resource, time
from irp_agents import make_agent
from irp_env import InventoryRoutingEnv
for source in ("dsirp:customers=20", "profit:customers=3,periods=2", {source!r}):  # the small ones load the code
    env = InventoryRoutingEnv(source, router="fast"); env.reset(seed=0)
    agent = make_agent({agent!r}); started = time.perf_counter(); env.step(agent.act(env.state))
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def run(data: Path, quick: bool) -> Iterator[Table]:
    efforts = ["planner"] if quick else ["planner:effort=0.1", "planner", "planner:effort=5"]
    yield standard(data, efforts, 7 if quick else 1)
    yield cycles(data, 4 if quick else 1)
    yield dimacs(data, efforts, 5 if quick else 1)
    yield huge()


def standard(data: Path, agents: list[str], stride: int) -> Table:
    files = find_files(data, "dsirp/standard", "dirp-*.dat")[::stride]
    rival = _costs(find_files(data, "dsirp", "published_costs.csv")[0], "hgs_dsirp_cost")
    comparison = compare(files, agents, router="lk").require_complete()
    rows = [["HGS-DSIRP, published", fmean(rival[path.stem] for path in files), None, None]]
    for entry in comparison.summary:
        wins = sum(
            run.cost.total < rival[run.instance]
            for run in comparison.runs
            if run.agent == entry.agent
        )
        rows.append([entry.agent, entry.mean, wins, entry.seconds])
    note = "Targets for planner on all 150: a mean of 30,300, below HGS-DSIRP on 147, in 3 seconds an instance."
    return Table(
        f"{len(files)} standard instances",
        ["Agent", "Mean cost", "Below HGS", "Seconds"],
        rows,
        [note],
    )


def cycles(data: Path, stride: int) -> Table:
    rows = []
    for family in ("seasonal", "correlated"):
        files = find_files(data, f"dsirp/{family}", "*.dat")[::stride]
        ours, *rules = (
            compare(files, ["planner", *RULES], router="lk:kicks=3").require_complete().summary
        )
        best = min(rules, key=lambda entry: entry.mean)
        rows.append([family, ours.mean, best.agent, best.mean, 100 * (1 - ours.mean / best.mean)])
    columns = ["Family", "planner", "Best rule", "Its cost", "% saved"]
    return Table("Demand with a cycle (target: 15% saved)", columns, rows)


def dimacs(data: Path, agents: list[str], stride: int) -> Table:
    best = _costs(find_files(data, "dimacs", "best_known.csv")[0], "best_known")
    files = find_files(data, "dimacs", "*.dat")[::stride]
    comparison, rows = compare(files, agents, router="fast").require_complete(), []
    for entry in comparison.summary:
        runs = [run for run in comparison.runs if run.agent == entry.agent]
        gaps = [100 * (run.cost.total / best[run.instance] - 1) for run in runs]
        rows.append([entry.agent, fmean(gaps), max(gaps), entry.infeasible_runs, entry.seconds])
    columns = ["Agent", "% above best known", "Worst %", "With stock-outs", "Seconds"]
    return Table(f"{len(files)} DIMACS instances (target: 3%, and no stock-outs)", columns, rows)


def huge() -> Table:
    rows = []
    for source in (
        "dsirp:customers=2000",
        "dsirp:customers=2000,vehicles=40",
        "profit:customers=2000",
    ):
        ours, peer = (
            run_python("-c", _DECISION.format(source=source, agent=agent))[1].split()
            for agent in ("planner", "order-up-to")
        )
        rows.append([source, float(ours[0]), int(ours[1]), float(peer[0]), int(peer[1])])
    columns = ["Source", "Seconds", "Peak MB", "order-up-to seconds", "order-up-to MB"]
    return Table(
        "The first decision for 2,000 customers (targets: 10 seconds, 1 GB)", columns, rows
    )


def _costs(path: Path, column: str) -> dict[str, float]:
    return {
        row["instance"]: float(row[column]) for row in csv.DictReader(path.read_text().splitlines())
    }
