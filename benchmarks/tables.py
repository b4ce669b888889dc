"""Users' tables: loading two years of sales beside pandas, and planning from the sample."""

import datetime
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irp_agents import compare
from irp_agents.evaluation.reporting import Cell, Table
from irp_env.tables import read_tables

RULES = [
    "none",
    "fixed:theta=0.25/0.5/0.75",
    "order-up-to",
    "reorder:alpha=0.25/0.5/0.75",
    "reorder-mean",
    "reorder-safety",
]

_SAMPLE_VEHICLES = 2
_SAMPLE_VEHICLE_CAPACITY = 400

_READ_WITH_OURS = """
from irp_env.tables import read_tables
read_tables(sites, demand, vehicles=50, vehicle_capacity=2000)
"""
_READ_WITH_PANDAS = """
import pandas
pandas.read_csv(demand, parse_dates=['date']).pivot_table('quantity', 'date', 'name', 'sum')
"""
_MEASURING_SCRIPT = """
import resource, sys, time
sites, demand = sys.argv[1:]
{code}
unit = 1 if sys.platform == 'darwin' else 1024
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


class _Usage(NamedTuple):
    """What a process used."""

    cpu_seconds: float
    peak_bytes: float


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    """Yield the tables of results. Those on the sample need the folder of data."""
    yield _loading(customers=200 if quick else 2_000, days=730)
    if data is None:
        return
    sites = data / "own" / "sites.csv"
    demand = data / "own" / "demand.csv"
    yield _planning(sites, demand)
    sample = read_tables(
        sites, demand, vehicles=_SAMPLE_VEHICLES, vehicle_capacity=_SAMPLE_VEHICLE_CAPACITY
    )
    yield compare(sample, [*RULES, "planner"]).require_complete().tables()[0]


def _loading(customers: int, days: int) -> Table:
    """Measure the time and memory that reading generated tables takes."""
    names = [f"Shop {number}" for number in range(customers)]
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        sites = _write_sites(Path(folder), names, rng)
        long, wide = _write_sales(Path(folder), names, days, rng)
        pandas_usage = _measure(_READ_WITH_PANDAS, sites, long)
        usages = {
            "pandas, long, unchecked": pandas_usage,
            "read_tables, long": _measure(_READ_WITH_OURS, sites, long),
            "read_tables, wide": _measure(_READ_WITH_OURS, sites, wide),
        }

    rows: list[list[Cell]] = []
    for reader, usage in usages.items():
        over_pandas = usage.cpu_seconds / pandas_usage.cpu_seconds
        rows.append([reader, usage.cpu_seconds, over_pandas, round(usage.peak_bytes / 1e6)])
    title = f"Loading {customers:,} customers with {days} days, in a new process"
    return Table(title, ["Reader", "CPU seconds", "Over pandas", "Peak MB"], rows)


def _write_sites(folder: Path, names: list[str], rng: np.random.Generator) -> Path:
    """Write a depot, and customers that differ only in where they are."""
    lines = ["name,role,lat,lon,capacity,stock,holding_cost,shortage_cost", "Depot,depot,48,11"]
    for name in names:
        latitude = rng.uniform(47, 49)
        longitude = rng.uniform(10, 13)
        lines.append(f"{name},customer,{latitude:.4f},{longitude:.4f},200,50,0.02,5")
    path = folder / "sites.csv"
    path.write_text("\n".join(lines) + "\n")
    return path


def _write_sales(
    folder: Path, names: list[str], days: int, rng: np.random.Generator
) -> tuple[Path, Path]:
    """Write the same daily sales as a long table and as a wide one."""
    long_path = folder / "long.csv"
    wide_path = folder / "wide.csv"
    with long_path.open("w") as long, wide_path.open("w") as wide:
        long.write("date,name,quantity\n")
        wide.write(f"date,{','.join(names)}\n")
        for day in range(days):
            date = datetime.date(2024, 1, 1) + datetime.timedelta(day)
            sales = rng.poisson(30, len(names)).tolist()
            for name, sold in zip(names, sales, strict=True):
                long.write(f"{date},{name},{sold}\n")
            wide.write(f"{date},{','.join(map(str, sales))}\n")
    return long_path, wide_path


def _measure(code: str, sites: Path, demand: Path) -> _Usage:
    """Run code in a new process, so that its imports and its memory count."""
    script = _MEASURING_SCRIPT.format(code=code)
    printed = subprocess.check_output([sys.executable, "-c", script, sites, demand], text=True)
    return _Usage(*map(float, printed.split()))


def _planning(sites: Path, demand: Path) -> Table:
    """Time the whole `irp plan` command."""
    command = [sys.executable, "-m", "irp_agents", "plan", "--json"]
    command += ["--sites", str(sites), "--demand", str(demand)]
    command += ["--vehicles", str(_SAMPLE_VEHICLES)]
    command += ["--vehicle-capacity", str(_SAMPLE_VEHICLE_CAPACITY)]
    subprocess.check_output(command)  # the first run compiles

    started = time.perf_counter()
    plan = json.loads(subprocess.check_output(command))
    seconds = time.perf_counter() - started
    stops = sum(len(route) for route in plan["routes"])
    return Table(
        "irp plan on the sample, once compiled",
        ["Seconds", "Routes", "Stops", "Cycle found"],
        [[seconds, len(plan["routes"]), stops, plan["forecast_cycle"]]],
    )
