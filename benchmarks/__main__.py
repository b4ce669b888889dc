"""The command `python -m benchmarks [NAME ...] [--data FOLDER] [--quick] [--commit REV]`."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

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
    "tables",
    "studies",
)
WITHOUT_DATA = ("speed", "first_run", "working_days", "optimality", "dispatcher", "tables")
WITH_COMMIT = ("speed", "first_run", "planner")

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
parser.add_argument(
    "--commit", metavar="REV", help="for speed, first_run and planner: measure it too, in turns"
)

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
    if arguments.commit is not None and set(names).isdisjoint(WITH_COMMIT):
        parser.error(f"only {', '.join(WITH_COMMIT)} take --commit. Name one, or leave it out.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    try:
        for name in names:
            benchmark = importlib.import_module(f".{name}", __package__)
            options = {"commit": arguments.commit} if name in WITH_COMMIT else {}
            for table in benchmark.run(arguments.data, arguments.quick, **options):
                table.print()
                sys.stdout.flush()
    except IRPError as error:
        parser.error(str(error))
