"""Users' tables: loading two years of 2,000 customers beside pandas, and planning and replaying the sample."""

import datetime
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from irp_agents import compare
from irp_agents.evaluation.tables import Cell, Table
from irp_env.tables import read_tables

RULES = [
    "none",
    "fixed:theta=0.25/0.5/0.75",
    "order-up-to",
    "reorder:alpha=0.25/0.5/0.75",
    "reorder-mean",
]
RULES += ["reorder-safety"]

_OURS = "from irp_env.tables import read_tables; read_tables(sites, demand, vehicles=50, vehicle_capacity=2000)"
_PANDAS = "import pandas; pandas.read_csv(demand, parse_dates=['date']).pivot_table('quantity', 'date', 'name', 'sum')"
_MEASURED = """import resource, sys, time
sites, demand = sys.argv[1:]
{}
unit = 1 if sys.platform == 'darwin' else 1024
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def run(data: Path | None, quick: bool) -> Iterator[Table]:
    yield _loading(200 if quick else 2_000, days=730)
    if data is not None:
        sites, demand = data / "own" / "sites.csv", data / "own" / "demand.csv"
        yield _planning(sites, demand)
        sample = read_tables(sites, demand, vehicles=2, vehicle_capacity=400)
        yield compare(sample, [*RULES, "planner"]).require_complete().tables()[0]


def _loading(customers: int, days: int) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        sites, long, wide = _write_tables(Path(folder), customers, days)
        measured = {
            "pandas, long, unchecked": _measure(_PANDAS, sites, long),
            "read_tables, long": _measure(_OURS, sites, long),
            "read_tables, wide": _measure(_OURS, sites, wide),
        }
    peer = measured["pandas, long, unchecked"][0]
    rows: list[list[Cell]] = [
        [name, time, time / peer, round(size / 1e6)] for name, (time, size) in measured.items()
    ]
    columns = ["Reader", "CPU seconds", "Over pandas", "Peak MB"]
    return Table(
        f"Loading {customers:,} customers with {days} days, in a new process", columns, rows
    )


def _write_tables(folder: Path, customers: int, days: int) -> tuple[Path, Path, Path]:
    rng = np.random.default_rng(0)
    names = [f"Shop {number}" for number in range(customers)]
    sites, long, wide = (folder / f"{name}.csv" for name in ("sites", "long", "wide"))
    rows = [
        f"{name},customer,{rng.uniform(47, 49):.4f},{rng.uniform(10, 13):.4f},200,50,0.02,5\n"
        for name in names
    ]
    sites.write_text(
        "name,role,lat,lon,capacity,stock,holding_cost,shortage_cost\nDepot,depot,48,11\n"
        + "".join(rows)
    )
    with long.open("w") as by_row, wide.open("w") as by_column:
        by_row.write("date,name,quantity\n")
        by_column.write(f"date,{','.join(names)}\n")
        for day in range(days):
            date, sales = (
                datetime.date(2024, 1, 1) + datetime.timedelta(day),
                rng.poisson(30, customers).tolist(),
            )
            by_row.writelines(
                f"{date},{name},{sold}\n" for name, sold in zip(names, sales, strict=True)
            )
            by_column.write(f"{date},{','.join(map(str, sales))}\n")
    return sites, long, wide


def _measure(code: str, sites: Path, demand: Path) -> tuple[float, float]:
    printed = subprocess.check_output(
        [sys.executable, "-c", _MEASURED.format(code), sites, demand], text=True
    )
    seconds, size = map(float, printed.split())
    return seconds, size


def _planning(sites: Path, demand: Path) -> Table:
    command = [
        sys.executable,
        "-m",
        "irp_agents",
        "plan",
        "--sites",
        str(sites),
        "--demand",
        str(demand),
    ]
    command += ["--vehicles", "2", "--vehicle-capacity", "400", "--json"]
    subprocess.check_output(command)  # compiles
    started = time.perf_counter()
    plan = json.loads(subprocess.check_output(command))
    row = [
        time.perf_counter() - started,
        len(plan["routes"]),
        sum(map(len, plan["routes"])),
        plan["forecast_cycle"],
    ]
    return Table(
        "irp plan on the sample, once compiled",
        ["Seconds", "Routes", "Stops", "Cycle found"],
        [row],
    )
