"""The command `irp baselines`."""

from pathlib import Path
from statistics import fmean
from typing import Annotated

from typer import Argument, Option

from .options import Jobs

_OUT_HELP = "Make the baselines, and write them here. The same command resumes."
_ONLY_HELP = (
    "With --out, make only this one and keep the others: rule, marginal-value, learned or planner. "
    "Repeat it for several."
)


def baselines(
    suites: Annotated[
        list[str] | None,
        Argument(metavar="SUITE", help="Such as tiny. By default, all.", show_default=False),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help=_OUT_HELP)] = None,
    only: Annotated[list[str] | None, Option(metavar="NAME", help=_ONLY_HELP)] = None,
    jobs: Jobs = 1,
) -> None:
    """Show the suites' shipped baselines, or make them again."""
    from irp_env import InputError
    from irp_env.suites import SUITES
    from irp_env.utils import require_choice

    from ..evaluation import make_baselines, read_baselines
    from ..evaluation.reporting import Cell, Table
    from ..evaluation.suites.baselines import ROLES

    if only and out is None:
        raise InputError("--only chooses which baselines to make. Give --out FOLDER too.")
    names = suites or list(SUITES)
    for name in names:
        require_choice("suite", name, SUITES)

    rows: list[list[Cell]] = []
    for name in names:
        if out is None:
            found = read_baselines(name)
        else:
            found = make_baselines(name, out, roles=only or ROLES, jobs=jobs)
        for baseline in found.values():
            mean = fmean(map(fmean, baseline.costs))
            rows.append([name, baseline.agent, mean, baseline.router, baseline.versions["irp-env"]])
    Table(
        "Baselines on the test splits", ["Suite", "Agent", "Mean", "Router", "Version"], rows
    ).print()
