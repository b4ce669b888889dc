"""Whole studies: the default router on the 150 standard instances, and two jobs against one."""

import time
from collections.abc import Iterator
from pathlib import Path

from irp_agents import compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.studies.dsirp_instances import standard_files


def run(data: Path, quick: bool) -> Iterator[Table]:
    files = standard_files(data)[:: 5 if quick else 1]
    for agent, settings in (
        ("reorder:alpha=0.5,rationing=lsf", {"router": ("ortools", "lk")}),
        ("planner", {"jobs": (1, 2)}),
    ):
        ((option, values),) = settings.items()
        rows: list[list[Cell]] = []
        times = []
        for value in values:
            compare(files[0], agent, **{option: value})  # compiles
            started = time.perf_counter()
            mean = compare(files, agent, **{option: value}).require_complete().summary[0].mean
            times.append(time.perf_counter() - started)
            rows.append([str(value), mean, times[-1], times[0] / times[-1]])
        yield Table(
            f"{agent} on {len(files)} instances", [option, "Mean cost", "Seconds", "Speed-up"], rows
        )
