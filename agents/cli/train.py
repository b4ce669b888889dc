"""`irp train`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .table_options import TableOptions, with_table_options


@with_table_options
def train(
    sources: Annotated[
        list[str] | None,
        Argument(
            metavar="[SOURCE]...",
            help="Files, folders, or scenarios such as dsirp:customers=10/50. By default, a generated instance.",
            show_default=False,
        ),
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
        bool, Option("--resample", help="Generate a new network for each episode.")
    ] = False,
    seed: Annotated[int, Option(help="Seeds the weights, exploration and demand.")] = 0,
    threads: Annotated[int, Option(help="For torch.")] = 1,
    resume: Annotated[bool, Option("--resume", help="Go on from the last checkpoint.")] = False,
    *,
    tables: TableOptions,
) -> None:
    """Train a policy, to run as learned:path=FILE."""
    import shlex

    from .. import learned
    from ..evaluation.reporting import Table

    chosen: Any = tables.sources(sources, outputs=[out]) or "dsirp"
    training = learned.train(
        chosen,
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
    costs = sorted({spec: training.best.cost, **training.baselines}.items(), key=lambda row: row[1])
    notes = [
        f"Trained for {training.seconds:,.0f} s, {training.environment_seconds / training.seconds:.0%} of it in the "
        f"environment. The learning curve is {training.outputs.picture}.",
        f"These episodes chose the policy. For a fair test, give `irp compare` --agent {shlex.quote(spec)}",
    ]
    Table("Evaluation", ["agent", "mean cost"], costs, notes).print()
