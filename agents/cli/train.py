"""The command `irp train`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .table_options import TableOptions, with_table_options

_SOURCES_HELP = (
    "Files, folders, scenarios such as dsirp:customers=10/50, or suites such as "
    "suite:name=steady-20,split=train. By default, a generated instance."
)


@with_table_options
def train(
    sources: Annotated[
        list[str] | None, Argument(metavar="SOURCE", help=_SOURCES_HELP, show_default=False)
    ] = None,
    out: Annotated[
        Path, Option(metavar="FILE", help="The policy. Its curve and checkpoint go beside it.")
    ] = Path("policy.npz"),
    algo: Annotated[str, Option(metavar="ppo|a2c|sac|td3", help="From Stable-Baselines3.")] = "ppo",
    steps: Annotated[
        int | None, Option(metavar="N", help="Periods to learn from. By default, a few minutes'.")
    ] = None,
    imitate: Annotated[
        int, Option(metavar="N", help="First imitate the planner on this many states.")
    ] = 0,
    resample: Annotated[
        bool, Option("--resample", help="Generate new networks every few episodes.")
    ] = False,
    seed: Annotated[int, Option(help="Seeds the weights, exploration and demand.")] = 0,
    threads: Annotated[int, Option(help="For torch.")] = 1,
    resume: Annotated[bool, Option("--resume", help="Go on from the last checkpoint.")] = False,
    *,
    tables: TableOptions,
) -> None:
    """Train a policy, to run as learned:path=FILE."""
    from .. import learned
    from ..evaluation.comparing import DEFAULT_SOURCE
    from ..evaluation.reporting import Table

    training = learned.train(
        tables.sources(sources, outputs=[out]) or DEFAULT_SOURCE,
        out=out,
        algo=algo,  # type: ignore[arg-type]
        steps=steps,
        imitate=imitate,
        resample=resample,
        seed=seed,
        threads=threads,
        resume=resume,
        keep=tables.paths,
    )
    spec = f"learned:path={out}"
    costs = {spec: training.best.cost, **training.baselines}
    rows = [(agent, costs[agent]) for agent in sorted(costs, key=lambda agent: costs[agent])]
    environment_share = training.environment_seconds / training.seconds
    notes = [
        f"Trained for {training.seconds:,.0f} s, {environment_share:.0%} of it in the environment "
        f"and the policy's computed steps. The learning curve is {training.outputs.picture}.",
        "These episodes chose the policy. "
        f"For a fair test, give `irp compare` --agent {shlex.quote(spec)}",
    ]
    Table("Evaluation", ["agent", "mean cost"], rows, notes).print()
