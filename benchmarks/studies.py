"""Whole studies: the default router on the 150 standard instances, and two jobs against one."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from irp_agents import compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.studies.dsirp_instances import standard_files

_QUICK_STRIDE = 5


def run(data: Path, quick: bool) -> Iterator[Table]:
    """Time a rule with two routers, and the planner with one job and with two."""
    files = standard_files(data)
    if quick:
        files = files[::_QUICK_STRIDE]
    yield _time_option(files, "reorder:alpha=0.5,rationing=lsf", "router", ["ortools", "lk"])
    yield _time_option(files, "planner", "jobs", [1, 2])


def _time_option(files: Sequence[Path], agent: str, option: str, values: Sequence[Any]) -> Table:
    """The cost and time of a comparison with each value of one of its options."""
    rows: list[list[Cell]] = []
    times = []
    for value in values:
        compare(files[0], agent, **{option: value})  # so that compiling is not timed
        started = time.perf_counter()
        comparison = compare(files, agent, **{option: value}).require_complete()
        seconds = time.perf_counter() - started
        times.append(seconds)
        rows.append([str(value), comparison.summary[0].mean, seconds, times[0] / seconds])
    columns = [option, "Mean cost", "Seconds", "Speed-up"]
    return Table(f"{agent} on {len(files)} instances", columns, rows)
