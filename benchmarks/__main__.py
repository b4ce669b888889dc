"""The command `python -m benchmarks [NAME ...] [--data FOLDER] [--quick] [OPTION ...]`."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path
from typing import Any

from irp_env import IRPError

NAMES = (
    "speed",
    "first_run",
    "routing",
    "working_days",
    "literature",
    "planner",
    "optimality",
    "dispatcher",
    "learning",
    "away",
    "ablation",
    "algorithms",
    "tuning",
    "tables",
    "levels",
    "studies",
)
WITHOUT_DATA = (
    "speed",
    "first_run",
    "working_days",
    "optimality",
    "dispatcher",
    "tables",
    "levels",
    "ablation",
    "algorithms",
    "tuning",
)
OPTIONS = {
    "commit": ("speed", "first_run", "planner", "learning"),
    "policy": ("learning", "away", "ablation"),
    "peers": ("away",),
    "minutes": ("algorithms",),
    "algo": ("algorithms",),
}
"""The benchmarks that take each option."""


def add_option(option: str, meaning: str, **settings: Any) -> None:
    """Add one of `OPTIONS`, with help that says which benchmarks take it."""
    takers = ", ".join(OPTIONS[option])
    parser.add_argument(f"--{option}", help=f"for {takers}: {meaning}", **settings)


parser = argparse.ArgumentParser(
    prog="python -m benchmarks", description="Measure irp-env beside its peers."
)
parser.add_argument(
    "names",
    nargs="*",
    metavar="NAME",
    help=f"of {', '.join(NAMES)}; by default all, which takes hours",
)
parser.add_argument(
    "--data", type=Path, default=os.environ.get("IRP_DATA"), help="the public instances (IRP_DATA)"
)
parser.add_argument("--quick", action="store_true", help="smaller samples")
add_option("commit", "measure it too, in turns", metavar="REV")
add_option("policy", "a policy file, in place of the shipped one", type=Path, metavar="FILE")
add_option("peers", "keep the other agents' runs here, and reuse them", type=Path, metavar="FOLDER")
add_option("minutes", "the CPU time to train each for", type=float)
add_option("algo", "train only this one; repeat it for several", action="append")

if __name__ == "__main__":
    arguments = parser.parse_args()
    names = arguments.names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {unknown.pop()}. Choose from {', '.join(NAMES)}.")
    if arguments.data is None and set(names) - set(WITHOUT_DATA):
        parser.error(
            f"only {', '.join(WITHOUT_DATA)} run without the public instances. "
            "Give their folder as --data."
        )
    given = {option: value for option in OPTIONS if (value := vars(arguments)[option]) is not None}
    for option in given:
        if set(names).isdisjoint(OPTIONS[option]):
            takers = ", ".join(OPTIONS[option])
            parser.error(f"--{option} is only for {takers}. Name one, or leave it out.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    try:
        for name in names:
            benchmark = importlib.import_module(f".{name}", __package__)
            options = {option: given[option] for option in given if name in OPTIONS[option]}
            for table in benchmark.run(arguments.data, arguments.quick, **options):
                table.print()
                sys.stdout.flush()
    except IRPError as error:
        parser.error(str(error))
